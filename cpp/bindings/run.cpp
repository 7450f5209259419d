#include "search/run.hpp"

#include "bindings/bindings.hpp"
#include "search/serial.hpp"

namespace apm::bindings {
namespace {

Run::Slot checked(const Run& run, Run::Slot slot) {
  if (!run.outstanding(slot)) throw py::value_error("that slot is not outstanding");
  return slot;
}

const char* name_of(Status status) {
  constexpr const char* names[] = {"evaluated", "rejected", "failed"};
  return names[static_cast<int>(status)];
}

const char* name_of(Stop stop) {
  constexpr const char* names[] = {nullptr,     "max_evaluations", "target",
                                   "converged", "exhausted",       "precheck"};
  return names[static_cast<int>(stop)];
}

void define(Run& run, const Numbers& lower, const Numbers& upper, const Numbers& tolerance) {
  if (lower.size() != upper.size() || lower.size() != tolerance.size()) {
    throw py::value_error("lower, upper and tolerance need the same length");
  }
  std::vector<Limit> limits;
  for (py::ssize_t k = 0; k < lower.size(); ++k) {
    limits.push_back({lower.data()[k], upper.data()[k], tolerance.data()[k]});
  }
  run.define(limits);
}

py::tuple ask(Run& run, std::size_t count) {
  std::vector<Run::Slot> slots;
  while (slots.size() < count) {
    const auto slot = run.ask();
    if (!slot) break;
    slots.push_back(*slot);
  }
  Numbers designs({slots.size(), run.space().size()});
  double* row = designs.mutable_data();
  for (const Run::Slot slot : slots) row = std::ranges::copy(run.values(slot), row).out;
  return py::make_tuple(slots, designs);
}

Numbers history(const Run& run) {
  const auto entries = run.history().entries();
  Numbers table({entries.size(), std::size_t{3}});
  double* cell = table.mutable_data();
  for (const auto& [evaluations, objective, violation] : entries) {
    *cell++ = static_cast<double>(evaluations);
    *cell++ = objective;
    *cell++ = violation;
  }
  return table;
}

py::tuple penalty_trace(const Run& run) {
  const auto evaluations = run.penalty_trace().evaluations();
  std::vector<std::size_t> sources(run.limits() ? run.limits()->constraints().size() : 0);
  for (std::size_t j = 0; j < sources.size(); ++j) sources[j] = run.limits()->source(j);
  return py::make_tuple(
      std::vector(evaluations.begin(), evaluations.end()), sources,
      Numbers({evaluations.size(), sources.size()}, run.penalty_trace().coefficients().data()));
}

}  // namespace

void bind_run(py::module_& module) {
  py::class_<Method>(module, "Method");

  py::class_<Pause>(module, "Pause")
      .def(py::init<double, std::uint64_t, bool>(), "seconds"_a = Pause{}.seconds,
           "designs"_a = Pause{}.designs, "on_improvement"_a = false);

  py::class_<Incumbent>(module, "Incumbent")
      .def_property_readonly("status", [](const Incumbent& best) { return name_of(best.status); })
      .def_readonly("objective", &Incumbent::objective)
      .def_readonly("violation", &Incumbent::violation)
      .def_property_readonly("values", [](const Incumbent& best) { return to_array(best.values); })
      .def_property_readonly("responses",
                             [](const Incumbent& best) { return to_array(best.responses); });

  py::class_<Run>(module, "Run")
      .def(py::init([](const Space& space, const Method& method, std::uint64_t max_evaluations,
                       std::uint64_t seed, bool stop_when_converged, bool maximize,
                       std::optional<double> target) {
             return std::make_unique<Run>(
                 space, method,
                 RunSettings{max_evaluations, seed, stop_when_converged, maximize, target});
           }),
           "space"_a, "method"_a, py::kw_only(), "max_evaluations"_a, "seed"_a,
           "stop_when_converged"_a = false, "maximize"_a = false, "target"_a = py::none())
      .def("define", &define, "lower"_a, "upper"_a, "tolerance"_a)
      .def(
          "suggest", [](Run& run, const Numbers& values) { run.suggest(view(values)); }, "values"_a)
      .def(
          "adopt", [](Run& run, const Numbers& values) { return run.adopt(view(values)); },
          "values"_a)
      .def("ask", &ask, "count"_a)
      .def(
          "tell",
          [](Run& run, Run::Slot slot, double objective, const Numbers& responses) {
            return run.tell(checked(run, slot), objective, view(responses));
          },
          "slot"_a, "objective"_a, "responses"_a)
      .def(
          "fail", [](Run& run, Run::Slot slot) { return run.fail(checked(run, slot)); }, "slot"_a)
      .def(
          "reject",
          [](Run& run, Run::Slot slot, const Numbers& cheap_constraints) {
            return run.reject(checked(run, slot), view(cheap_constraints));
          },
          "slot"_a, "cheap_constraints"_a)
      .def("advance", &advance_model, "model"_a, "pause"_a,
           py::call_guard<py::gil_scoped_release>())
      .def_property_readonly("stop", [](const Run& run) { return name_of(run.stop()); })
      .def_property_readonly("defined", [](const Run& run) { return run.limits().has_value(); })
      .def_property_readonly("evaluations", &Run::evaluations)
      .def_property_readonly("failures", &Run::failures)
      .def_property_readonly("rejections", &Run::rejections)
      .def_property_readonly("outstanding", [](const Run& run) { return run.outstanding(); })
      .def("incumbent", [](const Run& run) { return run.incumbent(); })
      .def("history", &history)
      .def("penalty_trace", &penalty_trace);
}

}  // namespace apm::bindings
