#pragma once

#include <array>
#include <cstdint>

#include "search/random.hpp"

namespace apm::hybrid {

enum class Move : std::uint8_t { toward_best, from_random, mutation };

// How one child is made. It is coarse enough to travel in a ticket.
struct Recipe {
  static constexpr int bits = 16;
  static constexpr double notches = 127;

  Move move;
  double scale;      // F of differential evolution
  double crossover;  // CR

  std::uint32_t packed() const {
    return static_cast<std::uint32_t>(move) << 14 |
           static_cast<std::uint32_t>(scale * notches + 0.5) << 7 |
           static_cast<std::uint32_t>(crossover * notches + 0.5);
  }
  static Recipe unpack(std::uint32_t word) {
    return {static_cast<Move>(word >> 14 & 3), (word >> 7 & 127) / notches, (word & 127) / notches};
  }
};

// Draws recipes near those that recently made children better than their parents (success-history
// adaptation, as in SHADE), and shares the moves out by their success.
class Recipes {
 public:
  Recipe draw(Random& random) const;
  // `gain` is how many ranks the child rose above its parent.
  void record(const Recipe& recipe, double gain);
  void end_generation();

 private:
  struct Centre {
    double scale, crossover;
  };
  struct Tally {
    double gain = 1, tries = 1;
  };

  std::array<Centre, 6> centres_{
      {{0.5, 0.9}, {0.5, 0.5}, {0.7, 0.9}, {0.5, 0.2}, {0.6, 0.9}, {0.5, 0.5}}};
  std::size_t oldest_ = 0;
  std::array<Tally, 3> tallies_;
  std::array<double, 3> shares_{0.7, 0.2, 0.1};
  double gains_ = 0, scales_ = 0, squared_scales_ = 0, crossovers_ = 0;
};

}  // namespace apm::hybrid
