#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_hybrid(py::module_&) {}

}  // namespace apm::bindings
