#pragma once

#include <span>
#include <vector>

#include "search/hybrid/matrix.hpp"

namespace apm::hybrid {

// A positive definite estimate of the Lagrangian's Hessian, by BFGS with Powell's damping.
class Curvature {
 public:
  void reset(std::size_t size, double diagonal);
  // `change` is how the gradient changed over `step`; it is used as scratch space.
  void update(std::span<const double> step, std::span<double> change);

  const Matrix& matrix() const { return matrix_; }
  // step' H step / 2
  double rise(std::span<const double> step) const;
  double largest() const;

 private:
  Matrix matrix_;
  std::vector<double> product_;
  int updates_ = 0;
};

}  // namespace apm::hybrid
