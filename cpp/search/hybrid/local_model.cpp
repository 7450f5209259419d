#include "search/hybrid/local_model.hpp"

#include <utility>

namespace apm::hybrid {

void LocalModel::set_axes(std::span<const Axis> axes) {
  axes_.assign(axes.begin(), axes.end());
  for (auto* numbers : {&position_, &lower_, &upper_}) numbers->resize(axes_.size());
  forget_curvature();
}

void LocalModel::borrow_curvature(const LocalModel& other) {
  curvature_ = other.curvature_;
  has_curvature_ = other.has_curvature_;
  has_slope_ = false;
}

Task<bool> LocalModel::build(const Design& centre, double difference_step, bool central) {
  const bool finite =
      co_await differentiate(probes_, axes_, centre, difference_step, central, jacobian_);
  if (!finite) co_return false;
  sizes_.resize(jacobian_.rows());
  for (std::size_t j = 0; j < sizes_.size(); ++j) sizes_[j] = largest_magnitude(jacobian_[j]);

  if (!std::exchange(has_curvature_, true)) {
    curvature_.reset(axes_.size(), sizes_[0] > 0 ? sizes_[0] : 1);
  }
  if (std::exchange(has_slope_, false)) {
    step_to(centre.genes, moved_);
    weigh_slopes(multipliers_, new_slope_);
    add_scaled(new_slope_, -1, old_slope_);
    curvature_.update(moved_, new_slope_);
  }
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    position_[i] = axes_[i].position(centre.genes[axes_[i].index()]);
  }
  objective_scale_ = sizes_[0] + 1e-3 * curvature_.largest();
  // The price is high enough that a constraint is given up only when it cannot be met.
  program_.prepare(curvature_.matrix(), jacobian_, sizes_,
                   1e4 * (sizes_[0] + 1e-2 * curvature_.largest()));
  co_return true;
}

void LocalModel::remember_slope(std::span<const double> multipliers) {
  multipliers_.assign(multipliers.begin(), multipliers.end());
  weigh_slopes(multipliers_, old_slope_);
  has_slope_ = true;
}

void LocalModel::weigh_slopes(std::span<const double> weights, std::vector<double>& slope) const {
  slope.assign(axes_.size(), 0.0);
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (weights[j] != 0) add_scaled(slope, weights[j], jacobian_[j]);
  }
}

std::pair<double, double> LocalModel::extremes_of(std::span<const double> slope) const {
  double least = 0, most = 0;
  for (std::size_t i = 0; i < slope.size(); ++i) {
    least += std::min(slope[i] * lower_[i], slope[i] * upper_[i]);
    most += std::max(slope[i] * lower_[i], slope[i] * upper_[i]);
  }
  return {least, most};
}

std::pair<double, double> LocalModel::extremes(std::size_t response) const {
  return extremes_of(jacobian_[response]);
}

double LocalModel::least_change(std::span<const double> weights) {
  weigh_slopes(weights, new_slope_);
  return extremes_of(new_slope_).first;
}

void LocalModel::confine(double radius, double share) {
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    lower_[i] = std::clamp(share * (axes_[i].lowest() - position_[i]), -radius, 0.0);
    upper_[i] = std::clamp(share * (axes_[i].highest() - position_[i]), 0.0, radius);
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
