#pragma once

#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "search/hybrid/level_prices.hpp"

namespace apm::hybrid {

// Branch and bound on a level table, with a bounded amount of work. Levels are tried in order of
// their Lagrangian cost, and each full choice gets the best step of the real variables.
class LevelSearch {
 public:
  LevelSearch(const LevelTable& table, LocalModel& model, const LevelPrices& prices)
      : table_(table), model_(model), prices_(prices) {}

  // Looks for an untried choice whose merit is predicted below `to_beat`. Every effect is taken
  // to be better than tabled by `optimism` times its likely error.
  bool find(const Design& centre, double to_beat, double optimism);
  // One level per column, and the step along the model's axes.
  std::span<const std::size_t> levels() const { return best_levels_; }
  std::span<const double> step() const { return best_step_; }

  void mark_tried(std::span<const double> genes);
  void forget_tried() { tried_.clear(); }

 private:
  struct Branch {
    std::size_t level;
    double cost;  // the Lagrangian, above that of the column's cheapest level
  };
  struct Layer {
    std::size_t column, first, end;  // a range of branches
    double influence;
  };

  double hoped(std::size_t level, std::size_t response) const;
  void find_rows(const Design& centre);
  void lay_out(const Design& centre);
  void bound_the_rest();
  void descend(std::size_t depth, double cost);
  void sweep();
  double improve(std::size_t depth, double price_share);
  void visit_leaf(double bound);

  const LevelTable& table_;
  LocalModel& model_;
  const LevelPrices& prices_;
  std::unordered_set<std::uint64_t> tried_;

  std::vector<std::size_t> rows_;  // the constraints that some choice violates
  std::vector<Branch> branches_;
  std::vector<Layer> layers_;
  Matrix effects_;                  // per level, on rows_
  Matrix sums_, lowest_, highest_;  // per depth: so far, and the extremes of what is to come
  std::vector<double> slack_prices_, excess_prices_, responses_, rise_, key_;
  std::vector<std::size_t> levels_, best_levels_, at_risk_;
  std::vector<double> best_step_;
  const Design* centre_ = nullptr;
  double optimism_ = 0, floor_ = 0, best_merit_ = 0, cost_limit_ = 0, least_skipped_ = 0;
  std::int64_t work_left_ = 0;
};

}  // namespace apm::hybrid
