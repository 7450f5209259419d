#pragma once

#include <array>
#include <utility>
#include <vector>

#include "models/truss/block.hpp"
#include "models/truss/pattern.hpp"

namespace apm::truss {

// A sparse symmetric matrix of D x D blocks, factorised in place as L P L', with P's inverse kept
// on the diagonal. Working a node at a time spends one index on D^3 multiplications.
template <int D>
class Factor {
 public:
  using Held = std::array<bool, D>;

  // `held` marks, by rank, the directions in which a solution stays zero.
  Factor(Pattern pattern, std::vector<Held> held)
      : pattern_(std::move(pattern)),
        held_(std::move(held)),
        blocks_(pattern_.blocks(), Block<D>::diagonal(0)) {}

  int size() const { return pattern_.size(); }
  const Pattern& pattern() const { return pattern_; }
  Block<D>& operator[](int block) { return blocks_[block]; }

  void factorize() {
    const int* start = pattern_.column_start.data();
    const int* row = pattern_.row.data();
    Block<D>* blocks = blocks_.data();
    for (int j = 0, columns = size(); j < columns; ++j) {
      const int first = start[j], end = start[j + 1];
      const Pivot pivot(blocks[first], held_[j]);
      for (int q = end - 1; q > first; --q) {
        const Block<D> coupling = blocks[q];
        blocks[q] = pivot.divide(coupling);
        for (int p = q, target = start[row[q]]; p < end; ++p, ++target) {
          while (row[target] != row[p]) ++target;
          blocks[target].subtract_product(blocks[p], coupling);
        }
      }
      blocks[first] = pivot.divide(Block<D>::diagonal(1));
    }
  }

  // Turns forces into displacements, by rank.
  void solve(Vector<D>* x) const {
    const int* start = pattern_.column_start.data();
    const int* row = pattern_.row.data();
    const Block<D>* blocks = blocks_.data();
    const int columns = size();
    for (int j = 0; j < columns; ++j) {
      const Vector<D> force = x[j];
      for (int p = start[j] + 1, end = start[j + 1]; p < end; ++p) x[row[p]] -= blocks[p] * force;
      x[j] = blocks[start[j]] * force;
    }
    for (int j = columns - 2; j >= 0; --j) {
      Block<D> products = Block<D>::diagonal(0);
      for (int p = start[j + 1] - 1; p > start[j]; --p) {
        for (int a = 0; a < D; ++a) products[a] += blocks[p][a] * x[row[p]];
      }
      x[j] -= products.column_sums();
    }
  }

 private:
  // A diagonal block as L diag(d) L'. Dividing by substitution stays accurate where multiplying by
  // an inverse would not: at a node whose members differ greatly in stiffness.
  class Pivot {
   public:
    Pivot(const Block<D>& block, Held held) {
      for (int a = 0; a < D; ++a) {
        for (int b = a; b < D; ++b) lower_[a][b] = block[a][b];
      }
      for (int a = 0; a < D; ++a) {
        inverse_[a] = held[a] ? 0 : 1 / lower_[a][a];  // a held direction is infinitely stiff
        for (int b = a + 1; b < D; ++b) {
          const double multiplier = lower_[a][b] * inverse_[a];
          for (int c = b; c < D; ++c) lower_[b][c] -= multiplier * lower_[a][c];
          lower_[a][b] = multiplier;
        }
      }
    }

    // The block times the pivot's inverse.
    Block<D> divide(Block<D> block) const {
      for (int a = 0; a < D; ++a) {
        for (int b = a + 1; b < D; ++b) block[b] -= lower_[a][b] * block[a];
      }
      for (int a = D - 1; a >= 0; --a) {
        block[a] = inverse_[a] * block[a];
        for (int b = a + 1; b < D; ++b) block[a] -= lower_[a][b] * block[b];
      }
      return block;
    }

   private:
    double lower_[D][D], inverse_[D];
  };

  Pattern pattern_;
  std::vector<Held> held_;
  std::vector<Block<D>> blocks_;
};

}  // namespace apm::truss
