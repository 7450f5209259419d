#include "models/design_problems.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

namespace apm {
namespace {

constexpr double square(double x) { return x * x; }
constexpr double cube(double x) { return x * x * x; }
constexpr double at_most(double response, double limit) { return response / limit - 1; }
constexpr double at_least(double response, double limit) { return 1 - response / limit; }

double spring(const double* x, double* g) {
  const double coils = x[0], winding = x[1], wire = x[2];
  g[0] = at_least(cube(winding) * coils, 71785 * square(square(wire)));
  g[1] = (4 * square(winding) - wire * winding) / (12566 * cube(wire) * (winding - wire)) +
         1 / (5108 * square(wire)) - 1;
  g[2] = at_least(140.45 * wire, square(winding) * coils);
  g[3] = at_most(winding + wire, 1.5);
  return (coils + 2) * winding * square(wire);
}

double speed_reducer(const double* x, double* g) {
  const double width = x[0], module = x[1], teeth = x[2];
  const double length1 = x[3], length2 = x[4], shaft1 = x[5], shaft2 = x[6];
  const double pinion = module * teeth;
  g[0] = at_most(27, width * module * pinion);
  g[1] = at_most(397.5, width * square(pinion));
  g[2] = at_most(1.93 * cube(length1), pinion * square(square(shaft1)));
  g[3] = at_most(1.93 * cube(length2), pinion * square(square(shaft2)));
  g[4] = at_most(std::sqrt(square(745 * length1 / pinion) + 16.9e6), 110 * cube(shaft1));
  g[5] = at_most(std::sqrt(square(745 * length2 / pinion) + 157.5e6), 85 * cube(shaft2));
  g[6] = at_most(pinion, 40);
  g[7] = at_least(width, 5 * module);
  g[8] = at_most(width, 12 * module);
  g[9] = at_most(1.5 * shaft1 + 1.9, length1);
  g[10] = at_most(1.1 * shaft2 + 1.9, length2);
  return 0.7854 * width * square(module) * (3.3333 * square(teeth) + 14.9334 * teeth - 43.0934) -
         1.508 * width * (square(shaft1) + square(shaft2)) +
         7.4777 * (cube(shaft1) + cube(shaft2)) +
         0.7854 * (length1 * square(shaft1) + length2 * square(shaft2));
}

double welded_beam(const double* x, double* g) {
  const double h = x[0], l = x[1], t = x[2], b = x[3];
  const double radius_squared = 0.25 * (square(l) + square(h + t));
  const double direct = 6000 / (std::numbers::sqrt2 * h * l);
  // The paper's tau'' over alpha. Its tables need the printed 0.707, not 1 / sqrt(2).
  const double torsion =
      6000 * (14 + 0.5 * l) / (2 * 0.707 * h * l * (square(l) / 12 + 0.25 * square(h + t)));
  const double shear =
      std::sqrt(square(direct) + square(torsion) * radius_squared + l * direct * torsion);
  g[0] = at_most(shear, 13600);
  g[1] = at_most(504000, 30000 * square(t) * b);
  g[2] = h - b;
  g[3] = at_least(64746.022 * (1 - 0.0282346 * t) * t * cube(b), 6000);
  g[4] = at_most(2.1952, 0.25 * cube(t) * b);
  return 1.10471 * square(h) * l + 0.04811 * t * b * (14 + l);
}

double pressure_vessel(const double* x, double* g) {
  const double shell = x[0], head = x[1], radius = x[2], length = x[3];
  g[0] = 0.0193 * radius - shell;
  g[1] = 0.00954 * radius - head;
  g[2] = at_least(std::numbers::pi * square(radius) * (length + 4.0 / 3 * radius), 1296000);
  g[3] = at_most(length, 240);
  // The paper misprints the first term as Ts Th R.
  return 0.6224 * shell * radius * length + 1.7781 * head * square(radius) +
         3.1661 * square(shell) * length + 19.84 * square(shell) * radius;
}

// Five widths, then five heights; the first step is at the wall. Newtons and centimetres.
double cantilever_beam(const double* x, double* g) {
  constexpr int steps = 5;
  constexpr double load = 50000, modulus = 2e7, step = 100;
  double volume = 0, flexibility = 0;
  for (int i = 0; i < steps; ++i) {
    const double width = x[i], height = x[steps + i], arm = steps - i;
    g[i] = at_most(6 * load * step * arm, 14000 * width * square(height));
    g[steps + i] = at_most(height, 20 * width);
    flexibility += 12 * (cube(arm) - cube(arm - 1)) / (width * cube(height));
    volume += step * width * height;
  }
  g[2 * steps] = at_most(load * cube(step) / (3 * modulus) * flexibility, 2.7);
  return volume;
}

template <double (*formula)(const double*, double*), std::size_t inputs, std::size_t outputs>
class ClosedForm final : public Model {
 public:
  std::size_t variables() const override { return inputs; }
  std::size_t responses() const override { return outputs; }
  double evaluate(const double* values, double* responses) override {
    return formula(values, responses);
  }
  std::unique_ptr<Model> clone() const override { return std::make_unique<ClosedForm>(); }
};

}  // namespace

std::unique_ptr<Model> design_problem(std::string_view name) {
  if (name == "spring") return std::make_unique<ClosedForm<spring, 3, 4>>();
  if (name == "speed_reducer") return std::make_unique<ClosedForm<speed_reducer, 7, 11>>();
  if (name == "welded_beam") return std::make_unique<ClosedForm<welded_beam, 4, 5>>();
  if (name == "pressure_vessel") return std::make_unique<ClosedForm<pressure_vessel, 4, 4>>();
  if (name == "cantilever_beam") return std::make_unique<ClosedForm<cantilever_beam, 10, 11>>();
  throw std::invalid_argument("there is no closed-form problem named " + std::string(name));
}

}  // namespace apm
