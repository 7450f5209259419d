#include "search/hybrid/level_search.hpp"

#include <algorithm>

#include "search/memory.hpp"

namespace apm::hybrid {
namespace {

// Work is counted in updates of one constraint, not in time, so that runs repeat exactly.
constexpr std::int64_t work_per_variable = 3000, work_per_program = 300;

}  // namespace

void LevelSearch::mark_tried(std::span<const double> genes) {
  key_.clear();
  for (const LevelTable::Column& column : table_.columns()) key_.push_back(genes[column.variable]);
  tried_.insert(fingerprint(key_));
}

double LevelSearch::hoped(std::size_t level, std::size_t response) const {
  const double effect = table_.effects(level)[response];
  return effect - std::min(optimism_ * table_.error(response), 0.9) * std::abs(effect);
}

void LevelSearch::find_rows(const Design& centre) {
  rows_.clear();
  slack_prices_.clear();
  excess_prices_.clear();
  responses_ = centre.responses;
  for (const LevelTable::Column& column : table_.columns()) {
    rise_.assign(responses_.size(), 0.0);
    for (std::size_t level = column.first + 1; level < column.end; ++level) {
      const auto effects = table_.effects(level);
      for (std::size_t j = 0; j < rise_.size(); ++j) rise_[j] = std::max(rise_[j], effects[j]);
    }
    add_scaled(responses_, 1, rise_);
  }
  for (std::size_t j = 1; j < responses_.size(); ++j) {
    double highest = responses_[j];
    if (!model_.axes().empty()) highest += model_.extremes(j).second;
    if (highest <= 0 && prices_.multipliers()[j] == 0) continue;
    rows_.push_back(j);
    slack_prices_.push_back(prices_.multipliers()[j]);
    excess_prices_.push_back(prices_.penalties()[j] - prices_.multipliers()[j]);
  }
}

// Sets floor_ to the least Lagrangian, and drops the levels that cost too much above it.
void LevelSearch::lay_out(const Design& centre) {
  floor_ = dot(prices_.multipliers(), centre.responses);
  if (!model_.axes().empty()) floor_ += model_.least_change(prices_.multipliers());
  effects_.reset(table_.levels(), rows_.size());
  branches_.clear();
  layers_.clear();
  for (const LevelTable::Column& column : table_.columns()) {
    const std::size_t first = branches_.size();
    for (std::size_t level = column.first; level < column.end; ++level) {
      if (level > column.first && table_.gene(level) == table_.gene(column.first)) continue;
      for (std::size_t k = 0; k < rows_.size(); ++k) effects_[level][k] = hoped(level, rows_[k]);
      branches_.push_back({level, hoped(level, 0) + dot(slack_prices_, effects_[level])});
    }
    const auto own = std::span(branches_).subspan(first);
    std::ranges::sort(own, {}, [](const Branch& b) { return std::pair(b.cost, b.level); });
    const double cheapest = own.front().cost;
    floor_ += cheapest;
    for (Branch& branch : own) branch.cost -= cheapest;
    const std::size_t runner_up = own[own.size() > 1].level;
    const double influence = std::abs(hoped(runner_up, 0) - hoped(own.front().level, 0));
    layers_.push_back({layers_.size(), first, branches_.size(), influence});
  }
  for (Layer& layer : layers_) {
    while (layer.end > layer.first + 1 && floor_ + branches_[layer.end - 1].cost >= best_merit_) {
      --layer.end;
    }
    if (layer.end == layer.first + 1) layer.influence = infinity;
  }
  // Large steps are decided first, and small ones fill the slack that is left.
  std::ranges::sort(layers_, {}, [](const Layer& l) { return std::pair(-l.influence, l.column); });
}

void LevelSearch::bound_the_rest() {
  const std::size_t depths = layers_.size();
  for (Matrix* matrix : {&sums_, &lowest_, &highest_}) matrix->reset(depths + 1, rows_.size());
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    sums_[0][k] = centre_->responses[rows_[k]];
    if (!model_.axes().empty()) {
      std::tie(lowest_[depths][k], highest_[depths][k]) = model_.extremes(rows_[k]);
    }
  }
  for (std::size_t depth = depths; depth-- > 0;) {
    const auto lowest = lowest_[depth], highest = highest_[depth];
    std::ranges::fill(lowest, infinity);
    std::ranges::fill(highest, -infinity);
    for (std::size_t b = layers_[depth].first; b < layers_[depth].end; ++b) {
      const auto effects = effects_[branches_[b].level];
      for (std::size_t k = 0; k < effects.size(); ++k) {
        lowest[k] = std::min(lowest[k], effects[k]);
        highest[k] = std::max(highest[k], effects[k]);
      }
    }
    add_scaled(lowest, 1, lowest_[depth + 1]);
    add_scaled(highest, 1, highest_[depth + 1]);
  }
}

bool LevelSearch::find(const Design& centre, double to_beat, double optimism) {
  centre_ = &centre;
  optimism_ = optimism;
  best_merit_ = to_beat;
  best_levels_.clear();
  find_rows(centre);
  lay_out(centre);
  if (!(floor_ < best_merit_)) return false;
  bound_the_rest();
  levels_.resize(layers_.size());

  // A growing limit on the cost spends the work evenly over all depths.
  const auto depths = static_cast<std::int64_t>(layers_.size());
  work_left_ = depths * (work_per_variable + 20 * std::ssize(rows_));
  for (cost_limit_ = 0; work_left_ > 0 && floor_ + cost_limit_ < best_merit_;) {
    least_skipped_ = infinity;
    descend(0, 0);
    cost_limit_ = std::max(1.7 * cost_limit_, least_skipped_);
  }
  if (work_left_ <= 0) sweep();
  return !best_levels_.empty();
}

// For tables too large to branch on: from the cheapest levels, moves one variable at a time while
// the price of a violation rises to the full penalty.
void LevelSearch::sweep() {
  const auto sums = sums_[layers_.size()];
  std::ranges::copy(sums_[0], sums.begin());
  for (const Layer& layer : layers_) {
    levels_[layer.column] = branches_[layer.first].level;
    add_scaled(sums, 1, effects_[levels_[layer.column]]);
  }
  double merit = 0;
  for (const double share : {3e-6, 1e-5, 3e-5, 1e-4, 1e-3, 1.0, 1.0}) {
    for (std::size_t depth = 0; depth < layers_.size(); ++depth) merit = improve(depth, share);
  }
  for (const std::size_t level : levels_) merit += hoped(level, 0);
  visit_leaf(centre_->objective() + merit);
}

// Gives one variable its best level, the others staying. Returns the penalty that is left.
double LevelSearch::improve(std::size_t depth, double price_share) {
  const Layer& layer = layers_[depth];
  const auto sums = sums_[layers_.size()], highest = highest_[depth], rest = highest_[depth + 1];
  std::size_t& level = levels_[layer.column];
  add_scaled(sums, -1, effects_[level]);
  at_risk_.clear();
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    if (sums[k] + (highest[k] - rest[k]) > 0) at_risk_.push_back(k);
  }
  double least_merit = infinity, its_penalty = infinity;
  for (std::size_t b = layer.first; b < layer.end; ++b) {
    const auto effects = effects_[branches_[b].level];
    double penalty = 0;
    for (const std::size_t k : at_risk_) {
      const double price = slack_prices_[k] + price_share * excess_prices_[k];
      penalty += price * std::max(sums[k] + effects[k], 0.0);
    }
    if (const double merit = hoped(branches_[b].level, 0) + penalty; merit < least_merit) {
      least_merit = merit;
      its_penalty = penalty;
      level = branches_[b].level;
    }
  }
  add_scaled(sums, 1, effects_[level]);
  return its_penalty;
}

void LevelSearch::descend(std::size_t depth, double cost) {
  const Layer& layer = layers_[depth];
  const auto before = sums_[depth], sums = sums_[depth + 1];
  const auto lowest = lowest_[depth + 1], highest = highest_[depth + 1];
  for (std::size_t b = layer.first; b < layer.end && work_left_ > 0; ++b) {
    const double total = cost + branches_[b].cost;
    if (floor_ + total >= best_merit_) return;
    if (total > cost_limit_) {
      least_skipped_ = std::min(least_skipped_, total);
      return;
    }
    work_left_ -= 4 + std::ssize(rows_);
    // The merit exceeds the Lagrangian by the worth of unavoidable slack and violation.
    const auto effects = effects_[branches_[b].level];
    double bound = floor_ + total;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      sums[k] = before[k] + effects[k];
      bound += excess_prices_[k] * std::max(sums[k] + lowest[k], 0.0) -
               slack_prices_[k] * std::min(sums[k] + highest[k], 0.0);
    }
    if (!(bound < best_merit_)) continue;
    levels_[layer.column] = branches_[b].level;
    depth + 1 < layers_.size() ? descend(depth + 1, total) : visit_leaf(bound);
  }
}

void LevelSearch::visit_leaf(double bound) {
  key_.clear();
  for (const std::size_t level : levels_) key_.push_back(table_.gene(level));
  work_left_ -= 4 * std::ssize(key_);
  if (tried_.contains(fingerprint(key_))) return;

  double merit = bound;
  std::span<const double> step;
  if (!model_.axes().empty()) {
    work_left_ -= work_per_program;
    responses_ = centre_->responses;
    for (const std::size_t level : levels_) responses_[0] += hoped(level, 0);
    for (std::size_t k = 0; k < rows_.size(); ++k) responses_[rows_[k]] = sums_[layers_.size()][k];
    step = model_.solve(responses_).step();
    // Leaving out the curvature errs on the hopeful side; the descent will tell.
    responses_[0] += dot(model_.slopes(0), step);
    for (const std::size_t j : rows_) responses_[j] += dot(model_.slopes(j), step);
    merit = prices_.merit(responses_);
  }
  if (!(merit < best_merit_)) return;
  best_merit_ = merit;
  best_levels_ = levels_;
  best_step_.assign(step.begin(), step.end());
}

}  // namespace apm::hybrid
