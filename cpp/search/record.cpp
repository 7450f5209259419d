#include "search/record.hpp"

namespace apm {
namespace {

constexpr std::size_t most_improvements = 1 << 14;
constexpr std::size_t most_samples = 256;
constexpr std::size_t most_coefficients = 1 << 17;

// Keeps rows 0, 2, 4, ... of a table.
template <class T>
void halve(std::vector<T>& table, std::size_t width) {
  const std::size_t kept = (table.size() / width + 1) / 2;
  for (std::size_t row = 1; row < kept; ++row) {
    std::copy_n(table.begin() + 2 * row * width, width, table.begin() + row * width);
  }
  table.resize(kept * width);
}

}  // namespace

void History::add(const Entry& entry) {
  if (entries_.size() == most_improvements) halve(entries_, 1);
  entries_.push_back(entry);
}

void PenaltyTrace::add(std::uint64_t evaluations, std::span<const double> coefficients) {
  if (!coefficients.empty()) {
    const std::size_t samples = evaluations_.size();
    if (samples >= most_samples || (samples >= 4 && coefficients_.size() >= most_coefficients)) {
      halve(evaluations_, 1);
      halve(coefficients_, coefficients.size());
      spacing_ *= 2;
    }
    evaluations_.push_back(evaluations);
    coefficients_.insert(coefficients_.end(), coefficients.begin(), coefficients.end());
  }
  next_ = evaluations + spacing_;
}

}  // namespace apm
