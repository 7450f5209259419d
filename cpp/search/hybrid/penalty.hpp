#pragma once

#include <compare>
#include <span>
#include <vector>

#include "search/hybrid/design.hpp"

namespace apm::hybrid {

// Lower is better: the status decides first.
struct Fitness {
  Status status;
  double value;
  auto operator<=>(const Fitness&) const = default;
};

// The paper's adaptive penalty (equations 4 and 5), freed of units. The spread of the objective
// replaces |h|, and a constraint's share follows how many members violate it rather than by how
// much, so neither an offset of the objective nor the scale of a constraint changes a ranking.
class Penalty {
 public:
  void adapt(std::span<const Design> members);
  Fitness fitness(const Design& design) const;
  // Indexed by response.
  std::span<const double> coefficients() const { return coefficients_; }

 private:
  double reference_ = 0;  // h: the best feasible objective, or else the worst of all
  double spread_ = 1;
  std::vector<double> coefficients_, violators_, totals_, objectives_;
};

}  // namespace apm::hybrid
