#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "search/outcome.hpp"

namespace apm::paper {

// The paper's methods run to a fixed budget. Without one, they count as converged once a hundred
// populations' worth of designs have brought no real gain.
class StallWatch {
 public:
  explicit StallWatch(std::size_t population)
      : patience_(std::max<std::uint64_t>(100 * population, 5000)) {}

  void observe(const Outcome& outcome) {
    idle_ += outcome.status != Status::rejected;
    const bool gained = violation_ > 0 ? outcome.violation < violation_ * (1 - least_gain)
                                       : (outcome.objective < to_beat_) & outcome.feasible();
    if (!gained || outcome.status != Status::evaluated) return;
    violation_ = outcome.violation;
    to_beat_ = outcome.objective - least_gain * std::abs(outcome.objective);
    idle_ = 0;
  }

  bool stalled() const { return idle_ >= patience_; }

 private:
  static constexpr double least_gain = 1e-6;

  std::uint64_t patience_, idle_ = 0;
  double violation_ = infinity, to_beat_ = infinity;
};

}  // namespace apm::paper
