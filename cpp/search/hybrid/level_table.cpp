#include "search/hybrid/level_table.hpp"

#include <algorithm>

namespace apm::hybrid {
namespace {

constexpr std::size_t most_options = 24, most_predictions = 200'000;
constexpr double first_error = 0.1, fit_tolerance = 0.1;

// The curve through zero and two measured points: a hyperbola, which is exact for a line, a
// reciprocal and a truss's response to one area, held back short of its pole; or a parabola if the
// response turns.
double extend(double x, double x1, double y1, double x2, double y2) {
  const double slope1 = y1 / x1, slope2 = y2 / x2, along = (x - x1) / (x2 - x1);
  if (!(slope1 * slope2 > 0)) return x * (slope1 + along * (slope2 - slope1));
  return x * slope1 / std::max(1 + along * (slope1 / slope2 - 1), 0.02);
}

}  // namespace

void LevelTable::add_probe(const Design& centre, std::size_t variable, double gene) {
  probes_.add(centre.genes)[variable] = gene;
  probed_variables_.push_back(variable);
}

void LevelTable::plan_ordered(const Design& centre, std::size_t variable, double radius) {
  const Variable& kind = context_.space[variable];
  const double here = centre.genes[variable];
  const double reach = std::max(3.0, std::round(radius * kind.range()));
  const double stride = std::max(1.0, std::round(reach / 5));
  coarse_ = coarse_ || stride > 1;

  for (const double side : {1.0, -1.0}) {
    const double room = side > 0 ? kind.high() - here : here - kind.low();
    if (room == 0) continue;
    add_probe(centre, variable, here + side * std::min(stride, room));
    // Every value nearby, and fewer with distance.
    const double farthest = std::min(reach, room);
    for (double offset = std::ceil(stride / 8); offset < farthest;) {
      genes_.push_back(here + side * offset);
      offset = std::max(offset + 1, std::round(offset * 1.4));
    }
    genes_.push_back(here + side * farthest);
  }
}

void LevelTable::plan_unordered(const Design& centre, std::size_t variable, double radius) {
  const Variable& kind = context_.space[variable];
  const auto add_level = [&, first = columns_.back().first](double gene) {
    const bool is_new = std::find(genes_.begin() + first, genes_.end(), gene) == genes_.end();
    if (is_new) genes_.push_back(gene);
    return is_new;
  };
  const auto offer = [&](double gene) {
    if (add_level(gene)) add_probe(centre, variable, gene);
  };
  const double here = centre.genes[variable];
  if (kind.kind() == Variable::Kind::catalogue) {
    const double reach = std::round(radius * kind.range());
    const bool far = reach > Variable::most_similar;
    coarse_ = coarse_ || far;
    const auto similar = kind.similar_rows(here);
    for (const double row : similar.first(far ? 2 : similar.size())) offer(row);
    for (double offset = reach; far && offset > reach / 10; offset /= 3) {
      for (const double side : {1.0, -1.0}) offer(kind.snap(here + side * offset));
    }
    for (const double row : kind.similar_rows(here, predicted_rows_)) add_level(row);
  } else if (kind.range() <= most_options) {
    for (double option = kind.low(); option <= kind.high(); ++option) offer(option);
  } else {
    for (std::size_t k = 0; k < most_options; ++k) offer(kind.sample(context_.random));
  }
}

Task<bool> LevelTable::build(const Design& centre, std::span<const std::size_t> variables,
                             double radius) {
  probes_.clear();
  probed_variables_.clear();
  columns_.clear();
  genes_.clear();
  coarse_ = false;
  const std::size_t affordable = most_predictions / (variables.size() * centre.responses.size());
  predicted_rows_ = affordable > Variable::most_similar ? affordable : 0;
  for (const std::size_t variable : variables) {
    columns_.push_back({variable, genes_.size(), 0});
    genes_.push_back(centre.genes[variable]);
    context_.space[variable].ordered() ? plan_ordered(centre, variable, radius)
                                       : plan_unordered(centre, variable, radius);
    columns_.back().end = genes_.size();
  }
  co_await probes_.evaluated();

  moves_.resize(probes_.size());
  for (std::size_t k = 0; k < moves_.size(); ++k) std::swap(moves_[k], probes_[k]);

  effects_.reset(genes_.size(), centre.responses.size());
  errors_.resize(centre.responses.size(), first_error);
  best_probe_ = centre;
  std::vector<Design*> measured;
  std::size_t move = 0;
  for (const Column& column : columns_) {
    measured.clear();
    for (; move < moves_.size() && probed_variables_[move] == column.variable; ++move) {
      bool known = moves_[move].evaluated();
      if (moves_[move].status == Status::rejected) known = co_await complete(centre, move);
      if (known) measured.push_back(&moves_[move]);
      if (moves_[move].beats(best_probe_)) best_probe_ = moves_[move];
    }
    fill_column(centre, column, measured);
  }
  co_return std::ranges::all_of(effects_.cells(), [](double e) { return std::abs(e) < 1e140; });
}

// Fills in the costly responses of a rejected move, for free if the opposite move was evaluated.
Task<bool> LevelTable::complete(const Design& centre, std::size_t move) {
  Design& own = moves_[move];
  if (own.violation == infinity) co_return false;
  const std::size_t variable = probed_variables_[move];
  const Variable& kind = context_.space[variable];
  const auto offset = [&](const Design& design) {
    return kind.value(design.genes[variable]) - kind.value(centre.genes[variable]);
  };
  for (const std::size_t other : {move - 1, move + 1}) {
    if (!kind.ordered() || other >= moves_.size() || probed_variables_[other] != variable) continue;
    if (!moves_[other].evaluated()) continue;
    for (std::size_t j = 0; j < own.responses.size(); ++j) {
      if (!std::isnan(own.responses[j])) continue;
      const double slope =
          (moves_[other].responses[j] - centre.responses[j]) / offset(moves_[other]);
      own.responses[j] = centre.responses[j] + slope * offset(own);
    }
    co_return true;
  }
  co_return co_await precheck_.estimate(centre, moves_, move, slopes_);
}

// Tables the rows that were not measured, unless the measured ones contradict the fit.
bool LevelTable::predict_rows(const Design& centre, const Column& column,
                              std::span<Design*> measured) {
  fitted_rows_.clear();
  fitted_levels_.clear();
  for (const Design* design : measured) fitted_rows_.push_back(design->genes[column.variable]);
  for (std::size_t level = column.first + 1; level < column.end; ++level) {
    if (std::ranges::count(fitted_rows_, genes_[level]) > 0) continue;
    fitted_rows_.push_back(genes_[level]);
    fitted_levels_.push_back(level);
  }
  const Variable& kind = context_.space[column.variable];
  const std::size_t known = measured.size();
  if (fitted_levels_.empty() || !fit_.prepare(kind, genes_[column.first], fitted_rows_, known)) {
    return false;
  }
  fitted_effects_.resize(fitted_rows_.size());
  for (std::size_t j = 0; j < centre.responses.size(); ++j) {
    for (std::size_t r = 0; r < known; ++r) {
      fitted_effects_[r] = measured[r]->responses[j] - centre.responses[j];
    }
    if (!(fit_.extend(fitted_effects_) < fit_tolerance)) return false;
    for (std::size_t r = 0; r < fitted_levels_.size(); ++r) {
      effects_[fitted_levels_[r]][j] = fitted_effects_[known + r];
    }
  }
  return true;
}

void LevelTable::fill_column(const Design& centre, const Column& column,
                             std::span<Design*> measured) {
  const Variable& kind = context_.space[column.variable];
  const double here = genes_[column.first];
  const auto gene_of = [&](const Design* design) { return design->genes[column.variable]; };
  const auto offset = [&](double gene) { return kind.value(gene) - kind.value(here); };

  const bool predicted =
      kind.kind() == Variable::Kind::catalogue && predict_rows(centre, column, measured);
  for (std::size_t level = column.first + 1; level < column.end; ++level) {
    const auto effects = effects_[level];
    const auto exact = std::ranges::find(measured, genes_[level], gene_of);
    if (exact != measured.end()) {
      std::ranges::copy((*exact)->responses, effects.begin());
      add_scaled(effects, -1, centre.responses);
    } else if (kind.ordered() && !measured.empty()) {
      const Design &a = *measured.front(), &b = *measured.back();
      const double x = offset(genes_[level]), xa = offset(gene_of(&a)), xb = offset(gene_of(&b));
      for (std::size_t j = 0; j < effects.size(); ++j) {
        const double ya = a.responses[j] - centre.responses[j];
        const double yb = b.responses[j] - centre.responses[j];
        effects[j] = &a == &b ? ya * x / xa : extend(x, xa, ya, xb, yb);
      }
    } else if (!predicted) {
      std::ranges::fill(effects, 0.0);
      genes_[level] = here;  // nothing is known, so the level is no move
    }
  }
}

void LevelTable::correct(std::span<const std::size_t> levels, std::span<const double> residuals) {
  for (std::size_t j = 0; j < residuals.size(); ++j) {
    double total = 0;
    for (const std::size_t level : levels) total += std::abs(effects_[level][j]);
    if (!(total > 0 && std::abs(residuals[j]) < 1e140)) continue;
    errors_[j] += 0.3 * (std::min(std::abs(residuals[j]) / total, 0.5) - errors_[j]);

    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const Column& column = columns_[c];
      const double share = residuals[j] * std::abs(effects_[levels[c]][j]) / total;
      if (share == 0) continue;
      if (!context_.space[column.variable].ordered()) {
        effects_[levels[c]][j] += share;
        continue;
      }
      const double here = genes_[column.first], per_index = 1 / (genes_[levels[c]] - here);
      for (std::size_t level = column.first + 1; level < column.end; ++level) {
        const double along = std::clamp((genes_[level] - here) * per_index, 0.0, 1.5);
        effects_[level][j] += share * along * along;  // what it misses is of second order
      }
    }
  }
}

}  // namespace apm::hybrid
