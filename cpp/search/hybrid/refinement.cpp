#include "search/hybrid/refinement.hpp"

#include <utility>

#include "search/hybrid/roughness.hpp"

namespace apm::hybrid {
namespace {

constexpr std::size_t most_variables = 200, most_slopes = 1'000'000;
// A variable with this many values is first treated as if it were continuous.
constexpr double fine_grid = 200;
constexpr int most_zooms = 10;

bool clearly_beats(const Design& design, const Design& before) {
  if (!before.feasible()) return design.violation < before.violation / 2;
  return before.objective() - design.objective() > 1e-5 * std::abs(before.objective());
}

}  // namespace

Task<Ending> Refinement::run(Start start) {
  design_ = std::move(start.design);
  std::vector<std::size_t> variables;
  for (std::size_t i = 0; i < context_.space.size(); ++i) {
    const Variable& variable = context_.space[i];
    const bool enabled =
        variable.discrete() ? options_.discrete_refinement : options_.continuous_refinement;
    if (enabled && !variable.fixed()) variables.push_back(i);
  }
  const bool evaluated = co_await evaluate_start(variables, start.layout);
  if (!evaluated) co_return Ending::stalled;
  // A coarse step may have been measured in an unusually rough place.
  if (context_.noisy() && context_.random.chance(0.2)) context_.difference_step = 0;

  // Dense models grow with the cube of their size, so a large problem is refined in parts.
  const std::size_t most =
      std::clamp<std::size_t>(most_slopes / context_.responses.size(), 8, most_variables);
  if (variables.size() > most) co_return co_await refine_in_parts(variables, most, start.layout);

  const Design& record = context_.record;
  const bool has_rival = record.feasible() && record.genes != design_.genes;
  co_return co_await refine(variables, start.layout, {has_rival ? record.objective() : infinity});
}

Axis Refinement::axis_of(std::size_t i, Layout layout) const {
  return {context_.space[i], i, layout.prefer_log, layout.scaled ? context_.scales[i] : 0};
}

Task<bool> Refinement::evaluate_start(std::span<const std::size_t> variables, Layout layout) {
  if (design_.evaluated()) co_return true;
  probes_.clear();
  probes_.add(design_.genes);
  co_await probes_.evaluated();
  design_ = probes_[0];
  if (design_.status != Status::rejected) co_return design_.evaluated();
  std::vector<Axis> axes;
  for (const std::size_t i : variables) {
    const Variable& variable = context_.space[i];
    if (variable.ordered() && axes.size() < most_variables) axes.push_back(axis_of(i, layout));
  }
  co_return co_await precheck_.pass(design_, axes);
}

// Deals the variables into new parts for each round, until a round gains next to nothing.
Task<Ending> Refinement::refine_in_parts(std::span<std::size_t> variables, std::size_t most,
                                         Layout layout) {
  const std::size_t count = variables.size(), parts = (count + most - 1) / most;
  double gained = 0;
  for (int round = 0; round < 50; ++round) {
    for (std::size_t i = count; i > 1; --i)
      std::swap(variables[i - 1], variables[context_.random.below(i)]);
    const Design before = design_;
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t first = part * count / parts, end = (part + 1) * count / parts;
      co_await refine(variables.subspan(first, end - first), layout, {});
    }
    if (!design_.beats(before)) break;
    if (!before.feasible()) continue;
    const double gain = before.objective() - design_.objective();
    if (gain < 1e-9 * (gained += gain)) break;
  }
  co_return Ending::stalled;
}

Task<Ending> Refinement::refine(std::span<const std::size_t> variables, Layout layout, Goal goal) {
  std::vector<Axis> reals, finely_spaced;
  std::vector<std::size_t> discrete;
  for (const std::size_t i : variables) {
    const Variable& variable = context_.space[i];
    if (variable.discrete()) {
      discrete.push_back(i);
    } else {
      reals.push_back(axis_of(i, layout));
    }
    if (!variable.discrete() || (variable.ordered() && variable.range() >= fine_grid)) {
      finely_spaced.push_back(axis_of(i, layout));
    }
  }
  double radius = 0.5;
  if (finely_spaced.size() > reals.size()) {
    model_.set_axes(finely_spaced);
    co_await descent_.run(design_, goal);
    if (finely_spaced.size() == variables.size()) radius = 0;
  }
  model_.set_axes(reals);
  Ending ending = Ending::stalled;
  if (!discrete.empty()) ending = co_await walk_.run(design_, discrete, radius, goal.to_beat);
  if (!reals.empty()) ending = co_await polish(goal);
  co_return ending;
}

bool Refinement::contends(Goal goal) const {
  return design_.feasible() ? design_.objective() < goal.to_beat : goal.to_beat == infinity;
}

// Descends again on finer axes for as long as some values are too small for theirs, and that pays.
Task<Ending> Refinement::zoom_in(Ending ending, Goal goal) {
  for (int level = 0; level < most_zooms; ++level) {
    const std::vector<Axis> wide(model_.axes().begin(), model_.axes().end());
    const std::vector<Axis> narrow = zoomed(wide, design_.genes);
    if (narrow.empty()) break;
    const Design before = design_;
    // What seemed noise may have been curvature, over too long a line.
    const double step = context_.difference_step;
    if (step > 1e-6) context_.difference_step = 0;
    model_.set_axes(narrow);
    const Ending closer = co_await descent_.run(design_, goal);
    if (!clearly_beats(design_, before)) {
      context_.difference_step = step;
      model_.set_axes(wide);
      break;
    }
    ending = closer;
    if (contends(goal)) context_.scales.keep(narrow);
  }
  co_return ending;
}

// Descends, and finds out why it stopped if the design may be the best of the run.
Task<Ending> Refinement::polish(Goal goal) {
  Ending ending = co_await descent_.run(design_, goal);
  const auto given_up = [&] { return ending == Ending::rejoined || ending == Ending::outclassed; };
  if (ending != Ending::rejoined && (contends(goal) || !context_.scales.empty())) {
    ending = co_await zoom_in(ending, goal);
  }
  const bool contender = contends(goal);
  if (contender && !given_up()) {
    const double before = context_.difference_step;
    const bool adjusted = co_await adjust_difference_step();
    if (adjusted) ending = co_await descent_.run(design_, goal);
    if (!design_.feasible()) context_.difference_step = before;
  }
  // Where there are kinks, a descent that seems outclassed may only be stuck on one.
  if (context_.kinked ? ending == Ending::rejoined : given_up() || !contender) co_return ending;

  bool kinked = co_await ends_on_kink(ending);
  if (!kinked && design_.feasible() && contender) {
    const Ending second = co_await descent_.run(design_, {.care = Care::finest});
    if (ending == Ending::stalled) ending = second;
    if (ending == Ending::stalled) kinked = co_await ends_on_kink(ending);
  }
  if (!kinked) co_return ending;
  context_.kinked = true;
  co_return co_await bundle_.run(design_, model_.axes(), goal.to_beat);
}

Task<bool> Refinement::ends_on_kink(Ending ending) {
  return find_kink(probes_, context_.random, model_.axes(), design_, ending == Ending::stalled);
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
