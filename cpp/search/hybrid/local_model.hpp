#pragma once

#include <span>
#include <utility>
#include <vector>

#include "search/hybrid/curvature.hpp"
#include "search/hybrid/differences.hpp"
#include "search/hybrid/quadratic_program.hpp"

namespace apm::hybrid {

// Linear models of every response along some axes, with the curvature of the Lagrangian.
class LocalModel {
 public:
  explicit LocalModel(Probes& probes) : probes_(probes) {}

  void set_axes(std::span<const Axis> axes);
  std::span<const Axis> axes() const { return axes_; }
  std::span<Axis> axes() { return axes_; }
  void forget_curvature() { has_curvature_ = has_slope_ = false; }
  void borrow_curvature(const LocalModel& other);

  // Moves the model to `centre`, learning curvature from the move if remember_slope() came first.
  Task<bool> build(const Design& centre, double difference_step, bool central);
  void remember_slope(std::span<const double> multipliers);
  void forget_slope() { has_slope_ = false; }

  // Limits steps to a trust region, and to a share of the way to each bound.
  void confine(double radius, double share = 1);
  // The best step if the responses at the centre were `constants`.
  const QuadraticProgram& solve(std::span<const double> constants);
  std::span<const double> multipliers() const { return program_.multipliers(); }
  void apply(std::span<const double> step, std::span<double> genes) const;
  void step_to(std::span<const double> genes, std::vector<double>& step) const;

  std::span<const double> slopes(std::size_t response) const { return jacobian_[response]; }
  // The largest slope of a response.
  double size(std::size_t response) const { return sizes_[response]; }
  // How much the objective can change over a whole axis.
  double objective_scale() const { return objective_scale_; }
  double rise(std::span<const double> step) const { return curvature_.rise(step); }
  // The least and greatest change of a response within the trust region.
  std::pair<double, double> extremes(std::size_t response) const;
  // The least change of a weighted sum of the responses within the trust region.
  double least_change(std::span<const double> weights);
  std::span<const double> lower() const { return lower_; }
  std::span<const double> upper() const { return upper_; }

 private:
  void weigh_slopes(std::span<const double> weights, std::vector<double>& slope) const;
  std::pair<double, double> extremes_of(std::span<const double> slope) const;

  Probes& probes_;
  std::vector<Axis> axes_;
  Matrix jacobian_;
  Curvature curvature_;
  QuadraticProgram program_;
  bool has_curvature_ = false, has_slope_ = false;
  double objective_scale_ = 1;
  std::vector<double> position_, sizes_, lower_, upper_;
  std::vector<double> multipliers_, old_slope_, new_slope_, moved_;
};

}  // namespace apm::hybrid
