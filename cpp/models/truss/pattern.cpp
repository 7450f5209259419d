#include "models/truss/pattern.hpp"

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <span>
#include <stdexcept>
#include <string>

namespace apm::truss {
namespace {

std::vector<int> minimum_degree_ranks(int nodes, std::span<const std::array<int, 2>> edges) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int node = 0; node < nodes; ++node) entries.emplace_back(node, node, 1);
  for (const auto& [a, b] : edges) entries.emplace_back(a, b, 1);
  Eigen::SparseMatrix<double> graph(nodes, nodes);
  graph.setFromTriplets(entries.begin(), entries.end());

  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(graph, order);
  std::vector<int> rank(nodes);
  for (int k = 0; k < nodes; ++k) rank[order.indices()[k]] = k;
  return rank;
}

}  // namespace

Pattern::Pattern(int nodes, std::vector<std::array<int, 2>> edges) : column_start{0} {
  if (nodes <= TinyWalk::columns) {
    nodes = TinyWalk::columns;
    for (int a = 0; a < nodes; ++a) {
      for (int b = 0; b < a; ++b) edges.push_back({a, b});
    }
  }
  rank = minimum_degree_ranks(nodes, edges);

  std::vector<std::vector<int>> below(nodes);
  for (const auto& [a, b] : edges) {
    below[std::min(rank[a], rank[b])].push_back(std::max(rank[a], rank[b]));
  }

  // Eliminating a node couples all its later neighbours, which the first of them inherits.
  for (int column = 0; column < nodes; ++column) {
    std::vector<int> rows = std::move(below[column]);
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    if (!rows.empty()) below[rows[0]].insert(below[rows[0]].end(), rows.begin() + 1, rows.end());
    row.push_back(column);
    row.insert(row.end(), rows.begin(), rows.end());
    column_start.push_back(blocks());
    if (blocks() > max_blocks) {
      throw std::length_error("the truss is too large: its factorisation would couple over " +
                              std::to_string(max_blocks) + " pairs of nodes");
    }
  }
}

int Pattern::block(int a, int b) const {
  const auto [column, target] = std::minmax(a, b);
  const auto found = std::lower_bound(row.begin() + column_start[column],
                                      row.begin() + column_start[column + 1], target);
  return static_cast<int>(found - row.begin());
}

}  // namespace apm::truss
