#include "search/hybrid/roughness.hpp"

#include <array>
#include <vector>

#include "search/hybrid/matrix.hpp"

namespace apm::hybrid {
namespace {

constexpr double finest_step = 1e-10, usual_step = 3e-8, coarsest_step = 0.1;

// Unevenly spaced, since rounding errors on an even ramp can repeat and cancel.
constexpr std::array<double, 5> stations{0, 0.83, 2.09, 2.87, 4};
using Readings = std::array<double, stations.size()>;

// What a parabola cannot explain: third divided differences, scaled to one standard deviation.
double roughness(const Readings& readings) {
  double largest = 0;
  for (std::size_t first = 0; first + 4 <= stations.size(); ++first) {
    double sum = 0, squares = 0;
    for (std::size_t a = first; a < first + 4; ++a) {
      double weight = 1;
      for (std::size_t b = first; b < first + 4; ++b) {
        if (a != b) weight /= stations[a] - stations[b];
      }
      sum += weight * (readings[a] - readings[0]);
      squares += weight * weight;
    }
    largest = std::max(largest, std::abs(sum) / std::sqrt(squares));
  }
  return largest;
}

// The step for one response, or zero if the readings are too close together to tell.
double step_for(const Readings& readings, double spacing, bool last_chance) {
  const auto [lowest, highest] = std::ranges::minmax(readings);
  if (lowest == highest) return 0;
  const double noise = roughness(readings), change = highest - lowest;
  const bool repeats = std::ranges::adjacent_find(readings) != readings.end();
  if (!last_chance && (repeats || change < 20 * noise)) return 0;
  // The slope over the whole range stands in for the curvature.
  return 2 * std::sqrt(noise * spacing * stations.back() / change);
}

}  // namespace

Task<double> measure_step(Probes& probes, Random& random, std::span<const Axis> axes,
                          const Design& centre) {
  std::vector<double> heading;
  for (const Axis& axis : axes) {
    const double inward =
        2 * axis.position(centre.genes[axis.index()]) > axis.lowest() + axis.highest() ? -1 : 1;
    heading.push_back(axis.variable().discrete() ? 0 : inward * random.uniform(0.2, 1));
  }
  if (largest_magnitude(heading) == 0) co_return usual_step;

  // Each response is judged at the finest spacing at which it rises clear of its noise.
  constexpr std::array spacings{3e-8, 5e-6, 5e-4, 3e-2};
  // A descent often ends on a kink or a jump, which must not pass for noise.
  constexpr double clearance = 2e-3;
  std::vector<bool> judged(centre.responses.size());
  double step = 0;
  for (const double spacing : spacings) {
    probes.clear();
    for (const double station : stations) {
      const auto genes = probes.add(centre.genes);
      for (std::size_t i = 0; i < axes.size(); ++i) {
        double& gene = genes[axes[i].index()];
        gene = axes[i].gene(axes[i].position(gene) + (clearance + station * spacing) * heading[i]);
      }
    }
    co_await probes.evaluated();
    bool all_judged = true;
    for (std::size_t j = 0; j < judged.size(); ++j) {
      if (judged[j]) continue;
      Readings readings;
      for (std::size_t k = 0; k < probes.size(); ++k) {
        if (!probes[k].evaluated()) co_return 0;
        readings[k] = probes[k].responses[j];
      }
      const double suited = step_for(readings, spacing, spacing == spacings.back());
      // What has not changed since the centre, while the objective has, ignores these variables.
      const bool constant = judged[0] && readings.back() == centre.responses[j];
      judged[j] = suited > 0 || constant;
      all_judged = all_judged && judged[j];
      // A constraint that is far from its limit does not steer the search.
      const bool distant = j > 0 && readings[0] < -std::abs(readings[4] - readings[0]) / spacing;
      if (!distant) step = std::max(step, suited);
    }
    if (all_judged) break;
  }
  co_return step > 0 ? std::clamp(step, finest_step, coarsest_step) : usual_step;
}

// Over ten times the distance, a second difference grows a hundredfold on a smooth curve, tenfold
// across a kink, without limit if only the longer distance crosses one, and not at all for noise.
Task<bool> find_kink(Probes& probes, Random& random, std::span<const Axis> axes,
                     const Design& centre, bool suspected) {
  constexpr double far = 3e-3;
  constexpr std::array offsets{far / 10, -far / 10, far, -far};
  probes.clear();
  for (std::size_t k = 0; k < offsets.size(); ++k) probes.add(centre.genes);
  for (const Axis& axis : axes) {
    const double position = axis.position(centre.genes[axis.index()]);
    const double heading =
        (random.chance(0.5) ? 1 : -1) * random.uniform(0.5, 1) *
        std::min({1.0, (position - axis.lowest()) / far, (axis.highest() - position) / far});
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      probes[k].genes[axis.index()] = axis.gene(position + offsets[k] * heading);
    }
  }
  co_await probes.evaluated();
  for (std::size_t j = 0; j < centre.responses.size(); ++j) {
    const auto rise = [&](std::size_t k) { return probes[k].responses[j] - centre.responses[j]; };
    const double inner = rise(0) + rise(1), outer = rise(2) + rise(3);
    const double change = std::abs(rise(2)) + std::abs(rise(3));
    const bool steers = j == 0 || centre.responses[j] > -change;
    const bool bent = steers && outer > 0.01 * change && outer > 4 * inner;
    if (bent && (outer < 50 * inner || (suspected && outer > 200 * inner))) co_return true;
  }
  co_return false;
}

}  // namespace apm::hybrid
