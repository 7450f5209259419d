#include "search/hybrid/zoom.hpp"

namespace apm::hybrid {
namespace {

constexpr double too_small = 1e-3;

// A value as a share of its axis.
double magnitude(const Axis& axis, std::span<const double> genes) {
  const double value = genes[axis.index()];
  return axis.variable().logarithmic() ? 1 : std::abs(value) / axis.span_at(value);
}

}  // namespace

std::vector<Axis> zoomed(std::vector<Axis> axes, std::span<const double> genes) {
  double largest = 0;
  for (const Axis& axis : axes) {
    if (magnitude(axis, genes) < too_small) largest = std::max(largest, magnitude(axis, genes));
  }
  if (largest == 0) return {};
  for (Axis& axis : axes) {
    const Variable& variable = axis.variable();
    const double value = genes[axis.index()];
    // A value near zero says little of its variable's scale, unless the bounds exclude zero.
    const bool holds_zero = variable.low() <= 0 && variable.high() >= 0;
    const double least = holds_zero ? std::clamp(largest, 1e-6, 1e-4) * axis.span_at(value) : 0;
    const double scale = std::max(std::abs(value), least);
    if (magnitude(axis, genes) < too_small && std::isfinite(variable.range() / scale)) {
      axis = Axis(variable, axis.index(), false, scale);
    }
  }
  return axes;
}

bool Scales::draw(Random& random) {
  if (empty()) return false;
  trust_ = std::max(0.7 * trust_, 0.3);
  return random.chance(trust_);
}

void Scales::keep(std::span<const Axis> axes) {
  trust_ = 1;
  for (const Axis& axis : axes) {
    scales_.resize(std::max(scales_.size(), axis.index() + 1));
    scales_[axis.index()] = axis.scale();
  }
}

void Scales::resample(const Space& space, Random& random, std::span<double> genes) const {
  for (std::size_t i = 0; i < scales_.size(); ++i) {
    if (scales_[i] == 0) continue;
    const Variable& variable = space[i];
    genes[i] = variable.snap(
        random.uniform(variable.snap(-3 * scales_[i]), variable.snap(3 * scales_[i])));
  }
}

}  // namespace apm::hybrid
