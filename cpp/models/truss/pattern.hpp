#pragma once

#include <array>
#include <span>
#include <vector>

namespace apm::truss {

// The elimination order of a graph's nodes, and where the factor of its matrix has blocks.
// Rows and columns are ranks in that order. Each column starts with its diagonal block.
struct Pattern {
  // An off-diagonal block, as seen from its row.
  struct Link {
    int column, block, column_end;
  };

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
  std::vector<int> link_start;    // by row, into `links`
  std::vector<Link> links;
};

}  // namespace apm::truss
