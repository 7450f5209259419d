#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_methods(py::module_&) {}

}  // namespace apm::bindings
