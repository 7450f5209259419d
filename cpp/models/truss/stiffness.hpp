#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <utility>
#include <vector>

#include "models/truss/factor.hpp"
#include "models/truss/structure.hpp"

namespace apm::truss {

// A vector for each node, by rank. The nodes that cannot move share the last rank, the ground.
template <int D>
using Field = std::vector<Vector<D>>;

template <int D>
struct Bar {
  Vector<D> direction;
  double length, modulus_per_length;
  int group;
  int from, to;  // ranks

  double stretch(const Field<D>& motion) const {
    return (direction * (motion[to] - motion[from])).sum();
  }
  void pull(double tension, Field<D>& forces) const {
    forces[from] += tension * direction;
    forces[to] -= tension * direction;
  }
};

// The stiffness matrix as a linear function of the groups' areas. The ordering, the sparsity
// pattern and each group's share of each block are worked out once.
template <int D>
class Stiffness {
 public:
  explicit Stiffness(const Structure& structure) : factor_(order(structure, ranks_)) {
    for (std::size_t m = 0; m < structure.members.size(); ++m) {
      const auto [from, to] = structure.members[m];
      const Vector<D> span = Vector<D>::Map(&structure.coordinates[to * D]) -
                             Vector<D>::Map(&structure.coordinates[from * D]);
      const double length = std::sqrt(span.square().sum());
      bars_.push_back({span / length, length, structure.modulus / length, structure.groups[m],
                       ranks_[from], ranks_[to]});
    }
    collect_shares();
  }

  const std::vector<Bar<D>>& bars() const { return bars_; }
  const std::vector<int>& ranks() const { return ranks_; }
  Field<D> field() const { return Field<D>(factor_.size() + 1, Vector<D>::Zero()); }

  void assemble(const double* areas) {
    const Share* share = shares_.data();
    for (int b = 0, blocks = factor_.pattern().blocks(); b < blocks; ++b) {
      Block<D> sum = Block<D>::diagonal(0);
      for (; share->block == b; ++share) {
        for (int a = 0; a < D; ++a) sum[a] += areas[share->group] * share->per_area[a];
      }
      factor_[b] = sum;
    }
  }

  // Adds a spring of this stiffness, relative to the node's own, in every direction.
  void add_springs(double relative, double least) {
    for (int rank = 0; rank < factor_.size(); ++rank) {
      Block<D>& block = factor_[factor_.pattern().column_start[rank]];
      for (int a = 0; a < D; ++a) block[a][a] += relative * (least + block[a][a]);
    }
  }

  void factorize() { factor_.factorize(); }

  // The motion that the forces cause.
  void solve(const Field<D>& forces, Field<D>& motion) const {
    for (int rank = 0, ranks = factor_.size(); rank < ranks; ++rank) motion[rank] = forces[rank];
    factor_.solve(motion.data());
  }

 private:
  struct Share {
    Block<D> per_area;
    int block, group;
  };

  static Factor<D> order(const Structure& structure, std::vector<int>& ranks) {
    constexpr int ground = -1;
    std::vector<int> index;  // among the nodes that can move
    std::vector<typename Factor<D>::Held> held;
    for (int node = 0; node < structure.nodes(); ++node) {
      typename Factor<D>::Held fixed;
      std::copy_n(structure.fixed.begin() + node * D, D, fixed.begin());
      const bool moves = std::count(fixed.begin(), fixed.end(), false) > 0;
      index.push_back(moves ? static_cast<int>(held.size()) : ground);
      if (moves) held.push_back(fixed);
    }
    std::vector<std::array<int, 2>> edges;
    for (const auto& [a, b] : structure.members) {
      if (index[a] != ground && index[b] != ground) edges.push_back({index[a], index[b]});
    }

    Pattern pattern(static_cast<int>(held.size()), edges);
    for (const int i : index) ranks.push_back(i == ground ? pattern.size() : pattern.rank[i]);
    auto held_by_rank = held;
    for (std::size_t i = 0; i < held.size(); ++i) held_by_rank[pattern.rank[i]] = held[i];
    return {std::move(pattern), std::move(held_by_rank)};
  }

  void collect_shares() {
    std::map<std::pair<int, int>, Block<D>> sums;
    for (const Bar<D>& bar : bars_) {
      const auto add = [&](int row, int column, double sign) {
        if (std::max(row, column) == factor_.size()) return;
        const std::pair key{factor_.pattern().block(row, column), bar.group};
        Block<D>& sum = sums.try_emplace(key, Block<D>::diagonal(0)).first->second;
        for (int a = 0; a < D; ++a) {
          sum[a] += sign * bar.modulus_per_length * (bar.direction[a] * bar.direction);
        }
      };
      add(bar.from, bar.from, 1);
      add(bar.to, bar.to, 1);
      add(bar.from, bar.to, -1);
    }
    for (const auto& [key, sum] : sums) shares_.push_back({sum, key.first, key.second});
    shares_.push_back({Block<D>::diagonal(0), -1, 0});  // ends the last block's run
  }

  std::vector<int> ranks_;  // by node
  Factor<D> factor_;
  std::vector<Bar<D>> bars_;
  std::vector<Share> shares_;  // by block
};

}  // namespace apm::truss
