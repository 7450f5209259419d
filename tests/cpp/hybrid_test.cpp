// The hybrid's numerical parts, against hand calculations and optimality conditions.

#include <vector>

#include "check.hpp"
#include "search/hybrid/curvature.hpp"
#include "search/hybrid/penalty.hpp"
#include "search/hybrid/quadratic_program.hpp"
#include "search/random.hpp"

using namespace apm;
using namespace apm::hybrid;

namespace {

Matrix matrix_of(std::size_t columns, const std::vector<double>& cells) {
  Matrix matrix;
  matrix.reset(cells.size() / columns, columns);
  std::ranges::copy(cells, matrix.cells().begin());
  return matrix;
}

Design design_of(std::vector<double> responses) {
  const double worst = *std::max_element(responses.begin() + 1, responses.end());
  return {{}, std::move(responses), Status::evaluated, std::max(worst, 0.0)};
}

}  // namespace

// The point nearest (2, 1) under x + y <= 1 is (1, 0), with a multiplier of 1.
TEST(quadratic_program_projects_onto_a_line) {
  const Matrix jacobian = matrix_of(2, {-2, -1, 1, 1});
  const std::vector<double> sizes{2, 1}, constants{0, -1}, lower{-9, -9}, upper{9, 9};
  QuadraticProgram program;
  program.prepare(matrix_of(2, {1, 0, 0, 1}), jacobian, sizes, 100);
  program.solve(constants, lower, upper);
  CHECK(check::near(program.step()[0], 1, 1e-5) && std::abs(program.step()[1]) < 1e-5);
  CHECK(check::near(program.multipliers()[1], 1, 1e-5) && !program.compromised());
}

// Under x >= 2 and x <= 1 the penalties cancel in between, so the objective picks the lower end.
TEST(quadratic_program_trades_off_contradictions) {
  const Matrix jacobian = matrix_of(1, {1, -1, 1});
  const std::vector<double> sizes{1, 1, 1}, constants{0, 2, -1}, lower{-9}, upper{9};
  QuadraticProgram program;
  program.prepare(matrix_of(1, {1}), jacobian, sizes, 100);
  program.solve(constants, lower, upper);
  CHECK(check::near(program.step()[0], 1) && program.compromised());
}

// The program is convex, so these conditions hold at its optimum and nowhere else.
TEST(quadratic_program_meets_the_optimality_conditions) {
  Random random(1);
  QuadraticProgram program;
  for (int trial = 0; trial < 300; ++trial) {
    const std::size_t n = 1 + random.below(6), rows = 1 + random.below(trial % 2 ? 8 : 90);
    const double price = random.uniform(0.5, 20), offset = random.uniform(-3, 0.5);
    Matrix hessian, jacobian;
    hessian.reset(n, n);
    jacobian.reset(rows, n);
    for (double& cell : jacobian.cells()) cell = random.normal();
    for (std::size_t i = 0; i < n; ++i) {
      add_scaled(hessian[i], jacobian[rows - 1][i], jacobian[rows - 1]);
      hessian[i][i] += random.uniform(0.1, 1);
    }
    std::vector<double> sizes(rows, 1.0), constants(rows), lower(n, -1.0), upper(n, 0.5);
    for (double& constant : constants) constant = offset + random.normal();
    program.prepare(hessian, jacobian, sizes, price);
    program.solve(constants, lower, upper);

    const auto step = program.step(), multipliers = program.multipliers();
    std::vector<double> slope(n);
    for (std::size_t j = 0; j < rows; ++j) add_scaled(slope, multipliers[j], jacobian[j]);
    for (std::size_t j = 1; j < rows; ++j) {
      const double value = constants[j] + dot(jacobian[j], step);
      CHECK(multipliers[j] > -1e-9 && multipliers[j] < price + 1e-9);
      CHECK(value < 1e-9 || multipliers[j] > price - 1e-9);
      CHECK(value > -1e-9 || multipliers[j] < 1e-9);
    }
    for (std::size_t i = 0; i < n; ++i) {
      slope[i] += dot(hessian[i], step);
      CHECK(slope[i] < 1e-5 || step[i] < lower[i] + 1e-9);
      CHECK(slope[i] > -1e-5 || step[i] > upper[i] - 1e-9);
    }
  }
}

TEST(curvature_reproduces_the_last_change_of_slope) {
  Curvature curvature;
  curvature.reset(2, 1);
  const std::vector<double> step{1, 2};
  std::vector<double> change{4, 7};
  curvature.update(step, change);
  CHECK(check::near(dot(curvature.matrix()[0], step), 4));
  CHECK(check::near(dot(curvature.matrix()[1], step), 7));
}

// The quartiles of the objective are 20 and 30. The first constraint has two of the three
// violations, 2 on average: k = 10 * 2/3 / 2. The second has one, of 5: k = 10 * 1/3 / 5.
TEST(unit_free_penalties_match_a_hand_worked_population) {
  for (const double offset : {0.0, 1e6}) {
    for (const double unit : {1.0, 1e-6}) {
      const std::vector members{
          design_of({offset + 10, 1 * unit, 5}), design_of({offset + 20, -unit, -1}),
          design_of({offset + 30, 3 * unit, -1}), design_of({offset + 40, -unit, -1})};
      Penalty penalty;
      penalty.adapt(members);
      CHECK(check::near(penalty.coefficients()[1] * unit, 10.0 / 3));
      CHECK(check::near(penalty.coefficients()[2], 2.0 / 3));
      // Fitness is measured from the best feasible objective, 20.
      CHECK(check::near(penalty.fitness(members[0]).value, 20.0 / 3));
      CHECK(penalty.fitness(members[1]).value == 0);
      CHECK(check::near(penalty.fitness(members[2]).value, 10 + 10));
    }
  }
}
