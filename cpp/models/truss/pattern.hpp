#pragma once

#include <array>
#include <vector>

namespace apm::truss {

// The elimination order of a graph's nodes, and where the factor of its matrix has blocks.
// Rows and columns are ranks in that order. Each column starts with its diagonal block.
struct Pattern {
  // A larger factor is refused before it is allocated.
  static constexpr int max_blocks = 4'000'000;

  // A tiny graph is padded to the full pattern of TinyWalk.
  Pattern(int nodes, std::vector<std::array<int, 2>> edges);

  int size() const { return static_cast<int>(rank.size()); }
  int blocks() const { return static_cast<int>(row.size()); }
  // The block that couples two ranks, which must be equal or share an edge.
  int block(int a, int b) const;

  std::vector<int> rank;          // by node
  std::vector<int> column_start;  // by column, into `row`
  std::vector<int> row;           // by block, rising within a column
};

// How a factorisation finds its way through a Pattern.
struct SparseWalk {
  int columns;
  const int *starts, *rows;

  int start(int column) const { return starts[column]; }
  int row(int /*column*/, int block) const { return rows[block]; }
  // The first block from `from` on that is in the same row as `block`.
  int same_row(int from, int block) const {
    while (rows[from] != rows[block]) ++from;
    return from;
  }
  template <class Step>
  void each_column(Step step) const {
    for (int column = 0; column < columns; ++column) step(column);
  }
};

// The same for a tiny truss, whose pattern is full and of a fixed size, so that loops unroll.
struct TinyWalk {
  static constexpr int columns = 4;

  static constexpr int start(int column) { return column * (2 * columns + 1 - column) / 2; }
  static constexpr int row(int column, int block) { return column + block - start(column); }
  static constexpr int same_row(int from, int /*block*/) { return from; }
  template <class Step>
  static void each_column(Step step) {
    step(0), step(1), step(2), step(3);
  }
};

}  // namespace apm::truss
