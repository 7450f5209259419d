#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "search/hybrid/refinement.hpp"

namespace apm::hybrid {

// Counts outcomes told. It wraps, so only differences mean anything.
using Time = std::uint32_t;

// Runs one refinement after another through ask and tell: hands out its probes, and resumes it
// when their outcomes are in.
class Seat {
 public:
  Seat(Context& context, const Options& options)
      : context_(context), refinement_(context, options) {}

  void begin(Start start, Time now) {
    origin_ = start.origin;
    cost_ = 0;
    batch_began_ = now;
    task_.emplace(refinement_.run(std::move(start)));
    task_->start();
  }

  bool vacant() const { return !task_; }
  bool has_unsent() { return task_ && refinement_.probes().has_unsent(); }

  std::uint32_t send(std::span<double> genes, Time now) {
    const std::size_t probe = refinement_.probes().send();
    std::ranges::copy(refinement_.probes()[probe].genes, genes.begin());
    last_sent_ = now;
    ++cost_;
    return static_cast<std::uint32_t>(probe);
  }

  void deliver(std::uint32_t probe, Time sent, Time now, const Outcome& outcome) {
    const bool given_up = !task_ || now - sent > now - batch_began_;
    if (!given_up && refinement_.probes().receive(probe, outcome, context_.responses)) resume(now);
  }

  // An outcome may never be told, so probes that are long overdue are taken as failed.
  void give_up_after(Time patience, Time now) {
    if (!task_ || task_->done() || has_unsent() || now - last_sent_ <= patience) return;
    Probes& probes = refinement_.probes();
    for (std::size_t i = 0; i < probes.size(); ++i) {
      if (!probes.arrived(i)) probes.receive(i, Outcome{}, context_.responses);
    }
    resume(now);
  }

  // Once the refinement is over, says how it ended and vacates the seat.
  std::optional<Ending> collect() {
    if (!task_ || !task_->done()) return std::nullopt;
    const Ending ending = task_->result();
    task_.reset();
    return ending;
  }
  const Design& design() const { return refinement_.design(); }
  Origin origin() const { return origin_; }
  double cost() const { return cost_; }

 private:
  void resume(Time now) {
    batch_began_ = now;
    refinement_.probes().resume();
  }

  Context& context_;
  Refinement refinement_;
  std::optional<Task<Ending>> task_;
  Origin origin_ = Origin::member;
  Time batch_began_ = 0, last_sent_ = 0;
  double cost_ = 0;
};

}  // namespace apm::hybrid
