#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "search/limits.hpp"
#include "search/memory.hpp"
#include "search/record.hpp"
#include "search/search.hpp"

namespace apm {

struct RunSettings {
  std::uint64_t max_evaluations = 0;
  std::uint64_t seed = 0;
  bool stop_when_converged = false;
  bool maximize = false;
  std::optional<double> target = std::nullopt;
};

enum class Stop { running, max_evaluations, target, converged, exhausted, precheck };

// The one gate between a search and a model. It counts evaluations against the budget, answers
// repeats from memory and keeps the best design, apart from any penalised fitness.
class Run {
 public:
  // Names a design from ask() until its outcome is given; the number is then reused.
  using Slot = std::size_t;
  // Cheap constraints that reject this many designs in a row end the run.
  static constexpr std::uint64_t most_rejections_in_a_row = 100'000;

  Run(Space space, const Method& method, const RunSettings& settings);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  // Once, before the first tell(). Cheap constraints come first, each at most zero.
  void define(std::span<const Limit> limits);
  // Queues a starting design, which is asked for with exactly these values.
  void suggest(std::span<const double> values);

  // Nothing once the run has stopped, or while outstanding designs hold the rest of the budget.
  // Inline, because an optional returned through memory stalls the serial loop.
  std::optional<Slot> ask() {
    const bool spent = evaluations_ + outstanding() >= settings_.max_evaluations;
    if (spent || early_stop_ != Stop::running || (checklist_ && checklist_->complete())) {
      return std::nullopt;
    }
    return propose();
  }
  std::span<const double> values(Slot slot) const { return trials_[slot].values; }
  bool outstanding(Slot slot) const { return slot < trials_.size() && trials_[slot].outstanding; }

  // Each of these closes a slot, also after the run has stopped, and returns whether the design
  // is the new incumbent. A number that is not finite makes tell() a failure.
  bool tell(Slot slot, double objective, std::span<const double> responses);
  bool fail(Slot slot);
  // The cheap constraints were violated, or not finite. It costs no evaluation.
  bool reject(Slot slot, std::span<const double> cheap_constraints);

  // Opens a slot for a design whose outcome is already known, even past the budget.
  Slot adopt(std::span<const double> values);

  Stop stop() const;
  const Space& space() const { return space_; }
  const std::optional<Limits>& limits() const { return limits_; }
  std::uint64_t evaluations() const { return evaluations_; }
  std::uint64_t failures() const { return failures_; }
  std::uint64_t rejections() const { return rejections_; }
  std::size_t outstanding() const { return trials_.size() - free_.size(); }
  const Incumbent& incumbent() const { return incumbent_; }
  const History& history() const { return history_; }
  const PenaltyTrace& penalty_trace() const { return penalty_trace_; }

 private:
  struct Trial {
    std::vector<double> genes, values;
    std::uint64_t key = 0;
    bool outstanding = false;
    Ticket ticket = unsolicited;
    std::vector<Ticket> repeats;  // proposals of the same design while this one was outstanding
  };

  Slot propose();
  Slot vacant_slot();
  Slot open(Slot slot);
  void check_size(std::span<const double> values) const;
  void load(Trial& trial, std::span<const double> values);
  bool take_suggestion(Trial& trial);
  void propose_unseen(Trial& trial);
  bool answer_if_repeated(Trial& trial);
  bool close(Slot slot, const Outcome& outcome, std::span<const double> responses);
  bool improves(const Outcome& outcome) const;

  Space space_;
  RunSettings settings_;
  double sign_;
  Random random_;
  std::unique_ptr<Search> search_;
  std::optional<Limits> limits_;
  std::optional<OutcomeCache> cache_;
  std::optional<Checklist> checklist_;

  std::vector<Trial> trials_;
  std::vector<Slot> free_;
  std::deque<std::vector<double>> suggestions_;
  std::vector<double> partial_;

  std::uint64_t evaluations_ = 0, failures_ = 0, rejections_ = 0, rejections_in_a_row_ = 0;
  Stop early_stop_ = Stop::running;
  Incumbent incumbent_;
  History history_;
  PenaltyTrace penalty_trace_;
};

}  // namespace apm
