#include "search/hybrid/descent.hpp"

#include <utility>

#include "search/hybrid/tune.hpp"
#include "search/hybrid/variation.hpp"
#include "search/hybrid/walls.hpp"

namespace apm::hybrid {

Task<Ending> Descent::run(Design& design, Goal goal) {
  goal_ = goal;
  current_ = best_ = design;
  shy_of_bounds_ = false;
  walls_left_ = context_.usable_step() < 1e-5 && !goal.rough ? TUNE(walls, 2) : 0;
  model_.forget_slope();
  lasting_weights_.assign(design.responses.size(), 0.0);
  if (context_.difference_step == 0) {
    context_.difference_step =
        co_await measure_step(probes_, context_.random, model_.axes(), design);
  }
  const Ending ending = co_await iterate();
  design = best_.feasible() ? best_ : current_;
  co_return ending;
}

Task<Ending> Descent::iterate() {
  radius_ = TUNE(r0, 0.3);
  slow_steps_ = crawling_steps_ = 0;
  last_gain_ = infinity;
  const std::size_t most_steps = TUNE(steps, 100) + 5 * model_.axes().size();
  for (steps_ = 0; steps_ < most_steps; ++steps_) {
    const bool built =
        co_await model_.build(current_, context_.usable_step(),
                              goal_.central || context_.usable_step() > TUNE(centralh, 1e-2));
    if (!built) break;
    const std::optional<Ending> ending = co_await take_step();
    if (ending == Ending::stalled && !restoring_) co_await land();
    if (ending) co_return *ending;
    if (crawling_steps_ >= TUNE(crawls, 3) && !goal_.central) break;
    if (context_.record_settled && current_.feasible() && current_.objective() - context_.record.objective() <= last_gain_ && !current_.beats(context_.record) &&
        distance(context_.space, current_.genes, context_.record.genes) < TUNE(rejoin, 1e-3)) {
      co_return Ending::rejoined;
    }
  }
  co_return Ending::stalled;
}

// Shrinks the trust region until a step is accepted, or says why the descent is over.
Task<std::optional<Ending>> Descent::take_step() {
  double last_loss = infinity;
  for (int attempt = 0; attempt < TUNE(attempts, 8); ++attempt) {
    const Plan plan = make_plan();
    if (const auto ending = reason_to_end(plan)) co_return ending;
    // Noise is allowed for on both sides of the ratio (Sun and Nocedal 2023).
    const double gained = co_await try_plan(plan), noise = TUNE(nz, 2) * merit_noise();
    const double ratio = (gained + noise) / (plan.gain + noise);
    if (TUNE(trace, 0))
      std::printf("  f %.12g viol %.3g r %.3g len %.3g gain %.3g ratio %.3g %s h %.1g\n",
                  current_.objective(), current_.violation, radius_, plan.length, plan.gain, ratio,
                  plan.restoring ? "R" : "", context_.difference_step);
    if (ratio == -infinity && !shy_of_bounds_ && lands_on_bound(probes_[0])) {
      // Models often fail exactly on a bound: a division by zero, or the logarithm of it.
      shy_of_bounds_ = true;
      continue;
    }
    if (ratio > 0.01) {
      crawling_steps_ +=
          attempt > 0 && plan.length < (context_.kinked ? TUNE(kcrawl, 3e-3) : TUNE(crawl, 1e-4));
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
    // A loss that does not shrink with the step is a jump.
    const double loss = std::min(-ratio * plan.gain, 1e300);
    if (ratio < -TUNE(wallratio, 5) && loss > 0.7 * std::exchange(last_loss, loss) &&
        walls_left_ > 0) {
      const bool found = co_await stop_at_walls(loss);
      walls_left_ -= found ? 0 : 1;
      if (found) continue;
    }
    // The minimum of the parabola through the promised slope and the merit found.
    radius_ = plan.length * std::clamp(0.5 / (1 - ratio), TUNE(shrinklow, 0.2), 0.5);
    if (current_.feasible() && radius_ < 0.01 * context_.difference_step) break;
  }
  co_return Ending::stalled;
}

// A descent that stalls just outside the limits buys its way in with ever wider margins.
Task<bool> Descent::land() {
  if (current_.feasible() || (best_.feasible() && best_.objective() <= merit(current_))) co_return true;
  constants_ = current_.responses;
  for (double extra = 1e-9; extra < 1e-2; extra *= 30) {
    model_.confine(std::max(radius_, 100 * extra));
    if (!solve_with_margins(current_, 1, extra)) continue;
    probes_.clear();
    model_.apply(step_, probes_.add(current_.genes));
    co_await probes_.evaluated();
    if (probes_[0].beats(best_)) best_ = probes_[0];
    if (probes_[0].feasible()) co_return true;
  }
  co_return false;
}

Task<bool> Descent::stop_at_walls(double loss) {
  return find_walls(
      probes_, model_.axes(), current_, probes_[0], [this, loss](const Design& probe) {
        if (!probe.evaluated()) return probe.status == Status::failed;
        model_.step_to(probe.genes, last_step_);
        double surprise = 0;
        for (std::size_t j = 0; j < weights_.size(); ++j) {
          const double expected = current_.responses[j] + dot(model_.slopes(j), last_step_);
          surprise += weights_[j] * std::max(0.0, probe.responses[j] -
                                                      (j > 0 ? std::max(expected, 0.0) : expected));
        }
        return surprise > loss / 2;
      });
}

bool Descent::lands_on_bound(const Design& trial) const {
  return std::ranges::any_of(model_.axes(), [&](const Axis& axis) {
    const double gene = trial.genes[axis.index()];
    return gene != current_.genes[axis.index()] &&
           (gene == axis.variable().low() || gene == axis.variable().high());
  });
}

// Aims a little inside each limit: against rounding, so that difference probes pass a precheck,
// and by a share of the violation of the last design. Returns whether the constraints can be met.
bool Descent::solve_with_margins(const Design& last, double overshoot, double extra) {
  const double h = context_.usable_step();
  padded_ = constants_;
  for (std::size_t j = 1; j < padded_.size(); ++j) {
    const double share = context_.responses.prechecked(j) ? 2 * h : 1e-11 + h * h / 4;
    const double violation = last.responses[j] > 0 ? last.responses[j] : 0;
    padded_[j] +=
        std::min((share + extra) * model_.size(j) + overshoot * violation, context_.responses.room(j));
  }
  const QuadraticProgram& program = model_.solve(padded_);
  // Limits and bounds may leave no room for a margin, as when a binary switches a flow off.
  if (program.compromised()) model_.solve(constants_);
  step_.assign(program.step().begin(), program.step().end());
  step_multipliers_.assign(program.multipliers().begin(), program.multipliers().end());
  return !program.compromised();
}

Descent::Plan Descent::make_plan() {
  constants_ = current_.responses;
  model_.confine(radius_, shy_of_bounds_ ? TUNE(shy, 0.9) : 1);
  const bool restoring = !solve_with_margins(current_, 0);
  multipliers_ = step_multipliers_;
  restoring_ = restoring;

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
  const double doubt = goal_.rough
                           ? TUNE(rdoubt, 3) * plan.gain
                           : TUNE(doubt, 300) * std::max(plan.gain, last_gain_ * TUNE(lastg, 0.1));
  const bool informed = goal_.rough || steps_ >= TUNE(inform, 3) + TUNE(informn, 0.5) * model_.axes().size();
  if (interior && informed && shortfall > doubt) return Ending::outclassed;

  const double tolerance =
      (goal_.rough ? TUNE(rtol, 1e-4) : goal_.central ? TUNE(ctol, 1e-15) : TUNE(tol, 1e-11)) * model_.objective_scale() +
      TUNE(nztol, 0.1) * merit_noise();
  const bool landed = best_.feasible() && best_.objective() <= merit(current_) + 10 * tolerance + 1e-9 * model_.size(0);
  if (landed && plan.gain <= tolerance) return interior ? Ending::settled : Ending::stalled;
  if (!(plan.gain > 0)) return Ending::stalled;
  return std::nullopt;
}

// Evaluates the planned step, then steps corrected for the constraints' curvature while that
// helps. Leaves the best in trial_ and returns its gain.
Task<double> Descent::try_plan(Plan plan) {
  const double start = merit(current_);
  double best_gain = -infinity, last_penalty = infinity,
         overshoot = std::min(TUNE(over, 0.05), TUNE(overlen, 5) * plan.length);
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
      // To first order, a correction turns the merit into the Lagrangian.
      const double potential =
          plan.restoring ? plan.gain : start - dot(multipliers_, trial.responses);
      const bool worth_landing =
          !trial.feasible() && !plan.restoring && plan.length < TUNE(land, 0.03);
      if (potential <= 0 || (potential - gain < TUNE(worth, 0.2) * plan.gain && !worth_landing))
        break;
      if (trial.feasible() && (corrections > 0 || plan.restoring)) break;
    }
    if (corrections == most_corrections || excess > TUNE(socrate, 0.9) * last_penalty) break;
    // The last rate of convergence tells how far the next correction will fall short.
    if (corrections > 0)
      overshoot = std::min(1.0, TUNE(overgrow, 2) * (overshoot + excess / last_penalty));
    last_penalty = excess;
    correct_constants(trial);
    solve_with_margins(trial, overshoot);
    add_scaled(last_step_, -1, step_);
    if (trial.feasible() && largest_magnitude(last_step_) < TUNE(minchange, 0.02) * plan.length)
      break;
  }
  co_return best_gain;
}

// Shifts each linear model to pass through the trial: the second-order correction.
void Descent::correct_constants(const Design& trial) {
  model_.step_to(trial.genes, last_step_);
  for (std::size_t j = 1; j < constants_.size(); ++j) {
    if (std::isnan(trial.responses[j])) continue;
    constants_[j] = trial.responses[j] - dot(model_.slopes(j), last_step_);
  }
}

double Descent::penalty(const Design& design) const {
  double sum = 0;
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (design.responses[j] > 0) sum += weights_[j] * design.responses[j];
  }
  return sum;
}

// The difference step is twice the root of the noise, as a share of a response's slope.
double Descent::merit_noise() const {
  const double h = context_.usable_step();
  return weights_[0] * model_.objective_scale() * h * h / 4;
}

double Descent::merit(const Design& design) const {
  return weights_[0] * design.objective() + penalty(design);
}

}  // namespace apm::hybrid
