#include "search/hybrid/bundle.hpp"

#include <algorithm>

#include "search/hybrid/tune.hpp"

namespace apm::hybrid {

void Bundle::locate(const Design& design, std::vector<double>& position) const {
  position.clear();
  for (const Axis& axis : axes_) position.push_back(axis.position(design.genes[axis.index()]));
}

Task<Ending> Bundle::run(Design& design, std::span<const Axis> axes, double to_beat) {
  axes_ = axes;
  planes_.clear();
  weights_.assign(design.responses.size(), 0.0);
  trial_ = design;
  double radius = TUNE(br0, 0.02);
  std::size_t misses = 0;
  double failed_promise = infinity, last_optimum = infinity;
  for (std::size_t steps = 0; steps < TUNE(bsteps, 30) * (axes.size() + 2); ++steps) {
    const bool added = co_await add_planes(trial_, radius);
    if (!added || weights_[0] == 0) break;
    locate(design, position_);
    double promise = plan(design, radius);
    // Planes that leave the failed step standing mean that the response is not convex this far out.
    if (promise > TUNE(bstand, 0.95) * failed_promise)
      promise = plan(design, radius = largest_magnitude(program_.step().first(axes.size())) / 2);
    const auto step = program_.step().first(axes.size());
    const double length = largest_magnitude(step);
    if (promise < TUNE(btol, 1e-9) || radius < 10 * context_.usable_step()) {
      // Old planes of a response that is not convex can fake an optimum, so it must hold without
      // them.
      if (!design.feasible()) break;
      if (weights_[0] * (last_optimum - design.objective()) < TUNE(bagain, 1e-7))
        co_return Ending::settled;
      last_optimum = design.objective();
      planes_.clear();
      trial_ = design;
      radius = TUNE(br1, 1e-3);
      failed_promise = infinity;
      continue;
    }
    const double behind = weights_[0] * (design.objective() - to_beat);
    if (behind > TUNE(bdoubt, 100) * std::max(promise, radius)) co_return Ending::outclassed;

    probes_.clear();
    const auto genes = probes_.add(design.genes);
    for (std::size_t i = 0; i < axes.size(); ++i) {
      genes[axes[i].index()] = axes[i].gene(position_[i] + step[i]);
    }
    co_await probes_.evaluated();
    trial_ = probes_[0].evaluated() ? probes_[0] : design;
    const double ratio = (shortfall(design, design) - shortfall(trial_, design)) / promise;
    if (TUNE(trace, 0))
      std::printf("  B f %.12g viol %.3g r %.3g len %.3g gain %.3g ratio %.3g planes %zu\n",
                  design.objective(), design.violation, radius, length, promise, ratio,
                  planes_.size());
    failed_promise = promise;
    if (ratio > 0 && (trial_.feasible() || !design.feasible())) {
      design = trial_;
      failed_promise = infinity;
      misses = 0;
      if (ratio > TUNE(bgood, 0.5)) radius = std::min(0.5, TUNE(bgrow, 2) * radius);
    } else if (!probes_[0].evaluated() ||
               ++misses > TUNE(bmiss0, 1) + TUNE(bmissn, 0.7) * axes.size()) {
      radius = std::min(radius, 4 * length) * TUNE(bshrink, 0.4);
      misses = 0;
    }
    drop_idle_planes();
  }
  co_return Ending::stalled;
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

  locate(sample_, position_);
  for (std::size_t j = 0; j < jacobian_.rows(); ++j) {
    const auto slopes = jacobian_[j];
    const double size = largest_magnitude(slopes);
    if (size == 0) continue;
    // A heavier constraint lets each step go nearer its limit.
    if (weights_[j] == 0) weights_[j] = (j == 0 ? 1 : TUNE(bweight, 5)) / size;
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
    const double gap = std::max(weights_[j] * std::abs(centre.responses[j] - height),
                                TUNE(bshift, 0.03) * squared_distance);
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
    proximity_[i][i] = TUNE(bprox, 1e-4) / radius;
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
  const int patience = planes_.size() > 20 * (n + 2) ? 0 : static_cast<int>(TUNE(bidle, 2) * n + 5);
  std::erase_if(planes_, [&](const Plane& plane) { return plane.idle > patience; });
}

}  // namespace apm::hybrid
