#include "search/hybrid/stepper.hpp"

#include <utility>

namespace apm::hybrid {
namespace {

constexpr int most_corrections = 3;
// Steps this short are near the end, where a feasible design is worth an evaluation in itself.
constexpr double landing_length = 0.03;

}  // namespace

void Stepper::start(const Design& design) {
  current_ = best_ = design;
  lasting_weights_.assign(design.responses.size(), 0.0);
  model_.forget_slope();
}

// Aims a little inside each limit: against rounding and noise, so that difference probes pass a
// precheck, and by a share of the last violation. Returns whether the constraints can be met.
bool Stepper::solve(const Design& last, double overshoot, double extra_margin) {
  padded_ = constants_;
  for (std::size_t j = 1; j < padded_.size(); ++j) {
    const double share =
        context_.responses.prechecked(j) ? 2 * context_.usable_step() : 1e-11 + context_.noise();
    const double violation = last.responses[j] > 0 ? last.responses[j] : 0;
    const double margin = (share + extra_margin) * model_.size(j) + overshoot * violation;
    padded_[j] += std::min(margin, context_.responses.room(j));
  }
  const QuadraticProgram& program = model_.solve(padded_);
  // Limits and bounds may leave no room for a margin, as when a binary switches a flow off.
  if (program.compromised()) model_.solve(constants_);
  step_.assign(program.step().begin(), program.step().end());
  return !program.compromised();
}

// A weight above its multiplier makes the step a descent direction of the merit. Weights fall by
// halves, as Powell proposed, and no constraint is free to violate.
void Stepper::weigh(bool restoring) {
  weights_.assign(constants_.size(), 0.0);
  weights_[0] = restoring ? 0 : 1;
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (model_.size(j) == 0) continue;
    weights_[j] = 0.1 * model_.objective_scale() / model_.size(j);
    if (restoring) continue;
    const double needed = 1.5 * multipliers_[j];
    lasting_weights_[j] = std::max(needed, (needed + lasting_weights_[j]) / 2);
    weights_[j] = std::max(weights_[j], lasting_weights_[j]);
  }
}

Stepper::Plan Stepper::plan() {
  constants_ = current_.responses;
  const bool restoring = !solve(current_, 0);
  multipliers_.assign(model_.multipliers().begin(), model_.multipliers().end());
  weigh(restoring);

  const double change = dot(model_.slopes(0), step_);
  double gain = penalty() - (restoring ? 0 : change + model_.rise(step_));
  for (std::size_t j = 1; restoring && j < weights_.size(); ++j) {
    gain -= weights_[j] * std::max(current_.responses[j] + dot(model_.slopes(j), step_), 0.0);
  }
  return {gain, current_.objective() + change, largest_magnitude(step_), restoring};
}

Probes& Stepper::queue_trial() {
  probes_.clear();
  model_.apply(step_, probes_.add(current_.genes));
  return probes_;
}

Task<double> Stepper::attempt(Plan plan) {
  double best_gain = -infinity, last_penalty = infinity;
  double overshoot = std::min(0.05, 5 * plan.length);
  for (int corrections = 0;; ++corrections) {
    co_await queue_trial().evaluated();
    const Design& trial = probes_[0];
    if (trial.status == Status::failed) break;
    if (trial.evaluated()) {
      if (trial.beats(best_)) best_ = trial;
      const double gain = merit(current_) - merit(trial);
      if (gain > best_gain) {
        best_gain = gain;
        trial_ = trial;
      }
      if (gain < best_gain - 0.1 * plan.gain || !worth_correcting(plan, trial, corrections)) break;
    }
    const double rate = penalty(trial) / last_penalty;
    if (corrections == most_corrections || !(rate <= 0.9)) break;
    // The last rate of convergence tells how far the next correction will fall short.
    if (corrections > 0) overshoot = std::min(1.0, 2 * (overshoot + rate));
    last_penalty = penalty(trial);
    const double moved = correct(trial, overshoot);
    if (trial.feasible() && moved < 0.02 * plan.length) break;
  }
  co_return best_gain;
}

bool Stepper::worth_correcting(const Plan& plan, const Design& trial, int corrections) const {
  if (trial.feasible() && (corrections > 0 || plan.restoring)) return false;
  // To first order, a correction turns the merit into the Lagrangian.
  const double start = merit(current_), gain = start - merit(trial);
  const double potential = plan.restoring ? plan.gain : start - dot(multipliers_, trial.responses);
  const bool landing = !trial.feasible() && !plan.restoring && plan.length < landing_length;
  return potential > 0 && (landing || potential - gain >= 0.2 * plan.gain);
}

// The second-order correction: each linear model is shifted to pass through the trial. Returns how
// far that moves the step.
double Stepper::correct(const Design& trial, double overshoot) {
  model_.step_to(trial.genes, taken_);
  for (std::size_t j = 1; j < constants_.size(); ++j) {
    if (std::isnan(trial.responses[j])) continue;
    constants_[j] = trial.responses[j] - dot(model_.slopes(j), taken_);
  }
  solve(trial, overshoot);
  add_scaled(taken_, -1, step_);
  return largest_magnitude(taken_);
}

void Stepper::accept(const Plan& plan) {
  if (!plan.restoring) model_.remember_slope(multipliers_);
  std::swap(current_, trial_);
}

Task<bool> Stepper::land(double radius) {
  constants_ = current_.responses;
  for (double margin = 1e-9; margin < 1e-2; margin *= 30) {
    model_.confine(std::max(radius, 100 * margin));
    if (!solve(current_, 1, margin)) continue;
    co_await queue_trial().evaluated();
    if (probes_[0].beats(best_)) best_ = probes_[0];
    if (probes_[0].feasible()) co_return true;
  }
  co_return false;
}

bool Stepper::landed(double tolerance) const {
  return best_.feasible() && best_.objective() <= current_.objective() + penalty() + tolerance;
}

double Stepper::surprise(const Design& probe) {
  model_.step_to(probe.genes, taken_);
  double sum = 0;
  for (std::size_t j = 0; j < weights_.size(); ++j) {
    const double expected = current_.responses[j] + dot(model_.slopes(j), taken_);
    const double harmless = j > 0 ? std::max(expected, 0.0) : expected;
    sum += weights_[j] * std::max(0.0, probe.responses[j] - harmless);
  }
  return sum;
}

double Stepper::penalty(const Design& design) const {
  double sum = 0;
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (design.responses[j] > 0) sum += weights_[j] * design.responses[j];
  }
  return sum;
}

double Stepper::merit(const Design& design) const {
  return weights_[0] * design.objective() + penalty(design);
}

double Stepper::merit_noise() const {
  return weights_[0] * model_.objective_scale() * context_.noise();
}

}  // namespace apm::hybrid
