#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "search/outcome.hpp"
#include "search/rcss/penalty.hpp"
#include "search/rcss/standing.hpp"

namespace apm::paper {

// The members of the steady-state GA under the adaptive penalty of equations 1, 4 and 5.
//
// They are never sorted: selection only compares two members, a knock-out tree names the worst,
// and a hash table finds duplicates. So an insertion takes logarithmic time, an update linear.
class Population {
 public:
  Population(std::size_t capacity, std::size_t variables);

  void define(std::span<const Constraint> constraints);

  std::size_t size() const { return members_.size(); }
  bool full() const { return size() == capacity_; }
  // Until it is full. The standings are valid after the next update().
  void add(std::span<const double> genes, const Outcome& outcome);

  // Equation 4 takes h from `best_feasible`, which is infinite while there is none.
  void update(double best_feasible);
  std::span<const double> coefficients() const { return penalty_.coefficients(); }
  // Whether it is infeasible only in constraints that have no coefficient yet.
  bool unpunished(const Outcome& outcome, Standing standing) const {
    return standing == standing_of(h_) + 1 && !outcome.feasible() &&
           penalty_.of(outcome.constraints) == 0;
  }

  Standing standing(const Outcome& outcome) const { return penalty_.standing(outcome, h_); }
  Standing standing(std::size_t member) const { return tree_[capacity_ + member].standing; }
  Standing worst() const { return tree_[1].standing; }
  const double* genes(std::size_t member) const { return genes_.data() + member * variables_; }

  // Returns false, and changes nothing, if the design duplicates a member.
  bool replace_worst(std::span<const double> genes, const Outcome& outcome, Standing standing);

 private:
  using Index = std::uint32_t;
  static constexpr Index nobody = ~Index{0};

  struct Member {
    Status status;
    Index next_in_bucket;
    double objective, violation;
    std::uint64_t hash;
  };
  struct Node {
    Standing standing;
    std::size_t member;
  };

  Outcome outcome(std::size_t member) const;
  Index& bucket(std::uint64_t hash) { return buckets_[hash >> bucket_shift_]; }
  void store(std::size_t member, std::span<const double> genes, const Outcome& outcome,
             std::uint64_t hash);

  std::size_t capacity_, variables_;
  std::vector<Member> members_;
  std::vector<double> genes_, constraints_;  // a row per member
  std::vector<Index> buckets_;
  int bucket_shift_;
  // Node i holds the worse of nodes 2i and 2i + 1; the members are the last `capacity_` nodes.
  std::vector<Node> tree_;
  Penalty penalty_;
  double h_ = 0;
};

}  // namespace apm::paper
