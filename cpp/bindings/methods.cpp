#include "bindings/bindings.hpp"
#include "search/rcss/rcss.hpp"

namespace apm::bindings {

void bind_methods(py::module_& module) {
  module.def(
      "rcss",
      [](std::size_t population, double selection_pressure, std::array<double, 5> operator_weights,
         double nonuniform_decay, double muhlenbein_range, std::size_t crossover_parents,
         double sbx_eta, double update_ratio) {
        return rcss({population, selection_pressure, operator_weights, nonuniform_decay,
                     muhlenbein_range, crossover_parents, sbx_eta, update_ratio});
      },
      "population"_a, "selection_pressure"_a, "operator_weights"_a, "nonuniform_decay"_a,
      "muhlenbein_range"_a, "crossover_parents"_a, "sbx_eta"_a, "update_ratio"_a);
}

}  // namespace apm::bindings
