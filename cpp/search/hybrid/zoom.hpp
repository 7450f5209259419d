#pragma once

#include <span>
#include <vector>

#include "search/hybrid/axis.hpp"
#include "search/space.hpp"

namespace apm::hybrid {

// Bounds are often a guess, many times wider than any sensible design. Steps and tolerances are
// shares of an axis, so they are then too coarse until the axis is given a scale.

// The same axes, scaled to the values that are too small for them. Empty if only zeros are.
std::vector<Axis> zoomed(std::vector<Axis> axes, std::span<const double> genes);

// The scales that have improved the record.
class Scales {
 public:
  bool empty() const { return scales_.empty(); }
  // Zero for a variable that has none.
  double operator[](std::size_t variable) const {
    return variable < scales_.size() ? scales_[variable] : 0;
  }
  void keep(std::span<const Axis> axes);
  // Whether the next refinement uses them. They suit the record and may hide a better design
  // elsewhere, so they are used less while it stands.
  bool draw(Random& random);
  // Draws each scaled variable again, within a few times its scale.
  void resample(const Space& space, Random& random, std::span<double> genes) const;

 private:
  std::vector<double> scales_;
  double trust_ = 0;
};

}  // namespace apm::hybrid
