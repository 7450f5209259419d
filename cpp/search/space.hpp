#pragma once

#include <limits>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "search/variable.hpp"

namespace apm {

// The variables of a problem, in order.
class Space {
 public:
  explicit Space(std::vector<Variable> variables) : variables_(std::move(variables)) {
    if (variables_.empty()) throw std::invalid_argument("a space needs at least one variable");
    for (std::size_t i = 0; i < size(); ++i) {
      if (variables_[i].coded()) coded_.push_back(i);
    }
  }

  std::size_t size() const { return variables_.size(); }
  const Variable& operator[](std::size_t i) const { return variables_[i]; }
  auto begin() const { return variables_.begin(); }
  auto end() const { return variables_.end(); }

  // How many different designs there are; infinite once a real can vary.
  double designs() const {
    double product = 1;
    for (const Variable& variable : variables_) {
      if (variable.fixed()) continue;
      if (!variable.discrete()) return std::numeric_limits<double>::infinity();
      product *= variable.range() + 1;
    }
    return product;
  }

  void sample(Random& random, std::span<double> genes) const {
    for (std::size_t i = 0; i < size(); ++i) genes[i] = variables_[i].sample(random);
  }

  void decode(std::span<const double> genes, std::span<double> values) const {
    std::ranges::copy(genes, values.begin());
    for (const std::size_t i : coded_) values[i] = variables_[i].value(genes[i]);
  }

  void encode(std::span<const double> values, std::span<double> genes) const {
    for (std::size_t i = 0; i < size(); ++i) genes[i] = variables_[i].gene(values[i]);
  }

 private:
  std::vector<Variable> variables_;
  std::vector<std::size_t> coded_;
};

}  // namespace apm
