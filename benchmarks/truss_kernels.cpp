// Ways to analyse the ten-bar truss, timed as a steady-state search meets them: each design
// depends on the last result. docs/trusses.md gives the command. Needs GCC or Clang.

#include <Eigen/Cholesky>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <numbers>

#include "models/truss/sizing.hpp"
#include "search/random.hpp"

#define UNROLLED_FOR(i, from, to) _Pragma("GCC unroll 16") for (int i = from; i < to; ++i)

namespace {

constexpr int members = 10, unknowns = 8, checks = members + unknowns;
constexpr double bay = 360, modulus = 1e4, max_stress = 25, max_displacement = 2;
constexpr double bays[6][2] = {{2, 1}, {2, 0}, {1, 1}, {1, 0}, {0, 1}, {0, 0}};
constexpr int ends[members][2] = {{4, 2}, {2, 0}, {5, 3}, {3, 1}, {2, 3},
                                  {0, 1}, {4, 3}, {5, 2}, {2, 1}, {3, 0}};
constexpr double loads[unknowns] = {0, 0, 0, -100, 0, 0, 0, -100};

constexpr double span(int m, int axis) { return bays[ends[m][1]][axis] - bays[ends[m][0]][axis]; }
constexpr double length(int m) { return span(m, 0) * span(m, 1) == 0 ? 1 : std::numbers::sqrt2; }

// Calls add(row, column, stiffness) for each entry of the upper triangle that is not zero.
template <class T, class Add>
void assemble(const T* areas, Add add) {
  UNROLLED_FOR(m, 0, members) UNROLLED_FOR(a, 0, 4) UNROLLED_FOR(b, 0, 4) {
    const int row = 2 * ends[m][a / 2] + a % 2, column = 2 * ends[m][b / 2] + b % 2;
    const double cosines = (a / 2 == b / 2 ? 1 : -1) * span(m, a % 2) * span(m, b % 2);
    const double scale = modulus / (bay * length(m) * length(m) * length(m));
    if (row <= column && column < unknowns && cosines != 0) {
      add(row, column, areas[m] * (cosines * scale));
    }
  }
}

template <class T>
void check(const T* displacements, T* responses) {
  const auto excess = [](T share) { return (share > -share ? share : -share) - 1; };
  UNROLLED_FOR(m, 0, members) {
    T stretch{};
    UNROLLED_FOR(a, 0, 4) {
      const int unknown = 2 * ends[m][a / 2] + a % 2;
      const double weight = (a < 2 ? -1 : 1) * span(m, a % 2);
      if (unknown < unknowns && weight != 0) stretch += weight * displacements[unknown];
    }
    responses[m] = excess(stretch * (modulus / (bay * length(m) * length(m) * max_stress)));
  }
  UNROLLED_FOR(i, 0, unknowns) responses[members + i] = excess(displacements[i] / max_displacement);
}

// Straight-line elimination for this truss alone. T holds one design in each lane.
template <class T>
[[gnu::flatten]] void straight_line(const T* areas, T* responses) {
  T matrix[unknowns][unknowns] = {}, x[unknowns];
  assemble(areas, [&](int row, int column, T value) { matrix[row][column] += value; });
  UNROLLED_FOR(i, 0, unknowns) x[i] = T{} + loads[i];
  UNROLLED_FOR(j, 0, unknowns) {
    const T inverse = 1 / matrix[j][j];
    UNROLLED_FOR(i, j + 1, unknowns) {
      const T multiplier = matrix[j][i] * inverse;
      UNROLLED_FOR(k, i, unknowns) matrix[i][k] -= multiplier * matrix[j][k];
      x[i] -= multiplier * x[j];
      matrix[j][i] = multiplier;
    }
    x[j] *= inverse;
  }
  UNROLLED_FOR(done, 1, unknowns) UNROLLED_FOR(j, 0, unknowns - done) {
    x[j] -= matrix[j][unknowns - done] * x[unknowns - done];
  }
  check(x, responses);
}

// Eigen's solvers, with any ordering and pattern worked out beforehand.
template <class Matrix, class Solver>
auto with_eigen(Matrix& matrix, Solver& solver) {
  return [&](const double* areas, double* responses) {
    using Vector = Eigen::Matrix<double, unknowns, 1>;
    matrix *= 0;
    assemble(areas, [&](int row, int column, double k) { matrix.coeffRef(row, column) += k; });
    if constexpr (requires { solver.analyzePattern(matrix); }) {
      solver.factorize(matrix);
    } else {
      solver.compute(matrix);
    }
    const Vector displacements = solver.solve(Vector::Map(loads));
    check(displacements.data(), responses);
  };
}

std::unique_ptr<apm::truss::Sizing> general_solver() {
  apm::truss::Structure truss{2, {}, {}, {}, {}, {loads, loads + unknowns}, modulus, 0.1};
  apm::truss::Checks limits;
  truss.loads.resize(12);
  for (int i = 0; i < 12; ++i) {
    truss.coordinates.push_back(bay * bays[i / 2][i % 2]);
    truss.fixed.push_back(i >= unknowns);
  }
  for (int m = 0; m < members; ++m) {
    truss.members.push_back({ends[m][0], ends[m][1]});
    truss.groups.push_back(m);
  }
  for (int i = 0; i < checks; ++i) {
    limits.limits.push_back({i, 0, i < members ? max_stress : max_displacement});
  }
  return make_sizing(truss, limits);
}

template <class T = double, class Analyze>
void report(const char* name, Analyze analyze) {
  constexpr int designs = 200, lanes = sizeof(T) / sizeof(double);
  apm::Random random(1);
  T drawn[designs][members], areas[members], responses[checks] = {};
  for (auto& design : drawn) {
    for (T& area : design) area = T{} + random.uniform(0.1, 35);
  }
  double least = INFINITY;
  for (int round = 0; round < 10'000; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (const auto& design : drawn) {
      const T dependence = 0 * responses[0] + 0 * responses[checks - 1];
      for (int m = 0; m < members; ++m) areas[m] = design[m] + dependence;
      analyze(areas, responses);
      asm volatile("" : : "r"(responses) : "memory");  // every response is wanted
    }
    const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
    least = std::min(least, taken.count() / designs);
  }
  double last;  // the same in every row
  std::memcpy(&last, &responses[3], sizeof last);
  std::printf("| %s | %.0f ns | %.0f ns | %.12f |\n", name, least, least / lanes, last);
}

}  // namespace

int main() {
  std::puts("| Analysis | Per call | Per design | Check |\n| --- | ---: | ---: | ---: |");
  const auto model = general_solver();
  report("apmcore", [&](const double* areas, double* out) { model->evaluate(areas, out); });

  using Dense = Eigen::Matrix<double, unknowns, unknowns>;
  Dense dense = Dense::Zero();
  Eigen::LLT<Dense, Eigen::Upper> dense_solver;
  report("Eigen `LLT`, fixed size", with_eigen(dense, dense_solver));

  Eigen::SparseMatrix<double> sparse = dense.sparseView();
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Upper> sparse_solver(sparse);
  report("Eigen `SimplicialLDLT`", with_eigen(sparse, sparse_solver));

  report("Code for this truss alone", straight_line<double>);
  using Two [[gnu::vector_size(16)]] = double;
  report<Two>("The same, 2 designs in lanes", straight_line<Two>);
#ifdef __AVX2__
  using Four [[gnu::vector_size(32)]] = double;
  report<Four>("The same, 4 designs in lanes", straight_line<Four>);
#endif
}
