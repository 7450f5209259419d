#include "search/hybrid/curvature.hpp"

namespace apm::hybrid {

void Curvature::reset(std::size_t size, double diagonal) {
  matrix_.reset(size, size);
  for (std::size_t i = 0; i < size; ++i) matrix_[i][i] = diagonal;
  product_.resize(size);
  updates_ = 0;
}

void Curvature::update(std::span<const double> step, std::span<double> change) {
  for (std::size_t i = 0; i < step.size(); ++i) product_[i] = dot(matrix_[i], step);
  double expected = dot(step, product_), found = dot(step, change);
  if (!(expected > 1e-300 && std::abs(found) < 1e300)) return;

  // Too much curvature shortens every step and is slow to unlearn, so the whole estimate shrinks
  // with it (Oren and Luenberger's self-scaling). The first guess is rescaled either way.
  const double ratio = found / expected;
  const double factor = updates_++ == 0 ? std::clamp(ratio, 0.03, 100.0)
                        : ratio > 0     ? std::clamp(ratio, 0.3, 1.0)
                                        : 0.5;
  for (double& cell : matrix_.cells()) cell *= factor;
  for (double& entry : product_) entry *= factor;
  expected *= factor;

  if (found < 0.2 * expected) {
    const double kept = 0.8 * expected / (expected - found);
    for (std::size_t i = 0; i < step.size(); ++i) {
      change[i] = kept * change[i] + (1 - kept) * product_[i];
    }
    found = 0.2 * expected;
  }
  for (std::size_t i = 0; i < step.size(); ++i) {
    add_scaled(matrix_[i], change[i] / found, change);
    add_scaled(matrix_[i], -product_[i] / expected, product_);
  }
}

double Curvature::rise(std::span<const double> step) const {
  double sum = 0;
  for (std::size_t i = 0; i < step.size(); ++i) sum += step[i] * dot(matrix_[i], step);
  return sum / 2;
}

double Curvature::largest() const {
  double largest = 0;
  for (std::size_t i = 0; i < matrix_.rows(); ++i) largest = std::max(largest, matrix_[i][i]);
  return largest;
}

}  // namespace apm::hybrid
