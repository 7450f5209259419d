#pragma once

#include <array>
#include <cstddef>

#include "search/search.hpp"

namespace apm::paper {

struct RcssOptions {
  std::size_t population = 200;
  double selection_pressure = 1.1;
  // Random, non-uniform and Mühlenbein mutation, discrete crossover, SBX; in proportion.
  std::array<double, 5> operator_weights = {0.2, 0.2, 0.2, 0.2, 0.2};
  double nonuniform_decay = 5;
  double muhlenbein_range = 0.1;
  std::size_t crossover_parents = 4;
  double sbx_eta = 2;
  double update_ratio = 3;  // the paper's r
};

// The real-coded steady-state GA with adaptive penalties: Figure 1 of Lemonge et al. (2010).
Method rcss(const RcssOptions& options = {});

}  // namespace apm::paper
