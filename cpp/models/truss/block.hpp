#pragma once

#include <Eigen/Core>
#include <array>

namespace apm::truss {

// A node's two or three components. Only coefficient-wise operations are used: Eigen's matrix
// products fuse multiply-adds on some processors, and a seeded run would differ between machines.
template <int D>
using Vector = Eigen::Array<double, D, 1>;

// The coupling of two nodes, by columns. Columns are always written whole, because a processor
// stalls when it loads a vector that was just stored in parts.
template <int D>
struct Block {
  std::array<Vector<D>, D> columns;

  static Block diagonal(double value) {
    Block block;
    for (int j = 0; j < D; ++j) block[j] = Eigen::Matrix<double, D, 1>::Unit(j).array() * value;
    return block;
  }

  Vector<D>& operator[](int j) { return columns[j]; }
  const Vector<D>& operator[](int j) const { return columns[j]; }

  Vector<D> operator*(const Vector<D>& x) const {
    Vector<D> sum = x[0] * columns[0];
    for (int j = 1; j < D; ++j) sum += x[j] * columns[j];
    return sum;
  }

  void operator+=(const Block& other) {
    for (int j = 0; j < D; ++j) columns[j] += other[j];
  }

  Block scale_rows(const Vector<D>& scales) const {
    Block scaled;
    for (int j = 0; j < D; ++j) scaled[j] = columns[j] * scales;
    return scaled;
  }

  // Subtracts a b'.
  void subtract_product(const Block a, const Block& b) {
    for (int j = 0; j < D; ++j) {
      Vector<D> sum = b[0][j] * a[0];
      for (int k = 1; k < D; ++k) sum += b[k][j] * a[k];
      columns[j] -= sum;
    }
  }

  Vector<D> column_sums() const {
    if constexpr (D == 2) {
      return Vector<2>(columns[0][0], columns[1][0]) + Vector<2>(columns[0][1], columns[1][1]);
    } else {
      return {columns[0].sum(), columns[1].sum(), columns[2].sum()};
    }
  }
};

}  // namespace apm::truss
