#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_truss(py::module_&) {}

}  // namespace apm::bindings
