#pragma once

#include <array>
#include <span>
#include <vector>

namespace apm::truss {

// The elimination order of a graph's nodes, and where the factor of its matrix has blocks.
// Rows and columns are ranks in that order. Each column starts with its diagonal block.
struct Pattern {
  // A larger factor is refused before it is allocated.
  static constexpr int max_blocks = 4'000'000;

  Pattern(int nodes, std::span<const std::array<int, 2>> edges);

  int size() const { return static_cast<int>(rank.size()); }
  int blocks() const { return static_cast<int>(row.size()); }
  // The block that couples two ranks, which must be equal or share an edge.
  int block(int a, int b) const;

  std::vector<int> rank;          // by node
  std::vector<int> column_start;  // by column, into `row`
  std::vector<int> row;           // by block, rising within a column
};

}  // namespace apm::truss
