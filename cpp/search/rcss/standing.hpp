#pragma once

#include <bit>
#include <cstdint>

#include "search/outcome.hpp"

namespace apm::paper {

// A design's place in a ranking as one integer, the lower the better: evaluated designs in the
// order of their fitness, then rejected ones in the order of their violation, then failures.
using Standing = std::uint64_t;

inline constexpr Standing failed_standing = ~Standing{0};

// `condition ? yes : no` without a branch, for conditions as unpredictable as a coin.
inline std::uint64_t select(bool condition, std::uint64_t yes, std::uint64_t no) {
  return no ^ ((yes ^ no) & (std::uint64_t{0} - condition));
}

inline Standing standing_of(double fitness) {
  const auto bits = std::bit_cast<std::int64_t>(fitness + 0.0);  // -0.0 becomes 0.0
  return static_cast<Standing>(bits ^ ((bits >> 63) | INT64_MIN));
}

inline Standing unevaluated_standing(const Outcome& outcome) {
  if (outcome.status == Status::failed) return failed_standing;
  // The bit patterns of NaN leave 2^52 integers free above infinity.
  return standing_of(infinity) + 2 + (std::bit_cast<Standing>(outcome.violation) >> 12);
}

}  // namespace apm::paper
