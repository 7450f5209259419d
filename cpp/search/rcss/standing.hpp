#pragma once

#include <bit>
#include <cstdint>

#include "search/outcome.hpp"

namespace apm {

// A design's place in a ranking as one integer, the lower the better: evaluated designs in the
// order of their fitness, then rejected ones in the order of their violation, then failures.
using Standing = std::uint64_t;

inline constexpr Standing failed_standing = ~Standing{0};

// An infeasible design goes just behind a feasible one of the same fitness.
inline Standing evaluated_standing(double fitness, bool feasible) {
  const auto bits = std::bit_cast<std::int64_t>(fitness + 0.0);
  return static_cast<Standing>(bits ^ ((bits >> 63) | INT64_MIN)) + !feasible;
}

inline Standing unevaluated_standing(Status status, double violation) {
  if (status == Status::failed) return failed_standing;
  // The bit patterns of NaN leave 2^52 integers free above infinity.
  return evaluated_standing(infinity, false) + 1 + (std::bit_cast<Standing>(violation) >> 12);
}

}  // namespace apm
