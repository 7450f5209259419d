#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "search/hybrid/design.hpp"
#include "search/hybrid/equality_planes.hpp"
#include "search/hybrid/penalty.hpp"
#include "search/hybrid/recipes.hpp"
#include "search/space.hpp"

namespace apm::hybrid {

// The global search: a steady-state population under adaptive penalties, in which each child
// competes with its own parent.
class Population {
 public:
  // A note is what ask() needs to hear back; it fits in this many bits.
  static constexpr int note_bits = 28;
  static constexpr std::uint32_t newcomer = (1 << note_bits) - 1;
  static constexpr std::size_t largest = 4000;

  Population(const Space& space, const Responses& responses, Random& random)
      : space_(space), random_(random), planes_(space, responses) {}

  void restart(std::size_t capacity);
  std::uint32_t ask(std::span<double> genes);
  // Takes the contents of `child` if it earns a place.
  void tell(std::uint32_t note, Design& child);

  std::size_t size() const { return members_.size(); }
  // The fittest evaluated member that has not been claimed before, if there is one.
  const Design* claim_start();
  const Design& best() const { return members_[ranking_.front()]; }
  const Design& median() const { return members_[ranking_[ranking_.size() / 2]]; }
  // Whether a feasible member is better than `design`.
  bool beats(const Design& design) const;
  std::size_t generations() const { return generations_; }
  // Generations since the population as a whole last advanced.
  std::size_t idle_generations() const { return idle_generations_; }
  // How far the better half lies from the best member, as a share of a variable's range.
  double extent() const;
  const Penalty& penalty() const { return penalty_; }

 private:
  struct Repair {
    std::uint32_t note;
    std::vector<double> genes;
  };

  bool queue_repair(std::uint32_t note, const Design& child);
  void admit(Design& design);
  void replace(std::size_t member, Design& child, Fitness fitness);
  void rank();
  void end_generation();
  std::size_t other_than(std::size_t first, std::size_t second);
  void recombine(const Recipe& recipe, std::size_t parent, std::span<double> genes);

  const Space& space_;
  Random& random_;
  EqualityPlanes planes_;
  Penalty penalty_;
  Recipes recipes_;
  std::size_t capacity_ = 0, next_parent_ = 0, children_ = 0;
  std::size_t generations_ = 0, idle_generations_ = 0;
  Design landmark_;
  std::vector<Design> members_;
  std::vector<Fitness> fitness_, ranked_fitness_;
  std::vector<std::size_t> ranking_;
  std::vector<bool> claimed_;
  std::vector<Repair> repairs_;
  std::vector<int> repairs_left_;               // for each member's latest child
  std::vector<std::vector<double>> displaced_;  // former members widen the differences
};

}  // namespace apm::hybrid
