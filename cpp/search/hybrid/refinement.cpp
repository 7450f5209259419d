#include "search/hybrid/refinement.hpp"

#include <utility>

#include "search/hybrid/tune.hpp"

namespace apm::hybrid {

// Dense models grow with the cube of their size, so a large problem is refined a part at a time.
std::vector<std::size_t> Refinement::pick_variables() {
  constexpr std::size_t most_variables = 200, most_slopes = 1'000'000;
  const std::size_t most =
      std::clamp<std::size_t>(most_slopes / context_.responses.size(), 8, most_variables);
  std::vector<std::size_t> picked;
  for (std::size_t i = 0; i < context_.space.size(); ++i) {
    if (!context_.space[i].fixed()) picked.push_back(i);
  }
  while (picked.size() > most) {
    picked[context_.random.below(picked.size())] = picked.back();
    picked.pop_back();
  }
  return picked;
}

Task<Ending> Refinement::run(Start start) {
  design_ = std::move(start.design);
  const bool prefer_log = start.prefer_log;
  // A coarse step may have been measured in an unusually rough place.
  if (context_.difference_step > 1e-5 && context_.random.chance(0.2)) context_.difference_step = 0;
  if (!design_.evaluated()) {
    probes_.clear();
    probes_.add(design_.genes);
    co_await probes_.evaluated();
    design_ = probes_[0];
    if (!design_.evaluated()) co_return Ending::stalled;
  }
  std::vector<Axis> reals, finely_spaced;
  std::vector<std::size_t> discrete;
  for (const std::size_t i : pick_variables()) {
    const Variable& variable = context_.space[i];
    if (!(variable.discrete() ? options_.discrete_refinement : options_.continuous_refinement))
      continue;
    variable.discrete() ? discrete.push_back(i) : void(reals.emplace_back(variable, i, prefer_log));
    if (!variable.discrete() || (variable.ordered() && variable.range() >= TUNE(fine, 200))) {
      finely_spaced.emplace_back(variable, i, prefer_log);
    }
  }
  const Design& record = context_.record;
  const bool has_rival = record.feasible() && record.genes != design_.genes;
  const Goal goal{has_rival ? record.objective() : infinity};

  // A fine grid is first treated as if it were continuous.
  double radius = TUNE(wr0, 0.5);
  if (finely_spaced.size() > reals.size()) {
    model_.set_axes(finely_spaced);
    co_await descent_.run(design_, goal);
    if (finely_spaced.size() == reals.size() + discrete.size()) radius = 0;
  }
  model_.set_axes(reals);
  Ending ending = Ending::stalled;
  if (!discrete.empty()) ending = co_await walk_.run(design_, discrete, radius, goal.to_beat);
  if (!reals.empty()) ending = co_await polish(goal);
  co_return ending;
}

// Descends, and finds out why it stopped if the design may be the best of the run.
Task<Ending> Refinement::polish(Goal goal) {
  Ending ending = co_await descent_.run(design_, goal);
  const auto given_up = [&] { return ending == Ending::rejoined || ending == Ending::outclassed; };
  const bool contender =
      design_.feasible() ? design_.objective() < goal.to_beat : goal.to_beat == infinity;
  if (contender && !given_up()) {
    const double before = context_.difference_step;
    const bool adjusted = co_await adjust_difference_step();
    if (adjusted) ending = co_await descent_.run(design_, goal);
    if (!design_.feasible()) context_.difference_step = before;
  }
  if (context_.kinked ? ending == Ending::rejoined : given_up() || !contender) co_return ending;

  const bool kinked = co_await find_kink(probes_, context_.random, model_.axes(), design_);
  if (kinked && TUNE(bundle, 1)) {
    context_.kinked = true;
    co_return co_await bundle_.run(design_, model_.axes(), goal.to_beat);
  }
  if (ending == Ending::stalled && design_.feasible() && contender) {
    goal.central = true;
    ending = co_await descent_.run(design_, goal);
  }
  co_return ending;
}

// Noise differs from place to place, so it is measured again where a descent ends.
Task<bool> Refinement::adjust_difference_step() {
  const double step = co_await measure_step(probes_, context_.random, model_.axes(), design_);
  const double before = context_.difference_step;
  if (step == 0 || (step < 10 * before && step > before / 10)) co_return false;
  context_.difference_step = step;
  if (step > before) model_.forget_curvature();
  co_return std::max(step, before) > 1e-6;
}

}  // namespace apm::hybrid
