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

Task<Ending> Refinement::run(Design start, bool prefer_log) {
  design_ = std::move(start);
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
    if (!(variable.discrete() ? options_.discrete_refinement : options_.continuous_refinement)) continue;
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
  if (!reals.empty()) ending = co_await descent_.run(design_, goal);
  co_return ending;
}

}  // namespace apm::hybrid
