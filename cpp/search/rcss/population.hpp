#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "search/outcome.hpp"
#include "search/rcss/standing.hpp"

namespace apm {

// A design with all that is needed to score it again under other coefficients.
struct Individual {
  std::vector<double> genes;
  std::vector<double> violations;
  Status status = Status::failed;
  double objective = unknown;
  double violation = infinity;

  void assign(std::span<const double> design, const Outcome& outcome,
              std::span<const Constraint> constraints);
  bool feasible() const { return violation == 0; }
};

// The members of the steady-state GA, ranked by the adaptive penalty of equations 1, 4 and 5.
class Population {
 public:
  explicit Population(std::size_t capacity) : capacity_(capacity) {}

  void define(std::size_t constraints);

  std::size_t size() const { return members_.size(); }
  bool full() const { return size() == capacity_; }
  // Until it is full. The ranks are valid after the next update().
  void add(const Individual& newcomer);

  // Equation 4 takes h from `best_feasible`, which is infinite while there is none.
  void update(double best_feasible);
  std::span<const double> coefficients() const { return coefficients_; }
  // Equation 1, for an evaluated design.
  double fitness(const Individual& individual) const;
  Standing standing(const Individual& individual) const;
  // Whether it is infeasible only in constraints that have no coefficient yet.
  bool unpunished(const Individual& individual) const;

  // Rank 0 is the best.
  std::span<const double> genes(std::size_t rank) const {
    return members_[ranking_[rank].member].genes;
  }
  Standing standing(std::size_t rank) const { return ranking_[rank].standing; }

  // Replaces the worst member, unless the offspring is no better or duplicates a member.
  bool offer(const Individual& offspring);

 private:
  struct Place {
    Standing standing;
    std::size_t member;
    auto operator<=>(const Place&) const = default;
  };

  std::size_t capacity_;
  std::vector<Individual> members_;
  std::vector<Place> ranking_;
  double h_ = 0;
  std::vector<double> coefficients_, mean_violations_;
};

}  // namespace apm
