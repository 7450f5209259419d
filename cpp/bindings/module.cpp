#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace apm::bindings;
  module.doc() = "The compiled core of apmcore. Private: use the names in apmcore itself.";
  bind_space(module);
  bind_model(module);
  bind_run(module);
  bind_methods(module);
  bind_hybrid(module);
  bind_design_problems(module);
  bind_truss(module);
  bind_callback(module);
}
