#pragma once

#include <algorithm>
#include <array>
#include <cmath>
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
  explicit Stiffness(const Structure& structure)
      : factor_(order(structure, ranks_)), free_(field()) {
    for (std::size_t i = 0; i < structure.fixed.size(); ++i) {
      free_[ranks_[i / D]][i % D] = structure.fixed[i] ? 0 : 1;
    }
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

  // Ties each node to the ground with weak springs, so that even a mechanism has a factor.
  void add_springs(double relative, double least) {
    for (int rank = 0; rank < factor_.size(); ++rank) {
      Block<D>& block = factor_[factor_.pattern().column_start[rank]];
      for (int a = 0; a < D; ++a) block[a][a] += relative * (least + block[a][a]);
    }
  }

  void factorize() { factor_.factorize(); }

  // The size of the forces that no support takes.
  double unsupported(const Field<D>& forces) const {
    double sum = 0;
    for (int rank = 0; rank < factor_.size(); ++rank)
      sum += (forces[rank] * free_[rank]).square().sum();
    return std::sqrt(sum);
  }

  // The motion that the forces cause.
  void solve(const Field<D>& forces, Field<D>& motion) const {
    for (int rank = 0, ranks = factor_.size(); rank < ranks; ++rank) {
      motion[rank] = forces[rank] * free_[rank];
    }
    factor_.solve(motion.data());
  }

 private:
  struct Share {
    Block<D> per_area;
    int block, group;
  };

  static Pattern order(const Structure& structure, std::vector<int>& ranks) {
    constexpr int ground = -1;
    int moving = 0;
    std::vector<int> index;  // among the nodes that can move
    for (auto fixed = structure.fixed.begin(); fixed != structure.fixed.end(); fixed += D) {
      index.push_back(std::count(fixed, fixed + D, true) == D ? ground : moving++);
    }
    std::vector<std::array<int, 2>> edges;
    for (const auto& [a, b] : structure.members) {
      if (index[a] != ground && index[b] != ground) edges.push_back({index[a], index[b]});
    }
    Pattern pattern(moving, std::move(edges));
    for (const int i : index) ranks.push_back(i == ground ? pattern.size() : pattern.rank[i]);
    return pattern;
  }

  // A held direction is cut off from the rest and given a spring of its own, which nothing loads.
  void collect_shares() {
    std::map<std::pair<int, int>, Block<D>> sums;
    const auto share = [&](int row, int column, int group) -> Block<D>& {
      const std::pair key{factor_.pattern().block(row, column), group};
      return sums.try_emplace(key, Block<D>::diagonal(0)).first->second;
    };
    for (const Bar<D>& bar : bars_) {
      const auto add = [&](int row, int column, double stiffness) {
        if (row == factor_.size()) return;
        const Vector<D> along_row = bar.direction * free_[row];
        const Vector<D> along_column = bar.direction * free_[column];
        Block<D>& sum = share(row, column, bar.group);
        for (int a = 0; a < D; ++a) sum[a] += stiffness * (along_column[a] * along_row);
      };
      add(bar.from, bar.from, bar.modulus_per_length);
      add(bar.to, bar.to, bar.modulus_per_length);
      add(std::max(bar.from, bar.to), std::min(bar.from, bar.to), -bar.modulus_per_length);
    }
    for (int rank = 0; rank < factor_.size(); ++rank) {
      for (int a = 0; a < D; ++a) {
        if (free_[rank][a] == 0) share(rank, rank, 0)[a][a] = 1;
      }
    }
    for (const auto& [key, sum] : sums) shares_.push_back({sum, key.first, key.second});
    shares_.push_back({Block<D>::diagonal(0), -1, 0});  // ends the last block's run
  }

  std::vector<int> ranks_;  // by node
  Factor<D> factor_;
  Field<D> free_;  // 1, or 0 where a support holds
  std::vector<Bar<D>> bars_;
  std::vector<Share> shares_;  // by block
};

}  // namespace apm::truss
