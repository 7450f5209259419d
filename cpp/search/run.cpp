#include "search/run.hpp"

#include <cassert>
#include <stdexcept>
#include <utility>

namespace apm {
namespace {

// After this many repeats in a row the gate picks a design itself, so a run always advances.
constexpr int patience_with_repeats = 200;
// Trying every design proves the optimum, which is worth more than convergence in a small space.
constexpr double worth_exhausting = 500;

}  // namespace

Run::Run(Space space, const Method& method, const RunSettings& settings)
    : space_(std::move(space)),
      settings_(settings),
      sign_(settings.maximize ? -1 : 1),
      random_(~settings.seed),
      search_(method.start({space_, settings.max_evaluations, settings.seed})) {
  if (space_.designs() <= worth_exhausting) settings_.stop_when_converged = false;
  if (space_.designs() <= Checklist::largest_space) checklist_.emplace(space_);
  if (checklist_ || search_->skips_repeats()) cache_.emplace(0);
}

void Run::define(std::span<const Limit> limits) {
  if (limits_) throw std::logic_error("the limits of a run are defined once");
  limits_.emplace(limits);
  if (cache_) cache_.emplace(limits_->constraints().size());
  search_->define(limits_->constraints());
}

void Run::check_size(std::span<const double> values) const {
  if (values.size() != space_.size()) {
    throw std::invalid_argument("a design needs one value per variable");
  }
}

void Run::suggest(std::span<const double> values) {
  check_size(values);
  suggestions_.emplace_back(values.begin(), values.end());
}

Stop Run::stop() const {
  if (early_stop_ != Stop::running) return early_stop_;
  if (checklist_ && checklist_->complete() && outstanding() == 0) return Stop::exhausted;
  return evaluations_ >= settings_.max_evaluations ? Stop::max_evaluations : Stop::running;
}

Run::Slot Run::propose() {
  const Slot slot = vacant_slot();
  Trial& trial = trials_[slot];
  if (!suggestions_.empty() && take_suggestion(trial)) return open(slot);
  if (cache_) {
    propose_unseen(trial);
  } else {
    trial.ticket = search_->ask(trial.genes);
  }
  space_.decode(trial.genes, trial.values);
  return open(slot);
}

Run::Slot Run::adopt(std::span<const double> values) {
  check_size(values);
  if (!cache_) {  // a warm start holds designs that the search may be about to propose
    cache_.emplace(limits_ ? limits_->constraints().size() : 0);
    for (Trial& trial : trials_) trial.key = fingerprint(trial.genes);
  }
  const Slot slot = vacant_slot();
  load(trials_[slot], values);
  if (checklist_) checklist_->tick(trials_[slot].genes);
  return open(slot);
}

Run::Slot Run::vacant_slot() {
  if (free_.empty()) {
    Trial& trial = trials_.emplace_back();
    trial.genes.resize(space_.size());
    trial.values.resize(space_.size());
    free_.push_back(trials_.size() - 1);
  }
  return free_.back();
}

Run::Slot Run::open(Slot slot) {
  free_.pop_back();
  trials_[slot].outstanding = true;
  return slot;
}

void Run::load(Trial& trial, std::span<const double> values) {
  std::ranges::copy(values, trial.values.begin());
  space_.encode(values, trial.genes);
  trial.key = fingerprint(trial.genes);
  trial.ticket = unsolicited;
}

bool Run::take_suggestion(Trial& trial) {
  while (!suggestions_.empty()) {
    load(trial, suggestions_.front());
    suggestions_.pop_front();
    if (!cache_ || !answer_if_repeated(trial)) return true;
  }
  return false;
}

void Run::propose_unseen(Trial& trial) {
  for (int attempt = 0; attempt < patience_with_repeats; ++attempt) {
    trial.ticket = search_->ask(trial.genes);
    trial.key = fingerprint(trial.genes);
    if (!answer_if_repeated(trial)) return;
  }
  if (checklist_) {
    checklist_->pick_untried(random_, trial.genes);
    checklist_->tick(trial.genes);
  } else {
    space_.sample(random_, trial.genes);
  }
  trial.ticket = unsolicited;
  trial.key = fingerprint(trial.genes);
}

bool Run::answer_if_repeated(Trial& trial) {
  if (checklist_ && checklist_->tick(trial.genes)) return false;
  if (const auto known = cache_->find(trial.key)) {
    search_->tell(trial.ticket, trial.genes, *known);
    return true;
  }
  for (Trial& other : trials_) {
    if (other.outstanding && other.key == trial.key) {
      other.repeats.push_back(trial.ticket);
      return true;
    }
  }
  // Tried long ago and forgotten since: the incumbent has already taken it into account.
  if (checklist_) search_->tell(trial.ticket, trial.genes, Outcome{});
  return checklist_.has_value();
}

bool Run::tell(Slot slot, double objective, std::span<const double> responses) {
  if (!limits_ || responses.size() != limits_->responses()) {
    throw std::invalid_argument("an outcome needs one response per defined limit");
  }
  return close(slot, limits_->judge(sign_ * objective, responses), responses);
}

bool Run::fail(Slot slot) { return close(slot, Outcome{}, {}); }

bool Run::reject(Slot slot, std::span<const double> cheap_constraints) {
  const std::size_t width = limits_ ? limits_->constraints().size() : 0;
  if (limits_ && cheap_constraints.size() > width) {
    throw std::invalid_argument("there are more cheap constraints than defined limits");
  }
  partial_.assign(width, unknown);
  if (limits_) std::ranges::copy(cheap_constraints, partial_.begin());
  double largest = std::numeric_limits<double>::min();
  for (const double value : cheap_constraints) {
    largest = std::isfinite(value) ? std::max(largest, value) : infinity;
  }
  if (largest == infinity) std::ranges::fill(partial_, unknown);
  return close(slot, {Status::rejected, unknown, partial_, largest}, cheap_constraints);
}

bool Run::improves(const Outcome& outcome) const {
  if (outcome.status != incumbent_.status) return outcome.status < incumbent_.status;
  // One branch on the whole, which is rarely true; branches on its parts would be unpredictable.
  const bool cheaper = outcome.objective < sign_ * incumbent_.objective;
  return (outcome.violation < incumbent_.violation) |
         ((outcome.violation == incumbent_.violation) & (cheaper | incumbent_.values.empty()));
}

bool Run::close(Slot slot, const Outcome& outcome, std::span<const double> responses) {
  assert(outstanding(slot));
  Trial& trial = trials_[slot];
  trial.outstanding = false;
  free_.push_back(slot);

  if (outcome.status == Status::rejected) {
    ++rejections_;
    if (++rejections_in_a_row_ >= most_rejections_in_a_row) early_stop_ = Stop::precheck;
  } else {
    rejections_in_a_row_ = 0;
    ++evaluations_;
    failures_ += outcome.status == Status::failed;
  }

  const bool improved = improves(outcome);
  if (improved) {
    incumbent_.status = outcome.status;
    incumbent_.objective = sign_ * outcome.objective;
    incumbent_.violation = outcome.violation;
    incumbent_.values = trial.values;
    incumbent_.responses.assign(responses.begin(), responses.end());
    if (outcome.status == Status::evaluated) {
      history_.add({evaluations_, incumbent_.objective, outcome.violation});
    }
    if (settings_.target && outcome.feasible() && outcome.objective <= sign_ * *settings_.target) {
      early_stop_ = Stop::target;
    }
  }

  if (cache_) cache_->store(trial.key, outcome);
  search_->tell(trial.ticket, trial.genes, outcome);
  for (const Ticket ticket : trial.repeats) search_->tell(ticket, trial.genes, outcome);
  trial.repeats.clear();

  if (penalty_trace_.due(evaluations_)) penalty_trace_.add(evaluations_, search_->penalties());
  if (settings_.stop_when_converged && early_stop_ == Stop::running && suggestions_.empty() &&
      search_->converged() && !(checklist_ && checklist_->complete())) {
    early_stop_ = Stop::converged;
  }
  return improved;
}

}  // namespace apm
