#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "models/truss/pattern.hpp"
#include "models/truss/vector.hpp"

namespace apm::truss {

// A sparse symmetric matrix of D x D blocks, factorised in place as L diag(d) L'. Working a node at
// a time spends one index on D^3 multiplications, which is what makes small trusses quick.
template <int D>
class Factor {
 public:
  using Held = std::array<bool, D>;

  // `held` marks, by rank, the directions in which a solution stays zero.
  Factor(Pattern pattern, std::vector<Held> held)
      : pattern_(std::move(pattern)),
        held_(std::move(held)),
        blocks_(pattern_.blocks() + 1),
        pivots_(pattern_.size()),
        inverses_(pattern_.size()),
        block_of_row_(pattern_.size()) {}

  int size() const { return pattern_.size(); }
  void clear() { std::fill(blocks_.begin(), blocks_.end(), Block<D>{}); }
  Block<D>& operator[](int block) { return blocks_[block]; }
  // The block that couples two ranks. Rank `size()` is the ground, whose one block is ignored.
  int block(int a, int b) const {
    return std::max(a, b) == size() ? pattern_.blocks() : pattern_.block(a, b);
  }

  void factorize() {
    for (int column = 0; column < size(); ++column) {
      subtract_earlier_columns(column);
      eliminate(column);
    }
  }

  // Turns forces into displacements, by rank.
  void solve(Vector<D>* x) const {
    const int* start = pattern_.column_start.data();
    const int* row = pattern_.row.data();
    for (int j = 0; j < size(); ++j) {
      const Block<D>& diagonal = blocks_[start[j]];
      Vector<D> y = x[j];
      for (int a = 0; a < D; ++a) {
        for (int b = a + 1; b < D; ++b) y[b] -= diagonal[a][b] * y[a];
      }
      for (int p = start[j] + 1; p < start[j + 1]; ++p) x[row[p]] -= blocks_[p] * y;
      for (int a = 0; a < D; ++a) y[a] *= inverses_[j][a];
      x[j] = y;
    }
    for (int j = size() - 1; j >= 0; --j) {
      const Block<D>& diagonal = blocks_[start[j]];
      Vector<D> y = x[j];
      for (int p = start[j + 1] - 1; p > start[j]; --p) {
        for (int a = 0; a < D; ++a) y[a] -= dot(blocks_[p][a], x[row[p]]);
      }
      for (int b = D - 1; b > 0; --b) {
        for (int a = 0; a < b; ++a) y[a] -= diagonal[a][b] * y[b];
      }
      x[j] = y;
    }
  }

 private:
  void subtract_earlier_columns(int j) {
    const int* row = pattern_.row.data();
    for (int p = pattern_.column_start[j]; p < pattern_.column_start[j + 1]; ++p) {
      block_of_row_[row[p]] = p;
    }
    for (int l = pattern_.link_start[j]; l < pattern_.link_start[j + 1]; ++l) {
      const auto [k, first, end] = pattern_.links[l];
      Block<D> scaled;  // diag(d_k) L_jk'
      for (int a = 0; a < D; ++a) {
        for (int b = 0; b < D; ++b) scaled[a][b] = pivots_[k][b] * blocks_[first][b][a];
      }
      for (int p = first; p < end; ++p) {
        const Block<D> source = blocks_[p];
        Block<D>& target = blocks_[block_of_row_[row[p]]];
        for (int a = 0; a < D; ++a) target[a] -= source * scaled[a];
      }
    }
  }

  // A held direction has an inverse pivot of zero: it is infinitely stiff.
  void eliminate(int j) {
    const int first = pattern_.column_start[j];
    Block<D> diagonal = blocks_[first];
    Vector<D> pivot, inverse;
    for (int a = 0; a < D; ++a) {
      pivot[a] = diagonal[a][a];
      inverse[a] = held_[j][a] ? 0 : 1 / pivot[a];
      for (int b = a + 1; b < D; ++b) {
        const double multiplier = diagonal[a][b] * inverse[a];
        for (int c = b; c < D; ++c) diagonal[b][c] -= multiplier * diagonal[a][c];
        diagonal[a][b] = multiplier;
      }
    }
    blocks_[first] = diagonal;
    pivots_[j] = pivot;
    inverses_[j] = inverse;

    for (int p = first + 1; p < pattern_.column_start[j + 1]; ++p) {
      Block<D> block = blocks_[p];
      for (int a = 0; a < D; ++a) {
        for (int b = a + 1; b < D; ++b) block[b] -= diagonal[a][b] * block[a];
        blocks_[p][a] = inverse[a] * block[a];
      }
    }
  }

  Pattern pattern_;
  std::vector<Held> held_;
  std::vector<Block<D>> blocks_;
  std::vector<Vector<D>> pivots_, inverses_;
  std::vector<int> block_of_row_;
};

}  // namespace apm::truss
