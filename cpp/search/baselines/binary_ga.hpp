#pragma once

#include <cstddef>

#include "search/search.hpp"

namespace apm::paper {

struct BinaryGaOptions {
  std::size_t population = 100;
  int bits = 25;  // per real variable
  double crossover_rate = 0.9;
  double mutation_rate = 0.004;  // per bit
  std::size_t elites = 1;
  double selection_pressure = 1.5;
};

// The baselines of Lemonge et al. (2010), section 4: one generational, Gray-coded GA, ranked by
// the adaptive penalty or by stochastic ranking.
Method binary_apm(const BinaryGaOptions& options = {});
Method stochastic_ranking(const BinaryGaOptions& options = {}, double objective_probability = 0.45);

}  // namespace apm::paper
