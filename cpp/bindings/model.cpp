#include "search/model.hpp"

#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_model(py::module_& module) {
  py::class_<Model>(module, "Model")
      .def_property_readonly("variables", &Model::variables)
      .def_property_readonly("responses", &Model::responses)
      .def("clone", &Model::clone)
      .def(
          "evaluate",
          [](Model& model, const Numbers& values) {
            if (view(values).size() != model.variables()) {
              throw py::value_error("a design needs one value per variable");
            }
            Numbers responses(static_cast<py::ssize_t>(model.responses()));
            const double objective = model.evaluate(values.data(), responses.mutable_data());
            return py::make_tuple(objective, responses);
          },
          "values"_a);
}

}  // namespace apm::bindings
