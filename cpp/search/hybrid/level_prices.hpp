#pragma once

#include <span>
#include <vector>

#include "search/hybrid/level_table.hpp"
#include "search/hybrid/local_model.hpp"

namespace apm::hybrid {

// What a unit of each constraint is worth in the problem that a level table and a local model
// pose together.
class LevelPrices {
 public:
  void update(const Design& centre, const LevelTable& table, const LocalModel& model);

  // The price of a violation, so high that feasibility comes first; one for the objective.
  std::span<const double> penalties() const { return penalties_; }
  // Lagrange multipliers of the linear relaxation; one for the objective.
  std::span<const double> multipliers() const { return multipliers_; }
  double objective_scale() const { return sizes_[0]; }
  double merit(std::span<const double> responses) const;

 private:
  void choose_rows(const Design& centre, const LevelTable& table, const LocalModel& model);
  void solve_dual(const Design& centre, const LevelTable& table, const LocalModel& model);

  std::vector<double> sizes_, penalties_, multipliers_;
  std::vector<std::size_t> rows_;
  QuadraticProgram dual_;
  Matrix dual_rows_, no_curvature_;
};

}  // namespace apm::hybrid
