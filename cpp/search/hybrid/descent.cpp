#include "search/hybrid/descent.hpp"

#include <utility>

#include "search/hybrid/roughness.hpp"
#include "search/hybrid/variation.hpp"
#include "search/hybrid/walls.hpp"

namespace apm::hybrid {
namespace {

constexpr int most_attempts = 8;

}  // namespace

Task<Ending> Descent::run(Design& design, Goal goal) {
  goal_ = goal;
  state_ = {};
  stepper_.start(design);
  if (context_.difference_step == 0) {
    context_.difference_step =
        co_await measure_step(probes_, context_.random, model_.axes(), design);
  }
  const Ending ending = co_await iterate();
  design = stepper_.result();
  co_return ending;
}

Task<Ending> Descent::iterate() {
  for (; state_.steps < 100 + 5 * model_.axes().size(); ++state_.steps) {
    const double step = context_.usable_step();
    const bool central = goal_.care == Care::finest || step > 1e-2;
    const bool built = co_await model_.build(stepper_.current(), step, central);
    if (!built) break;
    const std::optional<Ending> ending = co_await take_step();
    if (ending == Ending::stalled && !state_.restoring && !stepper_.landed(0)) {
      co_await stepper_.land(state_.radius);
    }
    if (ending) co_return *ending;
    // Crawling is the sign of a kink, which another method handles better.
    if (state_.crawling_steps >= (goal_.care == Care::finest ? 50 : 3)) break;
    if (rejoined()) co_return Ending::rejoined;
  }
  co_return Ending::stalled;
}

// Shrinks the trust region until a step is accepted, or says why the descent is over.
Task<std::optional<Ending>> Descent::take_step() {
  double last_loss = infinity;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    model_.confine(state_.radius, state_.shy_of_bounds ? 0.9 : 1);
    const Plan plan = stepper_.plan();
    state_.restoring = plan.restoring;
    if (const auto ending = reason_to_end(plan)) co_return ending;

    // Noise is allowed for on both sides of the ratio (as Sun and Nocedal do).
    const double gain = co_await stepper_.attempt(plan);
    const double noise = 2 * stepper_.merit_noise(), ratio = (gain + noise) / (plan.gain + noise);
    if (ratio > 0.01) {
      state_.idle_steps = plan.restoring || gain > tolerance() ? 0 : state_.idle_steps + 1;
      accept(plan, ratio, attempt == 0);
      co_return std::nullopt;
    }
    // Models often fail exactly on a bound: a division by zero, or the logarithm of it.
    if (gain == -infinity && !state_.shy_of_bounds && moves_onto_bound(probes_[0])) {
      state_.shy_of_bounds = true;
      continue;
    }
    // A loss that does not shrink with the step is a jump.
    const double loss = std::min(-gain, 1e300);
    if (ratio < -5 && loss > 0.7 * std::exchange(last_loss, loss) && looks_for_walls()) {
      const bool found = co_await stop_at_wall(loss);
      if (found) continue;
      ++state_.false_walls;
    }
    // The minimum of the parabola through the promised slope and the merit found.
    state_.radius = plan.length * (ratio > -1.5 ? std::min(0.5 / (1 - ratio), 0.5) : 0.2);
    if (stepper_.current().feasible() && state_.radius < 0.01 * context_.difference_step) break;
  }
  co_return Ending::stalled;
}

void Descent::accept(const Plan& plan, double ratio, bool first_attempt) {
  state_.crawling_steps += !first_attempt && plan.length < (context_.kinked ? 3e-3 : 1e-4);
  if (ratio > 0.6) state_.radius = std::clamp(2.5 * plan.length, state_.radius, 1.0);
  if (ratio < 0.2) state_.radius = 0.7 * plan.length;
  const double gain = ratio * plan.gain;
  if (plan.restoring) {
    state_.slow_steps = gain < 0.05 * stepper_.penalty() ? state_.slow_steps + 1 : 0;
  } else {
    state_.last_gain = gain;
  }
  stepper_.accept(plan);
}

std::optional<Ending> Descent::reason_to_end(const Plan& plan) const {
  const std::span responses = stepper_.current().responses;
  for (std::size_t j = 1; j < responses.size(); ++j) {
    if (responses[j] > 0 && model_.size(j) == 0) return Ending::stalled;
  }
  if (plan.restoring) {
    const bool stuck = !(plan.gain > std::min(1e-3, state_.radius / 100) * stepper_.penalty());
    const bool slow = state_.slow_steps >= (goal_.care == Care::rough ? 1 : 4);
    return stuck || slow ? std::optional(Ending::stalled) : std::nullopt;
  }
  const bool interior = plan.length < 0.99 * state_.radius;
  if (interior && outclassed(plan)) return Ending::outclassed;
  const bool idle = state_.idle_steps >= 3;
  const bool landed = stepper_.landed(10 * tolerance() + 1e-9 * model_.size(0));
  if ((plan.gain <= tolerance() || idle) && landed) {
    return interior ? Ending::settled : Ending::stalled;
  }
  return plan.gain > 0 && !idle ? std::nullopt : std::optional(Ending::stalled);
}

// The gain below which a descent has settled.
double Descent::tolerance() const {
  const double share = goal_.care == Care::rough    ? 1e-4
                       : goal_.care == Care::normal ? 1e-11
                                                    : 1e-15;
  const double rounding = 1e-15 * std::abs(stepper_.current().objective());
  return share * model_.objective_scale() + 0.1 * stepper_.merit_noise() + rounding;
}

// Until the curvature has been learnt, a small promise says little about what is left to gain.
bool Descent::outclassed(const Plan& plan) const {
  const double shortfall = plan.objective - goal_.to_beat;
  if (goal_.care == Care::rough) return shortfall > 3 * plan.gain;
  return 2 * state_.steps >= 6 + model_.axes().size() &&
         shortfall > 300 * std::max(plan.gain, 0.1 * state_.last_gain);
}

bool Descent::rejoined() const {
  const Design &current = stepper_.current(), &record = context_.record;
  return context_.record_settled && current.feasible() && !current.beats(record) &&
         current.objective() - record.objective() <= state_.last_gain &&
         distance(context_.space, current.genes, record.genes, context_.scales) < 1e-3;
}

bool Descent::moves_onto_bound(const Design& trial) const {
  return std::ranges::any_of(model_.axes(), [&](const Axis& axis) {
    const double gene = trial.genes[axis.index()];
    return gene != stepper_.current().genes[axis.index()] &&
           (gene == axis.variable().low() || gene == axis.variable().high());
  });
}

// Noise looks like a jump everywhere.
bool Descent::looks_for_walls() const {
  return !context_.noisy() && goal_.care != Care::rough && state_.false_walls < 2;
}

Task<bool> Descent::stop_at_wall(double loss) {
  const auto is_past_wall = [this, loss](const Design& probe) {
    return probe.evaluated() ? stepper_.surprise(probe) > loss / 2 : probe.status == Status::failed;
  };
  return find_wall(probes_, model_.axes(), stepper_.current(), probes_[0], is_past_wall);
}

}  // namespace apm::hybrid
