#include "search/hybrid/quadratic_program.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/Jacobi>
#include <algorithm>
#include <utility>
#include <vector>

#include "search/outcome.hpp"

namespace apm::hybrid {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double slack_tolerance = 1e-13;
constexpr Index shortlist_rows = 40;
// Keeps the unconstrained minimum, where the method starts, within reach of double precision.
constexpr double least_curvature = 1e-6;

Eigen::Map<const VectorXd> as_vector(std::span<const double> numbers) {
  return {numbers.data(), static_cast<Index>(numbers.size())};
}

}  // namespace

// Constraints are numbered: the rows that the box lets matter, then upper bounds, then lower ones.
// A row whose multiplier reaches the price is flipped: the price joins the objective, and what is
// left is the same kind of constraint on the opposite side.
struct QuadraticProgram::Solver {
  const Matrix* jacobian = nullptr;
  std::span<const double> sizes, lower, upper;
  double price = 0;
  Index n = 0, rows = 0;

  Eigen::LLT<MatrixXd> cholesky;
  MatrixXd inverse_factor, normals;
  MatrixXd basis, triangle;  // the method's J and R
  VectorXd free_minimum, offsets, step, rotated, direction, exchange, duals;
  std::vector<std::size_t> source;
  std::vector<Index> active, shortlist;
  std::vector<std::pair<double, Index>> violated;
  std::vector<char> is_active, flipped;
  std::vector<double> multipliers;
  bool compromised = false;

  Index held() const { return static_cast<Index>(active.size()); }
  double cap(Index k) const { return k < rows ? price : infinity; }

  double excess(Index k) const {
    if (k < rows) return offsets[k] + normals.col(k).dot(step);
    const Index i = k - rows;
    return i < n ? step[i] - upper[i] : lower[i - n] - step[i - n];
  }

  void flip(Index k) {
    normals.col(k) *= -1;
    offsets[k] *= -1;
    flipped[k] ^= 1;
  }

  void load_rows(std::span<const double> constants) {
    source.clear();
    rows = 0;
    for (std::size_t j = 1; j < jacobian->rows(); ++j) {
      if (sizes[j] == 0) continue;
      const auto row = (*jacobian)[j];
      double highest = constants[j];
      for (Index i = 0; i < n; ++i) highest += std::max(row[i] * lower[i], row[i] * upper[i]);
      if (!(highest > 0)) continue;
      normals.col(rows) = as_vector(row) * (1 / sizes[j]);
      offsets[rows++] = constants[j] / sizes[j];
      source.push_back(j);
    }
  }

  Index most_violated_listed() const {
    Index worst = -1;
    double largest = slack_tolerance;
    for (const Index k : shortlist) {
      if (is_active[k]) continue;
      if (const double amount = excess(k); amount > largest) {
        largest = amount;
        worst = k;
      }
    }
    return worst;
  }

  // Among many rows, only the worst of the last full scan are watched until they all hold.
  Index most_violated() {
    const Index worst = most_violated_listed();
    if (worst >= 0 || std::ssize(shortlist) == rows + 2 * n) return worst;
    violated.clear();
    for (Index k = 0; k < rows; ++k) {
      if (const double amount = excess(k); amount > slack_tolerance && !is_active[k]) {
        violated.emplace_back(-amount, k);
      }
    }
    const auto kept = violated.begin() + std::min(std::ssize(violated), shortlist_rows);
    std::partial_sort(violated.begin(), kept, violated.end());
    shortlist.resize(static_cast<std::size_t>(2 * n));
    for (auto entry = violated.begin(); entry != kept; ++entry) shortlist.push_back(entry->second);
    return most_violated_listed();
  }

  void activate(Index k, double dual) {
    const Index q = held();
    for (Index i = n - 1; i > q; --i) {
      if (rotated[i] == 0) continue;
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(rotated[i - 1], rotated[i], &rotated[i - 1]);
      basis.applyOnTheRight(i - 1, i, rotation);
    }
    triangle.col(q).head(q + 1) = rotated.head(q + 1);
    duals[q] = dual;
    active.push_back(k);
    is_active[k] = true;
  }

  void release(Index place) {
    is_active[active[place]] = false;
    active.erase(active.begin() + place);
    const Index q = held();
    for (Index i = place; i < q; ++i) {
      triangle.col(i).head(i + 2) = triangle.col(i + 1).head(i + 2);
      duals[i] = duals[i + 1];
    }
    for (Index i = place; i < q; ++i) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(triangle(i, i), triangle(i + 1, i));
      triangle.middleCols(i, q - i).applyOnTheLeft(i, i + 1, rotation.adjoint());
      basis.applyOnTheRight(i, i + 1, rotation);
    }
  }

  // How the step and the active multipliers change as constraint k's multiplier grows. Returns
  // the rate at which its excess falls.
  double find_directions(Index k) {
    const Index q = held();
    if (k < rows) {
      for (Index i = 0; i < n; ++i) rotated[i] = basis.col(i).dot(normals.col(k));
    } else {
      rotated = basis.row((k - rows) % n).transpose() * (k - rows < n ? 1.0 : -1.0);
    }
    exchange.head(q) = rotated.head(q);
    for (Index i = q - 1; i >= 0; --i) {
      exchange[i] /= triangle(i, i);
      exchange.head(i) -= exchange[i] * triangle.col(i).head(i);
    }
    direction.setZero();
    const double rate = rotated.tail(n - q).squaredNorm();
    if (rate <= 1e-22 * rotated.squaredNorm()) return 0;
    for (Index i = q; i < n; ++i) direction += rotated[i] * basis.col(i);
    return rate;
  }

  // Raises constraint k's multiplier until it holds or reaches its price.
  bool enforce(Index k) {
    for (double dual = 0;;) {
      const double rate = find_directions(k);
      const double to_hold = rate > 0 ? std::max(excess(k), 0.0) / rate : infinity;
      double length = std::min(to_hold, cap(k) - dual);
      Index blocking = -1;
      for (Index i = 0; i < held(); ++i) {
        const double room = exchange[i] > 0 ? duals[i] : cap(active[i]) - duals[i];
        if (room < length * std::abs(exchange[i])) {
          length = std::max(room, 0.0) / std::abs(exchange[i]);
          blocking = i;
        }
      }
      if (!(length < infinity)) return false;
      step -= length * direction;
      duals.head(held()) -= length * exchange.head(held());
      dual += length;
      if (blocking < 0) {
        length == to_hold ? activate(k, dual) : flip(k);
        return true;
      }
      if (exchange[blocking] < 0) flip(active[blocking]);
      release(blocking);
    }
  }

  // The path from a distant start leaves rounding errors on the active constraints.
  void remove_drift() {
    for (Index i = 0; i < held(); ++i) {
      exchange[i] =
          (excess(active[i]) - triangle.col(i).head(i).dot(exchange.head(i))) / triangle(i, i);
    }
    for (Index i = 0; i < held(); ++i) step -= exchange[i] * basis.col(i);
  }

  void report() {
    for (Index i = 0; i < n; ++i) {
      step[i] = std::isfinite(step[i]) ? std::clamp(step[i], lower[i], upper[i]) : 0;
    }
    multipliers.assign(jacobian->rows(), 0.0);
    multipliers[0] = 1;
    for (Index i = 0; i < held(); ++i) {
      if (active[i] < rows) multipliers[source[active[i]]] = duals[i];
    }
    for (Index k = 0; k < rows; ++k) {
      double& multiplier = multipliers[source[k]];
      multiplier = (flipped[k] ? price - multiplier : multiplier) / sizes[source[k]];
      compromised = compromised || (flipped[k] && !is_active[k]);
    }
  }
};

QuadraticProgram::QuadraticProgram() : solver_(std::make_unique<Solver>()) {}
QuadraticProgram::~QuadraticProgram() = default;

void QuadraticProgram::prepare(const Matrix& hessian, const Matrix& jacobian,
                               std::span<const double> sizes, double price) {
  Solver& s = *solver_;
  const Index n = s.n = static_cast<Index>(jacobian.columns());
  s.jacobian = &jacobian;
  s.sizes = sizes;
  s.price = price;
  s.normals.resize(n, static_cast<Index>(jacobian.rows()));
  s.offsets.resize(s.normals.cols());
  for (VectorXd* vector : {&s.free_minimum, &s.rotated, &s.direction, &s.exchange, &s.duals}) {
    vector->resize(n);
  }

  s.triangle = Eigen::Map<const MatrixXd>(hessian.cells().data(), n, n);
  const double shift = least_curvature * sizes[0] + 1e-14 * s.triangle.trace();
  s.triangle.diagonal().array() += shift;
  if (s.cholesky.compute(s.triangle).info() != Eigen::Success) {
    s.cholesky.compute(MatrixXd(s.triangle.diagonal().cwiseAbs().asDiagonal()));
  }
  s.inverse_factor.setIdentity(n, n);
  s.cholesky.matrixU().solveInPlace(s.inverse_factor);
  s.free_minimum.setZero();
  for (Index i = 0; i < n; ++i) {
    const auto column = s.inverse_factor.col(i);
    s.free_minimum -= column.dot(as_vector(jacobian[0])) * column;
  }
}

void QuadraticProgram::solve(std::span<const double> constants, std::span<const double> lower,
                             std::span<const double> upper) {
  Solver& s = *solver_;
  s.lower = lower;
  s.upper = upper;
  s.load_rows(constants);
  s.basis = s.inverse_factor;
  s.step = s.free_minimum;
  s.active.clear();
  s.is_active.assign(static_cast<std::size_t>(s.rows + 2 * s.n), false);
  s.flipped.assign(static_cast<std::size_t>(s.rows), false);
  s.shortlist.clear();
  for (Index k = s.rows; k < s.rows + 2 * s.n; ++k) s.shortlist.push_back(k);
  for (Index k = 0; k < s.rows && s.rows <= shortlist_rows; ++k) s.shortlist.push_back(k);
  // The cap guards against cycling, and against thousands of rows that cannot be met.
  Index rounds = 30 + 10 * s.n + 2 * std::min(s.rows, 100 + 5 * s.n);
  for (; rounds > 0; --rounds) {
    const Index k = s.most_violated();
    if (k < 0 || !s.enforce(k)) break;
  }
  s.compromised = rounds == 0;
  s.remove_drift();
  s.report();
}

std::span<const double> QuadraticProgram::step() const {
  return {solver_->step.data(), static_cast<std::size_t>(solver_->n)};
}
std::span<const double> QuadraticProgram::multipliers() const { return solver_->multipliers; }
bool QuadraticProgram::compromised() const { return solver_->compromised; }

}  // namespace apm::hybrid
