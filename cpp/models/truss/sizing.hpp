#pragma once

#include <memory>
#include <span>
#include <vector>

#include "models/truss/structure.hpp"
#include "search/model.hpp"

namespace apm::truss {

// Holds one entry of the state to a limit: from above (sign 1), below (-1) or both sides (0).
struct LimitCheck {
  int source, sign;
  double limit;
};

// Holds one stress above -coefficient * I / A, Euler's critical stress.
struct BucklingCheck {
  int source, group, family;
  double coefficient;
};

// I / A^2 for areas from `area` up to the next section's.
struct Section {
  double area, inertia_factor;
};

struct Checks {
  std::vector<LimitCheck> limits;
  std::vector<BucklingCheck> buckling;
  std::vector<std::vector<Section>> families;  // each by rising area
};

// The weight of a truss from its groups' areas. The responses are the limit checks and then the
// buckling checks, each as value / limit - 1.
class Sizing : public Model {
 public:
  // The stresses and displacements of the last design evaluated.
  virtual std::span<const double> state() const = 0;
  // For a mechanism, a motion of the nodes that stretches no member; otherwise empty.
  virtual std::span<const double> mechanism() const = 0;
};

std::unique_ptr<Sizing> make_sizing(const Structure& structure, const Checks& checks);

}  // namespace apm::truss
