#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "search/outcome.hpp"
#include "search/rcss/standing.hpp"

namespace apm::paper {

// The adaptive penalty of Lemonge et al. (2010): a coefficient per constraint, sized from a census
// of the population.
class Penalty {
 public:
  Penalty() = default;
  explicit Penalty(std::span<const Constraint> constraints);

  std::size_t size() const { return coefficients_.size(); }
  std::span<const double> coefficients() const { return coefficients_; }

  // The sum of k_j v_j in equation 1.
  double of(std::span<const double> constraints) const {
    const auto term = [&](std::size_t j) {
      return coefficients_[j] * violation(j, constraints[j]);
    };
    // Four sums can be vectorised without fast-math, and round alike on every instruction set.
    double sums[4] = {};
    std::size_t j = 0;
    for (; j + 4 <= size(); j += 4) {
      for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += term(j + lane);
    }
    double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (; j < size(); ++j) sum += term(j);
    return sum;
  }

  // Equation 1. An infeasible design goes just behind a feasible one of the same fitness.
  Standing standing(const Outcome& outcome, double h) const {
    if (outcome.status != Status::evaluated) return unevaluated_standing(outcome);
    if (outcome.feasible()) return standing_of(outcome.objective);
    return standing_of(h + of(outcome.constraints)) + 1;
  }

  void start_census();
  // Designs that were not evaluated are left out.
  void count(const Outcome& outcome) {
    if (outcome.status != Status::evaluated) return;
    ++counted_;
    objective_sum_ += outcome.objective;
    lowest_objective_ = std::min(lowest_objective_, outcome.objective);
    worst_objective_ = std::max(worst_objective_, outcome.objective);
    if (outcome.feasible()) return;
    for (std::size_t j = 0; j < size(); ++j) sums_[j] += violation(j, outcome.constraints[j]);
  }
  // Both are finite, whatever was counted.
  double worst_objective() const { return counted_ > 0 ? worst_objective_ : 0; }
  double mean_objective() const;

  // Equations 3 and 5: k_j = |h| <v_j> / sum <v_l>^2, where that is more than it was.
  void raise(double h);
  void forget() { std::ranges::fill(coefficients_, 0); }

 private:
  // Constraint::violation with no branch, so that the loops above are vectorised.
  double violation(std::size_t j, double value) const {
    return std::max(std::max(value, mirrors_[j] * value), tolerances_[j]) - tolerances_[j];
  }

  std::vector<double> mirrors_;  // -1 for an equality, else 0
  std::vector<double> tolerances_, coefficients_, sums_;
  double counted_ = 0, objective_sum_ = 0, lowest_objective_ = 0, worst_objective_ = 0;
};

}  // namespace apm::paper
