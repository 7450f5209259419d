#include "search/hybrid/refinement.hpp"

#include <utility>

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
  std::vector<Axis> axes;
  for (const std::size_t i : pick_variables()) {
    if (!context_.space[i].discrete()) axes.emplace_back(context_.space[i], i, prefer_log);
  }
  if (axes.empty() || !options_.continuous_refinement) co_return Ending::stalled;
  model_.set_axes(axes);
  const Design& record = context_.record;
  const bool has_rival = record.feasible() && record.genes != design_.genes;
  co_return co_await descent_.run(design_, {has_rival ? record.objective() : infinity});
}

}  // namespace apm::hybrid
