#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "search/random.hpp"

namespace apm {

// One design variable. A search works on its gene; a model receives its value.
//
//   kind       gene                         value
//   real       the value, or its logarithm  a number between the bounds
//   grid       an index                     (origin + index * stride) / divisor
//   table      an index                     the entry of an increasing list
//   choice     an index with no order       the index
//   catalogue  an index of a row            the index
class Variable {
 public:
  enum class Kind { real, grid, table, choice, catalogue };

  static Variable real(double low, double high, bool log = false);
  // Whole numbers for origin and stride over a power of ten give exact decimals. `log` only makes
  // sampling uniform in the logarithm of the value.
  static Variable grid(double origin, double stride, double divisor, double count,
                       bool log = false);
  static Variable integer(double low, double high) { return grid(low, 1, 1, high - low + 1); }
  static Variable table(std::vector<double> values);
  static Variable choice(std::size_t count);
  // `properties` holds `count` rows of equal length, scaled so that distances are comparable.
  static Variable catalogue(std::size_t count, std::vector<double> properties);

  Kind kind() const { return kind_; }
  bool discrete() const { return kind_ != Kind::real; }
  // Whether a gene between two others stands for a value between theirs.
  bool ordered() const { return kind_ != Kind::choice && kind_ != Kind::catalogue; }
  // Whether a value can differ from its gene.
  bool coded() const { return log_ || kind_ == Kind::grid || kind_ == Kind::table; }
  bool logarithmic() const { return log_; }
  bool fixed() const { return low_ == high_; }
  double low() const { return low_; }
  double high() const { return high_; }
  double range() const { return high_ - low_; }

  // The nearest valid gene; NaN gives the lowest.
  double snap(double gene) const {
    gene = gene > low_ ? std::min(gene, high_) : low_;
    // Indices are never negative, so truncation rounds without a call into libm.
    return discrete() ? static_cast<double>(static_cast<std::int64_t>(gene + 0.5)) : gene;
  }

  double value(double gene) const {
    switch (kind_) {
      case Kind::real:
        return log_ ? exponential(gene) : gene;
      case Kind::grid:
        return (origin_ + gene * stride_) / divisor_;
      case Kind::table:
        return numbers_[static_cast<std::size_t>(gene)];
      default:
        return gene;
    }
  }

  // The valid gene whose value is nearest.
  double gene(double value) const;

  // The gene at a quantile in [0, 1) of the sampling distribution.
  double at_quantile(double quantile) const;
  double sample(Random& random) const { return at_quantile(random.uniform()); }

  // Catalogues only.
  std::span<const double> properties(double row) const;
  // Up to `most` other rows, the most similar first; never more than `most_related`.
  std::span<const double> similar_rows(double row, std::size_t most = most_similar) const;
  static constexpr std::size_t most_similar = 8, most_related = 64;

 private:
  Variable(Kind kind, double low, double high) : kind_(kind), low_(low), high_(high) {}
  double exponential(double gene) const;
  double distance(std::size_t row, std::span<const double> properties) const;
  std::size_t count() const { return static_cast<std::size_t>(high_) + 1; }

  Kind kind_;
  bool log_ = false;
  double low_, high_;
  double lowest_value_ = 0, highest_value_ = 0;
  double origin_ = 0, stride_ = 1, divisor_ = 1;
  std::vector<double> numbers_;
  // Filled row by row on demand, as all pairs would take quadratic time. Each run has its own copy.
  mutable std::vector<std::vector<double>> similar_;
};

}  // namespace apm
