#pragma once

#include <span>
#include <vector>

#include "search/hybrid/design.hpp"
#include "search/hybrid/matrix.hpp"
#include "search/space.hpp"

namespace apm::hybrid {

// A child bred at random next to never meets an equality. Most equalities are sums or balances, so
// the first designs are used to find those that are nearly linear, and children are put onto them.
class EqualityPlanes {
 public:
  EqualityPlanes(const Space& space, const Responses& responses);

  bool empty() const { return rows_.empty(); }
  // Takes evaluated designs until there are enough, and then fits the planes once.
  void learn(const Design& design);
  // Moves a few random variables of `child`. The planes are taken through `anchor`, whose
  // responses are known, so what is not linear matters less the nearer the two are.
  void project(const Design& anchor, Random& random, std::span<double> child);

 private:
  double position(std::size_t column, std::span<const double> genes) const;
  void fit();
  bool measure_misses(const Design& anchor, std::span<const double> child);
  void step(std::span<double> child);

  const Space& space_;
  const Responses& responses_;
  bool learning_ = true;
  std::vector<std::size_t> variables_;  // those that are ordered and not fixed, as columns
  std::vector<std::size_t> rows_;       // the upper side of each equality, among the responses
  std::vector<Design> samples_;
  Matrix normals_;  // of length one
  std::vector<double> lengths_, misses_, weights_, moved_;
};

}  // namespace apm::hybrid
