#include "search/rcss/penalty.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace apm {

void raise_coefficients(double scale, std::span<const double> mean_violations,
                        std::span<double> coefficients) {
  constexpr double huge = std::numeric_limits<double>::max();
  double largest = 0;
  for (const double mean : mean_violations) largest = std::max(largest, std::min(mean, huge));
  if (largest == 0) return;

  // Dividing by the largest mean first keeps the squares from overflowing or vanishing.
  const auto share = [&](double mean) { return std::min(mean, huge) / largest; };
  double squares = 0;
  for (const double mean : mean_violations) squares += share(mean) * share(mean);
  const double unit = std::min(scale / largest, huge) / squares;
  for (std::size_t j = 0; j < coefficients.size(); ++j) {
    coefficients[j] = std::max(coefficients[j], unit * share(mean_violations[j]));
  }
}

double penalty_scale(double h, double largest_magnitude) {
  if (h != 0) return std::abs(h);
  return largest_magnitude > 0 ? largest_magnitude : 1;
}

}  // namespace apm
