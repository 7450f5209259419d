#pragma once

#include <cstddef>
#include <span>

namespace apm {

// Equations 3 and 5 of Lemonge et al. (2010): k_j = scale <v_j> / sum <v_l>^2. Each coefficient is
// raised to that value, never lowered. With no violation they stay as they are.
void raise_coefficients(double scale, std::span<const double> mean_violations,
                        std::span<double> coefficients);

// The scale of the coefficients is |h|. At h = 0 that would switch the penalty off, so the largest
// |f| of the population stands in, or else 1.
double penalty_scale(double h, double largest_magnitude);

// The sum of k_j v_j in equation 1.
inline double weighted_violation(std::span<const double> coefficients,
                                 std::span<const double> violations) {
  double sum = 0;
  for (std::size_t j = 0; j < violations.size(); ++j) sum += coefficients[j] * violations[j];
  return sum;
}

}  // namespace apm
