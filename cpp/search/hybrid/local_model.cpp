#include "search/hybrid/local_model.hpp"

#include <utility>

#include "search/hybrid/tune.hpp"

namespace apm::hybrid {

void LocalModel::set_axes(std::vector<Axis> axes) {
  axes_ = std::move(axes);
  for (auto* numbers : {&position_, &lower_, &upper_}) numbers->resize(axes_.size());
  forget_curvature();
}

Task<bool> LocalModel::build(const Design& centre, double difference_step, bool central) {
  const bool finite =
      co_await differentiate(probes_, axes_, centre, difference_step, central, jacobian_);
  if (!finite) co_return false;
  sizes_.resize(jacobian_.rows());
  for (std::size_t j = 0; j < sizes_.size(); ++j) sizes_[j] = largest_magnitude(jacobian_[j]);

  if (!std::exchange(has_curvature_, true)) {
    curvature_.reset(axes_.size(), sizes_[0] > 0 ? sizes_[0] * TUNE(b0, 1) : 1);
  }
  if (std::exchange(has_slope_, false)) {
    step_to(centre.genes, moved_);
    lagrangian_slope(new_slope_);
    add_scaled(new_slope_, -1, old_slope_);
    curvature_.update(moved_, new_slope_);
  }
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    position_[i] = axes_[i].position(centre.genes[axes_[i].index()]);
  }
  objective_scale_ = sizes_[0] + 1e-3 * curvature_.largest();
  // The price is high enough that a constraint is given up only when it cannot be met.
  program_.prepare(curvature_.matrix(), jacobian_, sizes_,
                   TUNE(price, 1e4) * (sizes_[0] + 1e-2 * curvature_.largest()));
  co_return true;
}

void LocalModel::remember_slope(std::span<const double> multipliers) {
  multipliers_.assign(multipliers.begin(), multipliers.end());
  lagrangian_slope(old_slope_);
  has_slope_ = true;
}

void LocalModel::lagrangian_slope(std::vector<double>& slope) const {
  slope.assign(axes_.size(), 0.0);
  for (std::size_t j = 0; j < multipliers_.size(); ++j) {
    if (multipliers_[j] != 0) add_scaled(slope, multipliers_[j], jacobian_[j]);
  }
}

void LocalModel::confine(double radius) {
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    lower_[i] = std::clamp(-position_[i], -radius, 0.0);
    upper_[i] = std::clamp(1 - position_[i], 0.0, radius);
  }
}

const QuadraticProgram& LocalModel::solve(std::span<const double> constants) {
  program_.solve(constants, lower_, upper_);
  return program_;
}

void LocalModel::apply(std::span<const double> step, std::span<double> genes) const {
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    if (step[i] != 0) genes[axes_[i].index()] = axes_[i].gene(position_[i] + step[i]);
  }
}

void LocalModel::step_to(std::span<const double> genes, std::vector<double>& step) const {
  step.resize(axes_.size());
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    step[i] = axes_[i].position(genes[axes_[i].index()]) - position_[i];
  }
}

}  // namespace apm::hybrid
