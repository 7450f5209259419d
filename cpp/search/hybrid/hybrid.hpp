#pragma once

#include "search/search.hpp"

namespace apm::hybrid {

struct Options {
  std::size_t population = 0;  // of the first start; zero chooses by the number of variables
  bool continuous_refinement = true;
  bool discrete_refinement = true;
  bool restarts = true;
};

// An adaptive-penalty population whose promising designs are refined on local models.
Method method(const Options& options);

}  // namespace apm::hybrid
