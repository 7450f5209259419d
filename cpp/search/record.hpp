#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "search/outcome.hpp"

namespace apm {

// The best design so far, with the objective and responses as the model gave them.
struct Incumbent {
  Status status = Status::failed;
  double objective = unknown;
  double violation = infinity;
  std::vector<double> values;  // empty until something is told
  std::vector<double> responses;
};

// The moments at which the incumbent improved, thinned once there are very many.
class History {
 public:
  struct Entry {
    std::uint64_t evaluations;
    double objective, violation;
  };

  void add(const Entry& entry);
  std::span<const Entry> entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

// Penalty coefficients at evenly spaced evaluations; the spacing doubles to bound the memory.
class PenaltyTrace {
 public:
  bool due(std::uint64_t evaluations) const { return evaluations >= next_; }
  void add(std::uint64_t evaluations, std::span<const double> coefficients);

  std::span<const std::uint64_t> evaluations() const { return evaluations_; }
  // One row per entry of evaluations().
  std::span<const double> coefficients() const { return coefficients_; }

 private:
  std::uint64_t spacing_ = 8, next_ = 8;
  std::vector<std::uint64_t> evaluations_;
  std::vector<double> coefficients_;
};

}  // namespace apm
