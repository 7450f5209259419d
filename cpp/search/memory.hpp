#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "search/outcome.hpp"
#include "search/space.hpp"

namespace apm {

// Stands for a design. A collision could only mislead a search, never reach a result.
std::uint64_t fingerprint(std::span<const double> genes);

// The outcomes of the most recent designs, in bounded memory.
class OutcomeCache {
 public:
  explicit OutcomeCache(std::size_t constraints);

  void store(std::uint64_t key, const Outcome& outcome);
  // The outcome is valid until the next store.
  std::optional<Outcome> find(std::uint64_t key) const;

 private:
  struct Entry {
    std::uint64_t key;
    std::uint64_t previous;  // the serial number of the next older entry in the bucket
    Status status;
    double objective, violation;
  };

  std::size_t width_, capacity_;
  std::uint64_t stored_ = 0;
  std::vector<std::uint64_t> newest_;  // per bucket; serial numbers start at 1
  std::vector<Entry> ring_;
  std::vector<double> constraints_;
};

// Which designs of a small, wholly discrete space have been tried.
class Checklist {
 public:
  static constexpr double largest_space = 1 << 20;

  explicit Checklist(const Space& space);

  bool complete() const { return remaining_ == 0; }
  // Returns whether the design was new.
  bool tick(std::span<const double> genes);
  // Writes an untried design; the list must not be complete.
  void pick_untried(Random& random, std::span<double> genes) const;

 private:
  std::vector<std::size_t> counts_;
  std::vector<double> lowest_;
  std::vector<bool> tried_;
  std::size_t remaining_;
};

}  // namespace apm
