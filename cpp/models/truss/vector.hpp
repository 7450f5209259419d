#pragma once

#include <array>

namespace apm::truss {

// A node's two or three components. Eigen's fixed-size types fuse and reorder their arithmetic to
// suit the instruction set, which would make a seeded run differ between machines.
template <int D>
struct Vector {
  double at[D] = {};

  double& operator[](int i) { return at[i]; }
  double operator[](int i) const { return at[i]; }

  Vector& operator+=(Vector other) {
    for (int i = 0; i < D; ++i) at[i] += other[i];
    return *this;
  }
  Vector& operator-=(Vector other) {
    for (int i = 0; i < D; ++i) at[i] -= other[i];
    return *this;
  }
  friend Vector operator+(Vector a, Vector b) { return a += b; }
  friend Vector operator-(Vector a, Vector b) { return a -= b; }
  friend Vector operator*(double scale, Vector a) {
    for (int i = 0; i < D; ++i) a[i] *= scale;
    return a;
  }
  friend double dot(Vector a, Vector b) {
    double sum = a[0] * b[0];
    for (int i = 1; i < D; ++i) sum += a[i] * b[i];
    return sum;
  }
};

// The coupling of two nodes, by columns.
template <int D>
struct Block {
  std::array<Vector<D>, D> columns;

  Vector<D>& operator[](int j) { return columns[j]; }
  const Vector<D>& operator[](int j) const { return columns[j]; }

  Vector<D> operator*(Vector<D> x) const {
    Vector<D> sum = x[0] * columns[0];
    for (int j = 1; j < D; ++j) sum += x[j] * columns[j];
    return sum;
  }
};

}  // namespace apm::truss
