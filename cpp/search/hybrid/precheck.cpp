#include "search/hybrid/precheck.hpp"

#include <algorithm>

namespace apm::hybrid {
namespace {

constexpr int most_steps = 6, most_reliefs = 3;

std::size_t moved_variable(const Design& move, const Design& centre) {
  return std::ranges::mismatch(move.genes, centre.genes).in1 - move.genes.begin();
}

}  // namespace

Task<bool> Precheck::pass(Design& design, std::span<const Axis> axes) {
  if (axes.empty()) co_return false;
  model_.set_axes(axes);
  for (int step = 0; step < most_steps && design.status == Status::rejected; ++step) {
    const bool built = co_await model_.build(design, context_.usable_step(), false);
    if (!built) break;
    model_.confine(1);
    // The margin leaves room for difference probes; the overshoot allows for curvature.
    constants_.assign(design.responses.size(), 0.0);
    for (std::size_t j = 1; j < constants_.size(); ++j) {
      const double value = design.responses[j];
      if (std::isnan(value)) continue;
      if (value > 0 && model_.size(j) == 0) co_return false;
      const double overshoot = 0.05 * step * std::max(value, 0.0);
      constants_[j] = value + 3 * context_.usable_step() * model_.size(j) + overshoot;
    }
    probes_.clear();
    model_.apply(model_.solve(constants_).step(), probes_.add(design.genes));
    if (probes_[0].genes == design.genes) break;
    co_await probes_.evaluated();
    if (probes_[0].status == Status::failed) break;
    design = probes_[0];
  }
  co_return design.evaluated();
}

// Adds to `combined_` the evaluated move that most reduces its violations, if one does.
bool Precheck::add_relief(const Design& centre, std::span<const Design> moves, const Design& move) {
  const auto violation_with = [&](const Design& other) {
    double sum = 0;
    for (std::size_t j = 1; j < relief_.size(); ++j) {
      const double value =
          move.responses[j] + relief_[j] + other.responses[j] - centre.responses[j];
      if (value > 0) sum += value / (std::abs(move.responses[j]) - centre.responses[j] + 1e-300);
    }
    return sum;
  };
  const Design* best = &centre;
  double least = violation_with(centre);
  for (const Design& other : moves) {
    if (!other.evaluated()) continue;
    const double violation = violation_with(other);
    if (!(violation < least)) continue;
    const std::size_t variable = moved_variable(other, centre);
    if (combined_.genes[variable] != centre.genes[variable]) continue;
    best = &other;
    least = violation;
  }
  if (best == &centre) return false;
  const std::size_t variable = moved_variable(*best, centre);
  combined_.genes[variable] = best->genes[variable];
  add_scaled(relief_, 1, best->responses);
  add_scaled(relief_, -1, centre.responses);
  return true;
}

Task<bool> Precheck::estimate(const Design& centre, std::span<Design> moves, std::size_t rejected,
                              const LocalModel& slopes) {
  Design& move = moves[rejected];
  combined_ = move;
  relief_.assign(centre.responses.size(), 0.0);
  bool passed = co_await pass(combined_, slopes.axes());
  if (!passed) {
    combined_ = move;
    int reliefs = 0;
    while (reliefs < most_reliefs && add_relief(centre, moves, move)) ++reliefs;
    if (reliefs == 0) co_return false;
    probes_.clear();
    probes_.add(combined_.genes);
    co_await probes_.evaluated();
    combined_ = probes_[0];
    passed = combined_.evaluated();
    if (!passed) passed = co_await pass(combined_, slopes.axes());
    if (!passed) co_return false;
  }
  slopes.step_to(combined_.genes, step_);
  for (std::size_t j = 0; j < relief_.size(); ++j) {
    if (!std::isnan(move.responses[j])) continue;
    const double stepped = step_.empty() ? 0 : dot(slopes.slopes(j), step_);
    move.responses[j] = combined_.responses[j] - relief_[j] - stepped;
  }
  co_return true;
}

}  // namespace apm::hybrid
