#pragma once

#include <span>
#include <vector>

#include "search/hybrid/matrix.hpp"
#include "search/variable.hpp"

namespace apm::hybrid {

// Predicts the effects of catalogue rows from those measured at a few others. An effect is fitted
// as (exp(k.x) - 1) / t, with x a row's change in properties. Properties are on a log scale, so
// that is exact where a response is a product of their powers, plus a constant.
class RowFit {
 public:
  // `rows` starts with the `measured` ones. Returns whether those are enough to check a fit.
  bool prepare(const Variable& catalogue, double here, std::span<const double> rows,
               std::size_t measured);
  // Takes an effect per row, and fills in the unmeasured ones. Returns the share of the measured
  // effects that the fit leaves unexplained.
  double extend(std::span<double> effects);

 private:
  double fit(std::span<const double> effects, double bend);

  std::size_t measured_ = 0, rank_ = 0;
  Matrix basis_;  // combinations of properties by row, orthonormal over the measured rows
  std::vector<double> straightened_, coefficients_;
};

}  // namespace apm::hybrid
