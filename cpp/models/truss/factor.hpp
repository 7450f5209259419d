#pragma once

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
  explicit Factor(Pattern pattern)
      : pattern_(std::move(pattern)), blocks_(pattern_.blocks(), Block<D>::diagonal(0)) {}

  int size() const { return pattern_.size(); }
  const Pattern& pattern() const { return pattern_; }
  Block<D>& operator[](int block) { return blocks_[block]; }

  [[gnu::flatten]] void factorize() { tiny() ? factorize(TinyWalk{}) : factorize(sparse_walk()); }

  // Turns forces into displacements, by rank.
  [[gnu::flatten]] void solve(Vector<D>* x) const {
    tiny() ? solve(TinyWalk{}, x) : solve(sparse_walk(), x);
  }

 private:
  bool tiny() const { return size() == TinyWalk::columns; }
  SparseWalk sparse_walk() const {
    return {size(), pattern_.column_start.data(), pattern_.row.data()};
  }

  template <class Walk>
  void factorize(const Walk walk) {
    Block<D>* const blocks = blocks_.data();
    walk.each_column([=](int j) {
      const int first = walk.start(j), end = walk.start(j + 1);
      const Pivot pivot(blocks[first]);
      for (int q = end - 1; q > first; --q) {
        const Block<D> coupling = blocks[q];
        blocks[q] = pivot.divide(coupling);
        for (int p = q, target = walk.start(walk.row(j, q)); p < end; ++p, ++target) {
          target = walk.same_row(target, p);
          blocks[target].subtract_product(blocks[p], coupling);
        }
      }
      blocks[first] = pivot.divide(Block<D>::diagonal(1));
    });
  }

  template <class Walk>
  void solve(const Walk walk, Vector<D>* x) const {
    const Block<D>* const blocks = blocks_.data();
    walk.each_column([=](int j) {
      const int first = walk.start(j), end = walk.start(j + 1);
      const Vector<D> force = x[j];
      for (int p = first + 1; p < end; ++p) x[walk.row(j, p)] -= blocks[p] * force;
      x[j] = blocks[first] * force;
    });
    walk.each_column([=](int from_last) {
      const int j = walk.columns - 1 - from_last, first = walk.start(j);
      int p = walk.start(j + 1) - 1;
      if (p == first) return;
      Block<D> products = blocks[p].scale_rows(x[walk.row(j, p)]);
      while (--p > first) products += blocks[p].scale_rows(x[walk.row(j, p)]);
      x[j] -= products.column_sums();
    });
  }

  // A diagonal block as L diag(d) L'. Dividing by substitution stays accurate where multiplying by
  // an inverse would not: at a node whose members differ greatly in stiffness.
  class Pivot {
   public:
    explicit Pivot(const Block<D>& block) {
      for (int a = 0; a < D; ++a) {
        for (int b = a; b < D; ++b) lower_[a][b] = block[a][b];
      }
      // Each inverse is kept as a fraction, so that its division need not wait for the last one.
      double numerator = 1, denominator = lower_[0][0];
      for (int a = 0; a < D; ++a) {
        inverse_[a] = numerator / denominator;
        if (const int b = a + 1; b < D) {
          numerator = lower_[a][a];
          denominator = numerator * lower_[b][b] - lower_[a][b] * lower_[a][b];
        }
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
  std::vector<Block<D>> blocks_;
};

}  // namespace apm::truss
