#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "search/random.hpp"
#include "search/rcss/penalty.hpp"
#include "search/rcss/standing.hpp"

// The two ways in which the baselines order a generation. Each writes the members' indices to
// `order`, the best first.
namespace apm::paper {

// The generational adaptive penalty: equations 1 to 3 of Lemonge et al. (2010).
class PenaltyRanking {
 public:
  void define(std::span<const Constraint> constraints) { penalty_ = Penalty(constraints); }
  void rank(std::span<const Outcome> members, Random& random, std::span<std::size_t> order);
  std::span<const double> penalties() const { return penalty_.coefficients(); }

 private:
  Penalty penalty_;
  std::vector<Standing> standings_;
};

// Runarsson and Yao (2000): a bubble sort that compares objectives if both neighbours are feasible
// or else with the given probability, and otherwise sums of squared violations.
class StochasticRanking {
 public:
  explicit StochasticRanking(double objective_probability) : probability_(objective_probability) {}

  void define(std::span<const Constraint> constraints) {
    constraints_.assign(constraints.begin(), constraints.end());
  }
  void rank(std::span<const Outcome> members, Random& random, std::span<std::size_t> order);
  std::span<const double> penalties() const { return {}; }

 private:
  struct Entry {
    Standing objective;
    Standing violation;  // zero if feasible
    std::size_t member;
  };
  Entry entry(const Outcome& outcome, std::size_t member) const;
  // Returns whether any pair was swapped.
  bool sweep(Random& random);

  double probability_;
  std::vector<Constraint> constraints_;
  std::vector<Entry> entries_;
};

}  // namespace apm::paper
