#pragma once

#include <chrono>
#include <cstdint>

#include "search/model.hpp"
#include "search/run.hpp"

namespace apm {

// When the serial loop hands control back. Pausing never changes what the search does.
struct Pause {
  double seconds = infinity;
  std::uint64_t designs = ~std::uint64_t{0};
  bool on_improvement = false;
};

// Reads the clock less often while designs take only nanoseconds.
class Stopwatch {
 public:
  explicit Stopwatch(double seconds) : limit_(seconds) {}

  bool expired() {
    if (--countdown_ > 0) return false;
    const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
    stride_ = elapsed - last_reading_ < 2e-5 ? std::min(2 * stride_, 64) : 1;
    countdown_ = stride_;
    last_reading_ = elapsed;
    return elapsed >= limit_;
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
  double limit_, last_reading_ = 0;
  int stride_ = 1, countdown_ = 1;
};

// The serial loop. `settle(slot)` closes the slot and returns whether the incumbent improved.
template <class Settle>
void advance(Run& run, const Pause& pause, Settle&& settle) {
  Stopwatch stopwatch(pause.seconds);
  for (std::uint64_t settled = 0; settled < pause.designs; ++settled) {
    const auto slot = run.ask();
    if (!slot) return;
    const bool improved = settle(*slot);
    if ((improved && pause.on_improvement) || stopwatch.expired()) return;
  }
}

inline void advance_model(Run& run, Model& model, const Pause& pause = {}) {
  if (model.variables() != run.space().size()) {
    throw std::invalid_argument("the model and the space differ in their number of variables");
  }
  std::vector<double> responses(model.responses());
  advance(run, pause, [&](Run::Slot slot) {
    const double objective = model.evaluate(run.values(slot).data(), responses.data());
    return run.tell(slot, objective, responses);
  });
}

}  // namespace apm
