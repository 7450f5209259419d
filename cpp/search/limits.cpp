#include "search/limits.hpp"

#include <stdexcept>

namespace apm {

Limits::Limits(std::span<const Limit> limits) : responses_(limits.size()) {
  for (std::size_t k = 0; k < limits.size(); ++k) {
    const auto [lower, upper, tolerance] = limits[k];
    if (!(lower <= upper && lower < infinity && upper > -infinity && tolerance >= 0)) {
      throw std::invalid_argument("a limit needs lower <= upper and a tolerance >= 0");
    }
    already_signed_ = already_signed_ && lower == -infinity && upper == 0;
    if (lower == upper) {
      add_side(k, lower, 1, true, tolerance);
      continue;
    }
    if (lower > -infinity) add_side(k, lower, -1, false, 0);
    if (upper < infinity) add_side(k, upper, 1, false, 0);
  }
  signed_.resize(sides_.size());
}

void Limits::add_side(std::size_t response, double limit, double sign, bool equality,
                      double tolerance) {
  const double scale = std::abs(limit) > 1e-100 ? 1 / std::abs(limit) : 1;
  sides_.push_back({response, limit, sign, scale, tolerance});
  constraints_.push_back({equality, tolerance * scale});
}

Outcome Limits::judge(double objective, std::span<const double> responses) {
  // x * 0 is NaN exactly when x is not finite, so one test covers every number.
  double poison = objective * 0;
  double largest = 0;
  for (const double response : responses) {
    poison += response * 0;
    largest = std::max(largest, response);
  }
  if (poison != 0) return {};
  if (already_signed_) return {Status::evaluated, objective, responses, largest};

  constexpr double huge = std::numeric_limits<double>::max();
  largest = 0;
  for (std::size_t j = 0; j < sides_.size(); ++j) {
    const Side& side = sides_[j];
    const double excess = side.sign * (responses[side.response] - side.limit);
    largest =
        std::max(largest, constraints_[j].equality ? std::abs(excess) - side.tolerance : excess);
    signed_[j] = std::clamp(excess * side.scale, -huge, huge);
  }
  return {Status::evaluated, objective, signed_, largest};
}

}  // namespace apm
