#include "search/hybrid/row_fit.hpp"

#include <algorithm>
#include <utility>

namespace apm::hybrid {
namespace {

constexpr std::size_t most_terms = 4, spare_measurements = 2;

}  // namespace

// Gram-Schmidt, taking the property with the most variation left at each turn.
bool RowFit::prepare(const Variable& catalogue, double here, std::span<const double> rows,
                     std::size_t measured) {
  const auto origin = catalogue.properties(here);
  basis_.reset(origin.size(), rows.size());
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const auto properties = catalogue.properties(rows[r]);
    for (std::size_t p = 0; p < origin.size(); ++p) basis_[p][r] = properties[p] - origin[p];
  }
  measured_ = measured;
  const auto overlap = [&](std::size_t p, std::size_t q) {
    return dot(basis_[p].first(measured), basis_[q]);
  };
  double first_norm = 0;
  const std::size_t terms = std::min(most_terms, origin.size());
  for (rank_ = 0; rank_ < terms && rank_ + spare_measurements < measured; ++rank_) {
    std::size_t pivot = rank_;
    for (std::size_t p = rank_ + 1; p < origin.size(); ++p) {
      if (overlap(p, p) > overlap(pivot, pivot)) pivot = p;
    }
    const double norm = std::sqrt(overlap(pivot, pivot));
    first_norm = std::max(first_norm, norm);
    if (!(norm > 1e-3 * first_norm)) break;
    if (pivot != rank_) std::ranges::swap_ranges(basis_[pivot], basis_[rank_]);
    for (double& entry : basis_[rank_]) entry /= norm;
    for (std::size_t p = rank_ + 1; p < origin.size(); ++p) {
      add_scaled(basis_[p], -overlap(p, rank_), basis_[rank_]);
    }
  }
  return rank_ > 0;
}

// For a given t the fit is linear in log(1 + t effect). Returns its relative residual.
double RowFit::fit(std::span<const double> effects, double bend) {
  straightened_.resize(measured_);
  for (std::size_t r = 0; r < measured_; ++r) straightened_[r] = std::log1p(bend * effects[r]);
  const double total = dot(straightened_, straightened_);
  coefficients_.resize(rank_);
  for (std::size_t k = 0; k < rank_; ++k) {
    coefficients_[k] = dot(straightened_, basis_[k]);
    add_scaled(straightened_, -coefficients_[k], basis_[k]);
  }
  return std::sqrt(dot(straightened_, straightened_) / total);
}

double RowFit::extend(std::span<double> effects) {
  const auto [least, most] = std::ranges::minmax(effects.first(measured_));
  const double size = std::max(-least, most);
  if (!(size > 1e-140 && size < 1e140)) {
    std::ranges::fill(effects.subspan(measured_), 0.0);
    return size < 1 ? 0 : 1;
  }
  // Golden-section search, over the values of t for which every logarithm exists.
  double low = -0.999 / std::max(most, size / 30), high = 0.999 / std::max(-least, size / 30);
  const auto bend_at = [&](double share) { return low + share * (high - low) + 1e-9 / size; };
  constexpr double golden = 0.6180339887498949;
  double left = fit(effects, bend_at(1 - golden)), right = fit(effects, bend_at(golden));
  for (int step = 0; step < 14; ++step) {
    if (left < right) {
      high = bend_at(golden);
      right = std::exchange(left, fit(effects, bend_at(1 - golden)));
    } else {
      low = bend_at(1 - golden);
      left = std::exchange(right, fit(effects, bend_at(golden)));
    }
  }
  const double bend = bend_at(0.5), unexplained = fit(effects, bend);
  for (std::size_t r = measured_; r < effects.size(); ++r) {
    double exponent = 0;
    for (std::size_t k = 0; k < rank_; ++k) exponent += coefficients_[k] * basis_[k][r];
    effects[r] = std::expm1(std::min(exponent, 20.0)) / bend;
  }
  return unexplained;
}

}  // namespace apm::hybrid
