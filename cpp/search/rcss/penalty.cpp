#include "search/rcss/penalty.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace apm::paper {
namespace {

constexpr double huge = std::numeric_limits<double>::max();

}  // namespace

Penalty::Penalty(std::span<const Constraint> constraints)
    : coefficients_(constraints.size()), sums_(constraints.size()) {
  for (const Constraint& constraint : constraints) {
    mirrors_.push_back(constraint.equality ? -1 : 0);
    tolerances_.push_back(constraint.equality ? constraint.tolerance : 0);
  }
}

void Penalty::start_census() {
  std::ranges::fill(sums_, 0);
  counted_ = objective_sum_ = 0;
  lowest_objective_ = infinity;
  worst_objective_ = -infinity;
}

double Penalty::mean_objective() const {
  if (counted_ == 0) return 0;
  return std::clamp(objective_sum_ / counted_, lowest_objective_, worst_objective_);
}

void Penalty::raise(double h) {
  double largest = 0;
  for (const double sum : sums_) largest = std::max(largest, std::min(sum, huge));
  if (largest == 0) return;

  // h = 0 would switch the penalty off, so the largest |f| stands in, or else 1.
  double scale = std::abs(h);
  if (scale == 0) scale = std::max(-lowest_objective_, worst_objective_);
  if (scale == 0) scale = 1;

  // Dividing by the largest sum first keeps the squares from overflowing or vanishing.
  const auto share = [&](double sum) { return std::min(sum, huge) / largest; };
  double squares = 0;
  for (const double sum : sums_) squares += share(sum) * share(sum);
  const double unit = std::min(scale / largest * counted_, huge) / squares;
  for (std::size_t j = 0; j < size(); ++j) {
    coefficients_[j] = std::max(coefficients_[j], unit * share(sums_[j]));
  }
}

}  // namespace apm::paper
