#include "search/hybrid/hybrid.hpp"

#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_hybrid(py::module_& module) {
  module.def(
      "hybrid",
      [](std::size_t population, bool continuous, bool discrete, bool restarts) {
        return hybrid::method({population, continuous, discrete, restarts});
      },
      "population"_a, "continuous_refinement"_a, "discrete_refinement"_a, "restarts"_a);
}

}  // namespace apm::bindings
