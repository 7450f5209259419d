#include "bindings/bindings.hpp"
#include "models/truss/sizing.hpp"

namespace apm::bindings {
namespace {

using truss::Sizing;

// One record for each row of a table.
template <class Make>
auto records(const Numbers& table, std::size_t columns, Make make) {
  const std::span<const double> numbers = view(table);
  std::vector<decltype(make(numbers.data()))> list;
  for (std::size_t i = 0; i + columns <= numbers.size(); i += columns) {
    list.push_back(make(&numbers[i]));
  }
  return list;
}

template <class T>
std::vector<T> flat(const Numbers& table) {
  return records(table, 1, [](const double* row) { return static_cast<T>(*row); });
}

std::unique_ptr<Sizing> make(const Numbers& coordinates, const Numbers& fixed,
                             const Numbers& members, const Numbers& groups, const Numbers& loads,
                             double modulus, double density, const Numbers& limits,
                             const Numbers& buckling, const std::vector<Numbers>& families) {
  using Row = const double*;
  const auto ends = [](Row row) { return std::array{int(row[0]), int(row[1])}; };
  const auto limit = [](Row row) { return truss::LimitCheck{int(row[0]), int(row[1]), row[2]}; };
  const auto euler = [](Row row) {
    return truss::BucklingCheck{int(row[0]), int(row[1]), int(row[2]), row[3]};
  };
  const auto section = [](Row row) { return truss::Section{row[0], row[1]}; };
  const truss::Structure structure{.dimension = static_cast<int>(coordinates.shape(1)),
                                   .coordinates = flat<double>(coordinates),
                                   .fixed = flat<bool>(fixed),
                                   .members = records(members, 2, ends),
                                   .groups = flat<int>(groups),
                                   .loads = flat<double>(loads),
                                   .modulus = modulus,
                                   .density = density};
  truss::Checks checks{records(limits, 3, limit), records(buckling, 4, euler), {}};
  for (const Numbers& family : families) checks.families.push_back(records(family, 2, section));
  return truss::make_sizing(structure, checks);
}

}  // namespace

void bind_truss(py::module_& module) {
  py::class_<Sizing, Model>(module, "TrussModel")
      .def(py::init(&make), py::kw_only(), "coordinates"_a, "fixed"_a, "members"_a, "groups"_a,
           "loads"_a, "modulus"_a, "density"_a, "limits"_a, "buckling"_a, "families"_a)
      .def("mechanism", [](const Sizing& model) { return to_array(model.mechanism()); })
      .def(
          "analyze",
          [](Sizing& model, const Numbers& areas) {
            if (view(areas).size() != model.variables()) {
              throw py::value_error("a design needs one area per group");
            }
            Numbers responses(static_cast<py::ssize_t>(model.responses()));
            const double weight = model.evaluate(areas.data(), responses.mutable_data());
            return py::make_tuple(weight, responses, to_array(model.state()));
          },
          "areas"_a);
}

}  // namespace apm::bindings
