#pragma once

#include <memory>
#include <span>

#include "search/hybrid/matrix.hpp"

namespace apm::hybrid {

// Minimises  c.d + d'Hd/2 + sum_j price_j max(0, b_j + a_j.d)  over a box that contains zero.
// Row 0 of the Jacobian is c and the other rows are the a_j; entry 0 of every vector indexed by
// row belongs to the objective.
//
// This is Goldfarb and Idnani's dual active-set method with each multiplier capped at its
// price, so contradictory constraints are traded off instead of making the program infeasible.
class QuadraticProgram {
 public:
  QuadraticProgram();
  ~QuadraticProgram();

  // `sizes` holds each row's largest magnitude. A row's price is `price / size`; rows of size zero
  // are ignored. The Jacobian and sizes must outlive the calls to solve().
  void prepare(const Matrix& hessian, const Matrix& jacobian, std::span<const double> sizes,
               double price);
  void solve(std::span<const double> constants, std::span<const double> lower,
             std::span<const double> upper);

  std::span<const double> step() const;
  // Entry 0 is one, so these weigh the rows into the gradient of the Lagrangian.
  std::span<const double> multipliers() const;
  // Whether some constraint stayed violated.
  bool compromised() const;

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

}  // namespace apm::hybrid
