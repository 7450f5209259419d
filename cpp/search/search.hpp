#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "search/outcome.hpp"
#include "search/space.hpp"

namespace apm {

// A search's own note on a design it proposed; it comes back with the outcome.
using Ticket = std::uint64_t;
// Marks a design that the search did not propose: a starting point or a stored evaluation.
inline constexpr Ticket unsolicited = ~Ticket{0};

// Proposes designs and is told their outcomes: several at once, in any order, some never.
class Search {
 public:
  virtual ~Search() = default;

  // Called once, before the first evaluated outcome. Rejections and failures may come earlier.
  virtual void define(std::span<const Constraint> constraints) = 0;
  // Writes valid genes. It never waits, however many outcomes are outstanding.
  virtual Ticket ask(std::span<double> genes) = 0;
  virtual void tell(Ticket ticket, std::span<const double> genes, const Outcome& outcome) = 0;

  // Ends a run that has no budget of its own.
  virtual bool converged() const = 0;
  // Whether a repeated design is answered from memory instead of being evaluated and counted.
  virtual bool skips_repeats() const { return false; }
  // One coefficient per constraint, or empty for a method without penalties.
  virtual std::span<const double> penalties() const { return {}; }
};

// All that a search may know of a problem. The space outlives the search.
struct SearchSetup {
  const Space& space;
  std::uint64_t budget;
  std::uint64_t seed;
};

// A method with its options bound.
struct Method {
  std::function<std::unique_ptr<Search>(const SearchSetup&)> start;
};

}  // namespace apm
