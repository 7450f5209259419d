#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "search/variable.hpp"

namespace apm::hybrid {

// An ordered variable as a coordinate from 0 to 1. Engineering responses are close to products of
// powers, so a positive variable may be laid out by its logarithm, which straightens them.
// Given a `scale`, the axis is linear that near zero and logarithmic beyond, so that bounds far
// wider than the values of interest do not make every step too long.
class Axis {
 public:
  Axis(const Variable& variable, std::size_t index, bool prefer_log, double scale = 0)
      : variable_(&variable), index_(index), scale_(scale) {
    const double low = variable.value(variable.low()), high = variable.value(variable.high());
    log_ = variable.logarithmic() || (prefer_log && low > 0 && high > 2 * low);
    // A bound far below the range only stands for "positive"; the offset ignores such decades.
    offset_ = log_ && !variable.logarithmic() ? std::max(0.0, high / 1000 - low) : 0;
    origin_ = warp(low);
    length_ = warp(high) - origin_;
  }

  std::size_t index() const { return index_; }
  const Variable& variable() const { return *variable_; }
  double position(double gene) const { return (warp(variable_->value(gene)) - origin_) / length_; }

  double scale() const { return scale_; }
  // How far a value would move if the whole axis were as steep as it is there.
  double span_at(double value) const {
    return length_ * (scale_ > 0 ? std::hypot(scale_, value) : log_ ? value + offset_ : 1);
  }

  // The positions in use: all, unless a wall has been found.
  double lowest() const { return lowest_; }
  double highest() const { return highest_; }
  bool past_wall(double position) const {
    return (position > highest_ && highest_ < 1) || (position < lowest_ && lowest_ > 0);
  }
  void end_below(double position) { lowest_ = position; }
  void end_above(double position) { highest_ = position; }

  double gene(double position) const {
    if (position < 1e-12) return variable_->low();
    if (position > 1 - 1e-12) return variable_->high();
    const double warped = origin_ + position * length_;
    if (scale_ > 0) return variable_->gene(scale_ * std::sinh(warped));
    return variable_->gene(log_ ? std::exp(warped) - offset_ : warped);
  }

 private:
  double warp(double value) const {
    if (scale_ > 0) return std::asinh(value / scale_);
    return log_ ? std::log(value + offset_) : value;
  }

  const Variable* variable_;
  std::size_t index_;
  double scale_;
  bool log_;
  double offset_, origin_, length_;
  double lowest_ = 0, highest_ = 1;
};

}  // namespace apm::hybrid
