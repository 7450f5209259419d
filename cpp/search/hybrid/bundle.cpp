#include "search/hybrid/bundle.hpp"

#include <algorithm>

namespace apm::hybrid {

void Bundle::locate(const Design& design) {
  position_.clear();
  for (const Axis& axis : axes_) position_.push_back(axis.position(design.genes[axis.index()]));
}

Task<Ending> Bundle::run(Design& design, std::span<const Axis> axes, double to_beat) {
  axes_ = axes;
  weights_.assign(design.responses.size(), 0.0);
  steps_left_ = 30 * (axes.size() + 2);
  Ending ending = co_await converge(design, 0.02, to_beat);
  // Old planes of a response that is not convex can fake an optimum, so it must hold without them.
  while (ending == Ending::settled) {
    const double before = design.objective();
    ending = co_await converge(design, 1e-3, to_beat);
    if (weights_[0] * (before - design.objective()) < 1e-7) break;
  }
  co_return ending;
}

Task<Ending> Bundle::converge(Design& design, double radius, double to_beat) {
  planes_.clear();
  trial_ = design;
  std::size_t misses = 0;
  for (double failed_promise = infinity; steps_left_ > 0; drop_idle_planes()) {
    --steps_left_;
    const bool added = co_await add_planes(trial_, radius);
    if (!added || weights_[0] == 0) break;
    double promise = plan(design, radius);
    // Planes that leave the failed step standing mean that the response is not convex this far out.
    if (promise > 0.95 * failed_promise) {
      radius = largest_magnitude(step()) / 2;
      promise = plan(design, radius);
    }
    if (!(promise >= 1e-9 && radius >= 10 * context_.usable_step())) {
      co_return design.feasible() ? Ending::settled : Ending::stalled;
    }
    const double behind = weights_[0] * (design.objective() - to_beat);
    if (behind > 100 * std::max(promise, radius)) co_return Ending::outclassed;

    const bool evaluated = co_await try_step(design);
    const double ratio = (shortfall(design, design) - shortfall(trial_, design)) / promise;
    failed_promise = promise;
    if (ratio > 0 && (trial_.feasible() || !design.feasible())) {
      design = trial_;
      failed_promise = infinity;
      misses = 0;
      if (ratio > 0.5) radius = std::min(0.5, 2 * radius);
    } else if (!evaluated || ++misses > 1 + axes_.size() * 7 / 10) {
      // A miss adds a plane, and a corner needs one per variable, so the region shrinks late.
      radius = 0.4 * std::min(radius, 4 * largest_magnitude(step()));
      misses = 0;
    }
  }
  co_return Ending::stalled;
}

Task<bool> Bundle::try_step(const Design& centre) {
  probes_.clear();
  const auto genes = probes_.add(centre.genes);
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    genes[axes_[i].index()] = axes_[i].gene(position_[i] + step()[i]);
  }
  co_await probes_.evaluated();
  trial_ = probes_[0].evaluated() ? probes_[0] : centre;
  co_return probes_[0].evaluated();
}

// Trials tend to fall exactly on kinks, so the slopes are taken a little to one side.
Task<bool> Bundle::add_planes(const Design& near, double radius) {
  const double aside = std::max(20 * context_.usable_step(), 1e-3 * radius);
  probes_.clear();
  const auto genes = probes_.add(near.genes);
  for (const Axis& axis : axes_) {
    double& gene = genes[axis.index()];
    gene = axis.gene(axis.position(gene) + context_.random.uniform(-aside, aside));
  }
  co_await probes_.evaluated();
  sample_ = probes_[0].evaluated() ? probes_[0] : near;
  const bool finite =
      co_await differentiate(probes_, axes_, sample_, context_.usable_step(), false, jacobian_);
  if (!finite) co_return false;

  locate(sample_);
  for (std::size_t j = 0; j < jacobian_.rows(); ++j) {
    const auto slopes = jacobian_[j];
    const double size = largest_magnitude(slopes);
    if (size == 0) continue;
    // A heavier constraint lets each step go nearer its limit.
    if (weights_[j] == 0) weights_[j] = (j == 0 ? 1 : 5) / size;
    if (j > 0 && sample_.responses[j] < -2 * radius * size * std::sqrt(axes_.size())) continue;
    planes_.push_back({j, sample_.responses[j], position_, {slopes.begin(), slopes.end()}});
  }
  co_return true;
}

// The larger of the objective's rise and the constraints, on a common scale.
double Bundle::shortfall(const Design& design, const Design& centre) const {
  double largest = centre.feasible() ? weights_[0] * (design.objective() - centre.objective()) : 0;
  for (std::size_t j = 1; j < weights_.size(); ++j) {
    if (design.responses[j] > 0) largest = std::max(largest, weights_[j] * design.responses[j]);
  }
  return largest;
}

// Minimises the highest plane, which is the last unknown. Returns the promised fall.
double Bundle::plan(const Design& centre, double radius) {
  const std::size_t n = axes_.size();
  locate(centre);
  rows_.reset(planes_.size() + 1, n + 1);
  rows_[0][n] = 1;
  constants_.assign(1, 0.0);
  sizes_.assign(rows_.rows(), 1.0);
  for (const Plane& plane : planes_) {
    const std::size_t j = plane.response;
    double height = plane.value, squared_distance = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double offset = position_[i] - plane.anchor[i];
      height += plane.slopes[i] * offset;
      squared_distance += offset * offset;
    }
    // A response need not be convex, so a plane is lowered until it passes below the centre.
    const double gap =
        std::max(weights_[j] * std::abs(centre.responses[j] - height), 0.03 * squared_distance);
    const auto row = rows_[constants_.size()];
    add_scaled(row.first(n), weights_[j], plane.slopes);
    const double room = context_.responses.room(j);
    // An equality's band is too narrow to be pushed into.
    row[n] = room < infinity ? 0 : -1;
    const double level = j > 0 ? centre.responses[j] + (room < infinity ? room / 2 : 0) : 0;
    constants_.push_back(weights_[j] * level - gap);
  }
  proximity_.reset(n + 1, n + 1);
  lower_.assign(n + 1, -1e6);
  upper_.assign(n + 1, 1e6);
  for (std::size_t i = 0; i < n; ++i) {
    proximity_[i][i] = 1e-4 / radius;
    lower_[i] = std::clamp(axes_[i].lowest() - position_[i], -radius, 0.0);
    upper_[i] = std::clamp(axes_[i].highest() - position_[i], 0.0, radius);
  }
  program_.prepare(proximity_, rows_, sizes_, 1e3);
  program_.solve(constants_, lower_, upper_);
  return shortfall(centre, centre) - program_.step()[n];
}

void Bundle::drop_idle_planes() {
  for (std::size_t k = 0; k < planes_.size(); ++k) {
    planes_[k].idle = program_.multipliers()[k + 1] > 0 ? 0 : planes_[k].idle + 1;
  }
  // With many constraints near their limits, each step brings many planes and few can be kept.
  const std::size_t n = axes_.size();
  const int patience = planes_.size() > 20 * (n + 2) ? 0 : static_cast<int>(2 * n + 5);
  std::erase_if(planes_, [&](const Plane& plane) { return plane.idle > patience; });
}

}  // namespace apm::hybrid
