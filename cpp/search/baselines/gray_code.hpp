#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "search/variable.hpp"

namespace apm::paper {

// One variable as a string of bits, in which neighbouring values differ in a single bit.
//
// A real's codes are spread evenly from bound to bound. A discrete variable gets the fewest bits
// that cover its values, each of which then has one code or two neighbouring ones.
class GrayCode {
 public:
  GrayCode(const Variable& variable, int bits_per_real)
      : variable_(&variable),
        bits_(variable.discrete() || variable.fixed()
                  ? static_cast<int>(std::bit_width(static_cast<std::uint64_t>(variable.range())))
                  : bits_per_real),
        last_(std::max(std::ldexp(1.0, bits_) - 1, 1.0)) {}

  int bits() const { return bits_; }

  double decode(std::uint64_t code) const {
    for (int shift = 1; shift < 64; shift *= 2) code ^= code >> shift;
    const double share = static_cast<double>(static_cast<std::int64_t>(code)) / last_;
    if (share == 1) return variable_->high();
    return variable_->snap(variable_->low() + share * variable_->range());
  }

  // The code of the nearest gene that has one.
  std::uint64_t encode(double gene) const {
    if (bits_ == 0) return 0;
    const double share = (gene - variable_->low()) / variable_->range();
    const auto number = static_cast<std::int64_t>(share * last_ + 0.5);
    return static_cast<std::uint64_t>(number ^ (number >> 1));
  }

 private:
  const Variable* variable_;
  int bits_;
  double last_;
};

}  // namespace apm::paper
