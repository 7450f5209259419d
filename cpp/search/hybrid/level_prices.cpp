#include "search/hybrid/level_prices.hpp"

#include <algorithm>

namespace apm::hybrid {
namespace {

constexpr double violation_price = 1e4;

}  // namespace

void LevelPrices::update(const Design& centre, const LevelTable& table, const LocalModel& model) {
  choose_rows(centre, table, model);
  if (sizes_[0] == 0) sizes_[0] = 1;
  penalties_.assign(sizes_.size(), 1.0);
  for (std::size_t j = 1; j < sizes_.size(); ++j) {
    penalties_[j] = sizes_[j] > 0 ? violation_price * sizes_[0] / sizes_[j] : 0;
  }
  multipliers_.assign(sizes_.size(), 0.0);
  multipliers_[0] = 1;
  if (!rows_.empty()) solve_dual(centre, table, model);
}

double LevelPrices::merit(std::span<const double> responses) const {
  double sum = responses[0];
  for (std::size_t j = 1; j < responses.size(); ++j) {
    sum += penalties_[j] * std::max(responses[j], 0.0);
  }
  return sum;
}

// Any multipliers give a valid bound, so only the constraints nearest their limits get one.
void LevelPrices::choose_rows(const Design& centre, const LevelTable& table,
                              const LocalModel& model) {
  sizes_.assign(centre.responses.size(), 0.0);
  for (std::size_t j = 0; j < sizes_.size() && !model.axes().empty(); ++j)
    sizes_[j] = model.size(j);
  for (std::size_t level = 0; level < table.levels(); ++level) {
    for (std::size_t j = 0; j < sizes_.size(); ++j) {
      sizes_[j] = std::max(sizes_[j], std::abs(table.effects(level)[j]));
    }
  }
  const auto nearness = [&](std::size_t j) { return centre.responses[j] / sizes_[j]; };
  rows_.clear();
  for (std::size_t j = 1; j < sizes_.size(); ++j) {
    if (sizes_[j] > 0 && nearness(j) > -2) rows_.push_back(j);
  }
  std::ranges::stable_sort(rows_, std::greater{}, nearness);
  const std::size_t variables = table.columns().size() + model.axes().size();
  rows_.resize(std::min({rows_.size(), 6 + 2 * variables, std::size_t{100}}));
}

// Maximises  sum_j y_j g_j + sum_i t_i  where t_i is at most the Lagrangian effect of every level
// of variable i. A real variable counts as two levels, the ends of its trust region.
void LevelPrices::solve_dual(const Design& centre, const LevelTable& table,
                             const LocalModel& model) {
  const std::size_t axes = model.axes().size(), priced = rows_.size();
  const std::size_t unknowns = priced + table.columns().size() + axes;
  dual_rows_.reset(1 + table.levels() + 2 * axes, unknowns);
  std::vector<double> constants{0}, lower(unknowns, -1e9), upper(unknowns, 0.0);
  std::ranges::fill(dual_rows_[0], -1.0);
  for (std::size_t k = 0; k < priced; ++k) {
    dual_rows_[0][k] = -std::min(centre.responses[rows_[k]] / sizes_[rows_[k]], 1e3);
    lower[k] = 0;
    upper[k] = violation_price;
  }
  const auto add_level = [&](std::size_t variable, auto effect) {
    const auto row = dual_rows_[constants.size()];
    for (std::size_t k = 0; k < priced; ++k) row[k] = -effect(rows_[k]) / sizes_[rows_[k]];
    row[priced + variable] = 1;
    constants.push_back(-effect(0) / sizes_[0]);
  };
  std::size_t variable = 0;
  for (const LevelTable::Column& column : table.columns()) {
    for (std::size_t level = column.first + 1; level < column.end; ++level) {
      add_level(variable, [&](std::size_t j) { return table.effects(level)[j]; });
    }
    ++variable;
  }
  for (std::size_t i = 0; i < axes; ++i) {
    for (const double step : {model.lower()[i], model.upper()[i]}) {
      add_level(variable + i, [&](std::size_t j) { return step * model.slopes(j)[i]; });
    }
  }

  std::vector<double> row_sizes(constants.size(), 1.0);
  constants.resize(dual_rows_.rows());
  row_sizes.resize(dual_rows_.rows());
  no_curvature_.reset(unknowns, unknowns);
  dual_.prepare(no_curvature_, dual_rows_, row_sizes, 10);
  dual_.solve(constants, lower, upper);
  for (std::size_t k = 0; k < priced; ++k) {
    multipliers_[rows_[k]] = dual_.step()[k] * sizes_[0] / sizes_[rows_[k]];
  }
}

}  // namespace apm::hybrid
