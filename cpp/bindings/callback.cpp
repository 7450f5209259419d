#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_callback(py::module_&) {}

}  // namespace apm::bindings
