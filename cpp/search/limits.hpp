#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "search/outcome.hpp"

namespace apm {

// What one response must satisfy: lower <= r <= upper, or |r - lower| <= tolerance where the two
// coincide. An infinite side is no constraint.
struct Limit {
  double lower = -infinity;
  double upper = 0;
  double tolerance = 0;
};

// Turns a model's responses into the signed constraints of a search, in the same order: one for
// each finite side or equality, divided by the size of a non-zero limit.
class Limits {
 public:
  explicit Limits(std::span<const Limit> limits);

  std::size_t responses() const { return responses_; }
  std::span<const Constraint> constraints() const { return constraints_; }
  // The response that a constraint comes from.
  std::size_t source(std::size_t constraint) const { return sides_[constraint].response; }

  // Failed if any number is not finite. The outcome is valid until the next call.
  Outcome judge(double objective, std::span<const double> responses);

 private:
  struct Side {
    std::size_t response;
    double limit, sign, scale, tolerance;
  };
  void add_side(std::size_t response, double limit, double sign, bool equality, double tolerance);

  std::size_t responses_;
  bool already_signed_ = true;
  std::vector<Side> sides_;
  std::vector<Constraint> constraints_;
  std::vector<double> signed_;
};

}  // namespace apm
