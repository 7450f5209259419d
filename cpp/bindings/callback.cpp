// Users' own models: Python functions, called singly or on batches, and compiled functions.

#include <chrono>
#include <string>

#include "bindings/bindings.hpp"
#include "bindings/returns.hpp"
#include "search/serial.hpp"

namespace apm::bindings {
namespace {

// Calls a function with a fresh array or, given keywords, with one argument per variable.
class Caller {
 public:
  // A decoder is the type float, the type int, or a tuple of the objects behind the indices.
  Caller(py::object function, py::tuple keywords, std::vector<py::object> decoders)
      : function_(std::move(function)),
        keywords_(std::move(keywords)),
        decoders_(std::move(decoders)),
        owned_(decoders_.size()),
        arguments_(decoders_.size()) {
    if (keywords_.size() != decoders_.size()) throw py::value_error("each keyword needs a decoder");
  }

  // Null, with the Python error set, if the function raised.
  py::object operator()(std::span<const double> values) {
    if (decoders_.empty()) {
      return steal(PyObject_CallOneArg(function_.ptr(), fresh_array(values).ptr()));
    }
    if (values.size() != decoders_.size()) throw py::value_error("each variable needs a keyword");
    for (std::size_t i = 0; i < values.size(); ++i) {
      owned_[i] = decode(decoders_[i], values[i]);
      arguments_[i] = owned_[i].ptr();
    }
    return steal(PyObject_Vectorcall(function_.ptr(), arguments_.data(), 0, keywords_.ptr()));
  }

 private:
  static py::object steal(PyObject* object) { return py::reinterpret_steal<py::object>(object); }

  static py::object decode(const py::object& decoder, double value) {
    if (decoder.ptr() == reinterpret_cast<PyObject*>(&PyFloat_Type)) return py::float_(value);
    if (decoder.ptr() == reinterpret_cast<PyObject*>(&PyLong_Type)) {
      return py::int_(static_cast<std::int64_t>(value));
    }
    return py::reinterpret_borrow<py::tuple>(decoder)[static_cast<std::size_t>(value)];
  }

  // py::array's constructors allocate vectors for the shape and strides, which doubles the cost.
  py::object fresh_array(std::span<const double> values) const {
    const auto& numpy = py::detail::npy_api::get();
    const auto size = static_cast<Py_intptr_t>(values.size());
    py::object array = steal(numpy.PyArray_NewFromDescr_(
        numpy.PyArray_Type_, float64_.inc_ref().ptr(), 1, &size, nullptr, nullptr, 0, nullptr));
    if (!array) throw py::error_already_set();
    std::memcpy(py::detail::array_proxy(array.ptr())->data, values.data(), values.size_bytes());
    return array;
  }

  py::object function_;
  py::tuple keywords_;
  std::vector<py::object> decoders_, owned_;
  std::vector<PyObject*> arguments_;
  py::dtype float64_ = py::dtype::of<double>();
};

// Takes the pending Python exception. KeyboardInterrupt and its like are thrown on instead.
py::object take_exception() {
  if (!PyErr_ExceptionMatches(PyExc_Exception)) throw py::error_already_set();
  const py::error_already_set error;
  if (error.trace()) PyException_SetTraceback(error.value().ptr(), error.trace().ptr());
  return error.value();
}

bool all_finite(double objective, std::span<const double> responses) {
  return std::isfinite(objective) &&
         std::ranges::all_of(responses, [](double value) { return std::isfinite(value); });
}

// `fallback` is told of whatever this loop does not settle itself; see _solve/callback.py.
void advance_callback(Run& run, Caller& caller, const ReturnReader& reader,
                      const py::object& fallback, const Pause& pause) {
  std::vector<double> responses(reader.responses());
  const auto settle = [&](Run::Slot slot) {
    const py::object returned = caller(run.values(slot));
    if (!returned) {
      const py::object error = take_exception();
      fallback.attr("raised")(slot, to_array(run.values(slot)), error);
      return false;
    }
    double objective = unknown;
    // The first failure goes to Python, which describes it.
    if (!reader.read(returned.ptr(), objective, responses.data()) ||
        (run.failures() == 0 && !all_finite(objective, responses))) {
      fallback.attr("returned")(slot, to_array(run.values(slot)), returned);
      return true;
    }
    const bool improved = run.tell(slot, objective, responses);
    if (improved && reader.allows_outputs()) fallback.attr("improved")(returned);
    return improved;
  };

  // A Python model may return at once for one design and take minutes over the next, so the clock
  // is read after every call.
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + std::chrono::duration<double>(pause.seconds);
  advance(run, {infinity, pause.designs, true}, [&](Run::Slot slot) {
    return (settle(slot) && pause.on_improvement) || Clock::now() >= end;
  });
}

// Tells the outcomes of a vectorised call. Returns the row that is now the incumbent, if one is.
std::optional<std::size_t> tell_rows(Run& run, const std::vector<Run::Slot>& slots,
                                     const Numbers& objectives, const Numbers& responses) {
  if (view(objectives).size() != slots.size() || responses.ndim() != 2 ||
      responses.shape(0) != objectives.size()) {
    throw py::value_error("each slot needs an objective and a row of responses");
  }
  const auto width = static_cast<std::size_t>(responses.shape(1));
  std::optional<std::size_t> best;
  for (std::size_t row = 0; row < slots.size(); ++row) {
    if (!run.outstanding(slots[row])) throw py::value_error("that slot is not outstanding");
    if (run.tell(slots[row], objectives.data()[row], view(responses).subspan(row * width, width))) {
      best = row;
    }
  }
  return best;
}

ReturnReader::Part make_part(const std::string& form, std::vector<py::str> keys,
                             std::vector<std::size_t> sizes) {
  using enum ReturnReader::Part::Form;
  const auto known = form == "by_name" ? by_name : form == "by_position" ? by_position : whole;
  return {known, std::move(keys), std::move(sizes)};
}

// A user's compiled function: out[0] is the objective, and the responses follow.
class CompiledModel final : public Model {
 public:
  using Function = void (*)(const double* x, double* out);

  CompiledModel(Function function, std::size_t variables, std::size_t responses)
      : function_(function),
        responses_(responses),
        x_(variables + slack, unknown),
        out_(1 + responses + slack, unknown) {}

  std::size_t variables() const override { return x_.size() - slack; }
  std::size_t responses() const override { return responses_; }
  std::unique_ptr<Model> clone() const override { return std::make_unique<CompiledModel>(*this); }

  double evaluate(const double* values, double* responses) override {
    std::copy_n(values, variables(), x_.begin());  // the function may overwrite its argument
    std::fill_n(out_.begin(), responses_ + 2, unknown);
    function_(x_.data(), out_.data());
    if (!std::isnan(out_[responses_ + 1])) {
      throw std::length_error("the compiled function wrote more than the objective and its " +
                              std::to_string(responses_) + " responses: correct `responses`");
    }
    std::copy_n(out_.begin() + 1, responses_, responses);
    return out_[0];
  }

 private:
  // Room past each array, so that a miscounted function fails instead of corrupting memory.
  static constexpr std::size_t slack = 4096;

  Function function_;
  std::size_t responses_;
  std::vector<double> x_, out_;
};

}  // namespace

void bind_callback(py::module_& module) {
  py::class_<Caller>(module, "Caller")
      .def(py::init<py::object, py::tuple, std::vector<py::object>>(), "function"_a, "keywords"_a,
           "decoders"_a);
  py::class_<ReturnReader::Part>(module, "ReturnPart")
      .def(py::init(&make_part), "form"_a, "keys"_a, "sizes"_a);
  py::class_<ReturnReader>(module, "ReturnReader")
      .def(py::init<std::vector<ReturnReader::Part>, bool>(), "parts"_a, "allows_outputs"_a);
  module.def("advance_callback", &advance_callback, "run"_a, "caller"_a, "reader"_a, "fallback"_a,
             "pause"_a);
  module.def("tell_rows", &tell_rows, "run"_a, "slots"_a, "objectives"_a, "responses"_a);
  module.def(
      "compiled_model",
      [](std::uintptr_t address, std::size_t variables,
         std::size_t responses) -> std::unique_ptr<Model> {
        return std::make_unique<CompiledModel>(reinterpret_cast<CompiledModel::Function>(address),
                                               variables, responses);
      },
      "address"_a, "variables"_a, "responses"_a);
}

}  // namespace apm::bindings
