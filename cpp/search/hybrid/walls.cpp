#include "search/hybrid/walls.hpp"

#include <vector>

namespace apm::hybrid {

Task<bool> find_wall(Probes& probes, std::span<Axis> axes, const Design& near, Design beyond,
                     std::function<bool(const Design&)> is_past_wall) {
  probes.clear();
  for (const Axis& axis : axes) probes.add(near.genes)[axis.index()] = beyond.genes[axis.index()];
  co_await probes.evaluated();
  std::vector<Axis*> blocked;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    if (is_past_wall(probes[i])) blocked.push_back(&axes[i]);
  }
  // A wall that stops several variables runs across the axes, and no bound can stand for it.
  if (blocked.size() != 1) co_return false;

  Axis& axis = *blocked.front();
  const double start = axis.position(near.genes[axis.index()]);
  double good = start, bad = axis.position(beyond.genes[axis.index()]);
  while (std::abs(bad - good) > 1e-10) {
    const double middle = (good + bad) / 2;
    probes.clear();
    probes.add(near.genes)[axis.index()] = axis.gene(middle);
    co_await probes.evaluated();
    (is_past_wall(probes[0]) ? bad : good) = middle;
  }
  bad > start ? axis.end_above(good) : axis.end_below(good);
  co_return true;
}

}  // namespace apm::hybrid
