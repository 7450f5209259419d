#include "search/hybrid/descent.hpp"

#include <utility>

#include "search/hybrid/tune.hpp"
#include "search/hybrid/variation.hpp"

namespace apm::hybrid {

Task<Ending> Descent::run(Design& design, Goal goal) {
  goal_ = goal;
  current_ = best_ = design;
  central_ = false;
  model_.forget_slope();
  lasting_weights_.assign(design.responses.size(), 0.0);
  if (context_.difference_step == 0) {
    context_.difference_step = co_await measure_step(probes_, context_.random, model_.axes(), design);
  }
  Ending ending = co_await iterate();
  for (int retry = 0; retry < 3 && !goal.rough; ++retry) {
    const bool contender = best_.feasible() ? best_.objective() < goal.to_beat : goal.to_beat == infinity;
    if (ending == Ending::rejoined || ending == Ending::outclassed || !contender) break;
    central_ = central_ || (ending == Ending::stalled && best_.feasible());
    const bool changed = co_await sharpen_differences();
    if (!changed && (retry > 0 || !central_)) break;
    ending = co_await iterate();
  }
  design = best_.feasible() ? best_ : current_;
  co_return ending;
}

// Noise differs from place to place, so it is measured again where a descent ends.
Task<bool> Descent::sharpen_differences() {
  const double step = co_await measure_step(probes_, context_.random, model_.axes(), current_);
  const double before = context_.difference_step;
  if (step == 0 || (step < 10 * before && step > before / 10)) co_return false;
  context_.difference_step = step;
  if (step > before) model_.forget_curvature();
  co_return std::max(step, before) > 1e-6;
}

Task<Ending> Descent::iterate() {
  radius_ = TUNE(r0, 0.3);
  slow_steps_ = 0;
  last_gain_ = infinity;
  const std::size_t most_steps = TUNE(steps, 100) + 5 * model_.axes().size();
  for (std::size_t steps = 0; steps < most_steps; ++steps) {
    const bool built = co_await model_.build(current_, context_.usable_step(), central_);
    if (!built) break;
    const std::optional<Ending> ending = co_await take_step();
    if (ending) co_return *ending;
    if (context_.record_settled && current_.feasible() &&
        !current_.beats(context_.record) &&
        distance(context_.space, current_.genes, context_.record.genes) < TUNE(rejoin, 1e-3)) {
      co_return Ending::rejoined;
    }
  }
  co_return Ending::stalled;
}

// Shrinks the trust region until a step is accepted, or says why the descent is over.
Task<std::optional<Ending>> Descent::take_step() {
  for (int attempt = 0; attempt < TUNE(attempts, 8); ++attempt) {
    const Plan plan = make_plan();
    if (const auto ending = reason_to_end(plan)) co_return ending;
    const double ratio = co_await try_plan(plan);
    if (TUNE(trace, 0)) std::printf("  f %.12g viol %.3g r %.3g len %.3g gain %.3g ratio %.3g %s h %.1g\n", current_.objective(), current_.violation, radius_, plan.length, plan.gain, ratio, plan.restoring ? "R" : "", context_.difference_step);
    if (ratio > 0.01) {
      if (ratio > 0.6) radius_ = std::min(1.0, std::max(radius_, TUNE(grow, 2.5) * plan.length));
      if (ratio < 0.2) radius_ = plan.length * TUNE(mild, 0.7);
      if (plan.restoring) {
        slow_steps_ = ratio * plan.gain < 0.05 * penalty(current_) ? slow_steps_ + 1 : 0;
      } else {
        model_.remember_slope(multipliers_);
        last_gain_ = ratio * plan.gain;
      }
      std::swap(current_, trial_);
      co_return std::nullopt;
    }
    // The minimum of the parabola through the promised slope and the merit found.
    radius_ = plan.length * std::clamp(0.5 / (1 - ratio), TUNE(shrinklow, 0.2), 0.5);
    if (current_.feasible() && radius_ < 0.01 * context_.difference_step) break;
  }
  co_return Ending::stalled;
}

// How far inside a limit to aim, so that rounding and difference probes do not cross it.
double Descent::safety_margin(std::size_t response) const {
  const double step = context_.difference_step;
  const double share = context_.responses.prechecked(response) ? 2 * step : 1e-13 + step * step / 4;
  return share * model_.size(response);
}

Descent::Plan Descent::make_plan() {
  constants_ = current_.responses;
  for (std::size_t j = 1; j < constants_.size(); ++j) {
    constants_[j] += std::min(safety_margin(j), context_.responses.room(j));
  }
  model_.confine(radius_);
  const QuadraticProgram& program = model_.solve(constants_);
  step_.assign(program.step().begin(), program.step().end());
  multipliers_.assign(program.multipliers().begin(), program.multipliers().end());
  const bool restoring = program.compromised();

  // A weight above its multiplier makes the step a descent direction of the merit.
  weights_.assign(constants_.size(), 0.0);
  weights_[0] = restoring ? 0 : 1;
  double gain = restoring ? 0 : -dot(model_.slopes(0), step_) - model_.rise(step_);
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (model_.size(j) == 0) continue;
    weights_[j] = TUNE(wfloor, 0.1) * model_.objective_scale() / model_.size(j);
    if (!restoring) {
      const double needed = TUNE(wfac, 1.5) * multipliers_[j];
      lasting_weights_[j] = std::max(needed, (needed + lasting_weights_[j]) / 2);
      weights_[j] = std::max(weights_[j], lasting_weights_[j]);
    }
    const double left = restoring ? current_.responses[j] + dot(model_.slopes(j), step_) : 0;
    gain += weights_[j] * (std::max(current_.responses[j], 0.0) - std::max(left, 0.0));
  }
  return {gain, largest_magnitude(step_), restoring};
}

std::optional<Ending> Descent::reason_to_end(const Plan& plan) {
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (current_.responses[j] > 0 && model_.size(j) == 0) return Ending::stalled;
  }
  if (plan.restoring) {
    const bool stuck = !(plan.gain > 1e-3 * std::min(1.0, radius_ * 10) * penalty(current_));
    if (stuck || slow_steps_ >= (goal_.rough ? 1 : TUNE(slow, 4))) return Ending::stalled;
    return std::nullopt;
  }
  const bool interior = plan.length < 0.99 * radius_;
  const double shortfall = current_.objective() + dot(model_.slopes(0), step_) - goal_.to_beat;
  const double doubt = goal_.rough ? TUNE(rdoubt, 3) * plan.gain
                                   : TUNE(doubt, 100) * std::max(plan.gain, last_gain_ * TUNE(lastg, 0.1));
  if (interior && shortfall > doubt) return Ending::outclassed;

  const double tolerance = (goal_.rough ? TUNE(rtol, 1e-5) : TUNE(tol, 1e-12)) * model_.objective_scale();
  const bool landed = best_.feasible() && best_.objective() <= merit(current_) + 10 * tolerance;
  if (landed && plan.gain <= tolerance) return interior ? Ending::settled : Ending::stalled;
  if (!(plan.gain > 0)) return Ending::stalled;
  return std::nullopt;
}

// Evaluates the planned step, then steps corrected for the constraints' curvature while that
// helps. Leaves the best in trial_ and returns its gain as a share of the promise.
Task<double> Descent::try_plan(Plan plan) {
  const double start = merit(current_);
  double best_gain = -infinity, last_penalty = infinity, overshoot = TUNE(over, 0.05);
  const int most_corrections = TUNE(socs, 3);
  for (int corrections = 0;; ++corrections) {
    probes_.clear();
    model_.apply(step_, probes_.add(current_.genes));
    co_await probes_.evaluated();
    const Design& trial = probes_[0];
    if (trial.status == Status::failed) break;
    const double excess = penalty(trial);
    if (trial.evaluated()) {
      if (trial.beats(best_)) best_ = trial;
      const double gain = start - merit(trial);
      if (gain > best_gain) {
        best_gain = gain;
        trial_ = trial;
      } else if (gain < best_gain - 0.1 * plan.gain) {
        break;
      }
      const bool hopeless = !plan.restoring && gain + excess < 0;
      const bool as_promised = gain > TUNE(promised, 0.8) * plan.gain;
      const bool worth_landing = !plan.restoring && plan.length < TUNE(land, 0.03);
      if (hopeless || (trial.feasible() && (as_promised || corrections > 0 || !TUNE(slacksoc, 1))) || (as_promised && !worth_landing)) break;
    }
    if (corrections == most_corrections || excess > TUNE(socrate, 0.9) * last_penalty) break;
    last_penalty = excess;
    correct_constants(trial, overshoot);
    overshoot *= TUNE(overgrow, 3);
    const auto corrected = model_.solve(constants_).step();
    double change = 0;
    for (std::size_t i = 0; i < step_.size(); ++i) change = std::max(change, std::abs(corrected[i] - step_[i]));
    if (trial.feasible() && change < 0.02 * plan.length) break;
    step_.assign(corrected.begin(), corrected.end());
  }
  co_return best_gain / plan.gain;
}

// Shifts each linear model to pass through the trial, and a little further for a violated
// constraint, so that the next trial lands on the feasible side.
void Descent::correct_constants(const Design& trial, double overshoot) {
  model_.step_to(trial.genes, step_);
  for (std::size_t j = 1; j < constants_.size(); ++j) {
    const double found = trial.responses[j];
    if (std::isnan(found)) continue;
    const double margin = safety_margin(j) + overshoot * std::max(found, 0.0);
    constants_[j] =
        found - dot(model_.slopes(j), step_) + std::min(margin, context_.responses.room(j));
  }
}

double Descent::penalty(const Design& design) const {
  double sum = 0;
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (design.responses[j] > 0) sum += weights_[j] * design.responses[j];
  }
  return sum;
}

double Descent::merit(const Design& design) const {
  return weights_[0] * design.objective() + penalty(design);
}

}  // namespace apm::hybrid
