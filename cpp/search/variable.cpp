#include "search/variable.hpp"

#include <functional>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace apm {
namespace {

void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

}  // namespace

Variable Variable::real(double low, double high, bool log) {
  require(low <= high && std::isfinite(high - low), "a real needs finite bounds with low <= high");
  require(!log || low > 0, "a log-scaled real needs low > 0");
  Variable made(Kind::real, log ? std::log(low) : low, log ? std::log(high) : high);
  made.log_ = log;
  made.lowest_value_ = low;
  made.highest_value_ = high;
  return made;
}

Variable Variable::grid(double origin, double stride, double divisor, double count, bool log) {
  require(count >= 1 && count <= 0x1p52 && count == std::floor(count),
          "a grid needs between 1 and 2^52 values");
  require(stride > 0 && divisor > 0 && std::isfinite((origin + (count - 1) * stride) / divisor),
          "a grid needs finite, increasing values");
  require(!log || origin > 0, "a log-scaled grid needs positive values");
  Variable made(Kind::grid, 0, count - 1);
  made.log_ = log;
  made.origin_ = origin;
  made.stride_ = stride;
  made.divisor_ = divisor;
  return made;
}

Variable Variable::table(std::vector<double> values) {
  require(!values.empty() && std::ranges::all_of(values, [](double v) { return std::isfinite(v); }),
          "a table needs at least one value, all finite");
  require(std::ranges::adjacent_find(values, std::greater_equal{}) == values.end(),
          "a table needs increasing values");
  Variable made(Kind::table, 0, static_cast<double>(values.size() - 1));
  made.numbers_ = std::move(values);
  return made;
}

Variable Variable::choice(std::size_t count) {
  require(count > 0, "a choice needs at least one option");
  return {Kind::choice, 0, static_cast<double>(count - 1)};
}

Variable Variable::catalogue(std::size_t count, std::vector<double> properties) {
  require(count > 0 && !properties.empty() && properties.size() % count == 0,
          "a catalogue needs rows with the same, non-zero number of properties");
  require(std::ranges::all_of(properties, [](double v) { return std::abs(v) < 1e150; }),
          "a catalogue needs finite properties");
  Variable made(Kind::catalogue, 0, static_cast<double>(count - 1));
  made.numbers_ = std::move(properties);
  return made;
}

double Variable::exponential(double gene) const {
  // exp(log(x)) is not always x, and a bound must be passed exactly.
  if (gene <= low_) return lowest_value_;
  if (gene >= high_) return highest_value_;
  return std::clamp(std::exp(gene), lowest_value_, highest_value_);
}

double Variable::gene(double value) const {
  switch (kind_) {
    case Kind::real:
      return snap(log_ ? std::log(value) : value);
    case Kind::grid:
      return snap((value * divisor_ - origin_) / stride_);
    case Kind::table: {
      auto entry = std::lower_bound(numbers_.begin(), numbers_.end() - 1, value);
      if (entry != numbers_.begin() && value - entry[-1] < *entry - value) --entry;
      return static_cast<double>(entry - numbers_.begin());
    }
    default:
      return snap(value);
  }
}

double Variable::at_quantile(double quantile) const {
  if (!discrete()) return std::min(low_ + quantile * range(), high_);
  if (log_) return gene(value(low_) * std::pow(value(high_) / value(low_), quantile));
  return snap(quantile * (high_ + 1) - 0.5);
}

std::span<const double> Variable::properties(double row) const {
  const std::size_t width = numbers_.size() / count();
  return std::span(numbers_).subspan(static_cast<std::size_t>(row) * width, width);
}

double Variable::distance(std::size_t row, std::span<const double> properties) const {
  const double* own = numbers_.data() + row * properties.size();
  double sum = 0;
  for (std::size_t k = 0; k < properties.size(); ++k) {
    sum += (own[k] - properties[k]) * (own[k] - properties[k]);
  }
  return sum;
}

std::span<const double> Variable::similar_rows(double row, std::size_t most) const {
  similar_.resize(count());
  const auto own = static_cast<std::size_t>(row);
  std::vector<double>& similar = similar_[own];
  if (similar.empty()) {
    std::vector<std::pair<double, std::size_t>> others;
    for (std::size_t other = 0; other < count(); ++other) {
      if (other != own) others.emplace_back(distance(other, properties(row)), other);
    }
    const std::size_t kept = std::min(most_related, others.size());
    std::partial_sort(others.begin(), others.begin() + kept, others.end());
    for (std::size_t k = 0; k < kept; ++k) similar.push_back(static_cast<double>(others[k].second));
  }
  return std::span(similar).first(std::min(most, similar.size()));
}

}  // namespace apm
