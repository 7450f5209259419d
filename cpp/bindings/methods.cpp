#include "bindings/bindings.hpp"
#include "search/baselines/binary_ga.hpp"
#include "search/rcss/rcss.hpp"

namespace apm::bindings {

void bind_methods(py::module_& module) {
  module.def(
      "rcss",
      [](std::size_t population, double selection_pressure, std::array<double, 5> operator_weights,
         double nonuniform_decay, double muhlenbein_range, std::size_t crossover_parents,
         double sbx_eta, double update_ratio) {
        return paper::rcss({population, selection_pressure, operator_weights, nonuniform_decay,
                            muhlenbein_range, crossover_parents, sbx_eta, update_ratio});
      },
      "population"_a, "selection_pressure"_a, "operator_weights"_a, "nonuniform_decay"_a,
      "muhlenbein_range"_a, "crossover_parents"_a, "sbx_eta"_a, "update_ratio"_a);

  py::class_<paper::BinaryGaOptions>(module, "BinaryGaOptions")
      .def(py::init<std::size_t, int, double, double, std::size_t, double>(), "population"_a,
           "bits"_a, "crossover_rate"_a, "mutation_rate"_a, "elites"_a, "selection_pressure"_a);
  module.def("binary_apm", &paper::binary_apm, "options"_a);
  module.def("stochastic_ranking", &paper::stochastic_ranking, "options"_a,
             "objective_probability"_a);
}

}  // namespace apm::bindings
