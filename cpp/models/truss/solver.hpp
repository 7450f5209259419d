#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "models/truss/factor.hpp"
#include "models/truss/structure.hpp"
#include "search/random.hpp"

namespace apm::truss {

// The direct stiffness method in D dimensions. The ordering and the sparsity pattern are worked
// out once; a design is then factorised once for all load cases, and allocates nothing.
template <int D>
class Solver {
 public:
  explicit Solver(const Structure& structure) : factor_(order(structure, rank_)) {
    const auto position = [&](int node) { return read(structure.coordinates, node); };
    for (std::size_t m = 0; m < structure.members.size(); ++m) {
      const auto [from, to] = structure.members[m];
      const Vector<D> span = position(to) - position(from);
      const double length = std::sqrt(dot(span, span));
      const int a = rank_[from], b = rank_[to];
      bars_.push_back({(1 / length) * span, structure.modulus / length, structure.groups[m], a, b,
                       factor_.block(a, a), factor_.block(b, b), factor_.block(a, b)});
    }
    loads_.resize(structure.cases(), field());
    for (int c = 0; c < structure.cases(); ++c) {
      for (int node = 0; node < structure.nodes(); ++node) {
        loads_[c][rank_[node]] = read(structure.loads, c * structure.nodes() + node);
      }
      loads_[c].back() = {};
    }
    displacements_ = field();
    find_softest_motion();
    if (softest_stretch_ < slender) residual_ = correction_ = step_ = field();
  }

  // For a mechanism, a motion of the nodes that stretches no member; otherwise empty.
  const std::vector<double>& mechanism() const { return mechanism_; }

  // Fills the state. False if the structure is too ill-conditioned for a reliable answer.
  bool solve(const double* areas, double* state) {
    assemble([&](const Bar& bar) { return bar.modulus_per_length * areas[bar.group]; });
    factor_.factorize();
    for (const Field& load : loads_) {
      double* stresses = state;
      if (softest_stretch_ >= slender) {
        std::copy(load.begin(), load.end(), displacements_.begin());
        factor_.solve(displacements_.data());
        for (const Bar& bar : bars_) *stresses++ = bar.stress(displacements_);
      } else if (!solve_with_refinement(areas, load, stresses)) {
        return false;
      }
      state = write(displacements_, state + bars_.size());
    }
    return true;
  }

 private:
  // A vector for each rank. Fully fixed nodes share the last one, the ground.
  using Field = std::vector<Vector<D>>;

  struct Bar {
    Vector<D> direction;
    double modulus_per_length;
    int group;
    int from, to;                         // ranks
    int from_block, to_block, its_block;  // in the stiffness matrix

    double stretch(const Field& motion) const { return dot(direction, motion[to] - motion[from]); }
    double stress(const Field& motion) const { return modulus_per_length * stretch(motion); }
    void pull(double tension, Field& forces) const {
      forces[from] += tension * direction;
      forces[to] -= tension * direction;
    }
  };

  // Bounds on the least stretch that a motion of unit size can cause. The stiffness matrix has a
  // condition number of about its inverse square.
  static constexpr double slender = 1e-3, loose = 1e-9;

  static Vector<D> read(const std::vector<double>& numbers, std::size_t index) {
    Vector<D> vector;
    std::copy_n(&numbers[index * D], D, vector.at);
    return vector;
  }

  static Factor<D> order(const Structure& structure, std::vector<int>& rank) {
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
    for (const int i : index) rank.push_back(i == ground ? pattern.size() : pattern.rank[i]);
    auto held_by_rank = held;
    for (std::size_t i = 0; i < held.size(); ++i) held_by_rank[pattern.rank[i]] = held[i];
    return {std::move(pattern), std::move(held_by_rank)};
  }

  static double inner(const Field& a, const Field& b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += dot(a[i], b[i]);
    return sum;
  }

  Field field() const { return Field(factor_.size() + 1); }

  double* write(const Field& motion, double* by_node) const {
    for (const int rank : rank_) by_node = std::copy_n(motion[rank].at, D, by_node);
    return by_node;
  }

  template <class Stiffness>
  void assemble(Stiffness stiffness) {
    factor_.clear();
    for (const Bar& bar : bars_) {
      const Vector<D> direction = bar.direction, force = stiffness(bar) * direction;
      Block<D>&from = factor_[bar.from_block], &to = factor_[bar.to_block],
      &coupling = factor_[bar.its_block];
      for (int a = 0; a < D; ++a) {
        const Vector<D> column = direction[a] * force;
        from[a] += column;
        to[a] += column;
        coupling[a] -= column;
      }
    }
  }

  void apply_inverse(Field& forces) const {
    forces.back() = {};
    factor_.solve(forces.data());
  }

  // Rounding in the matrix grows with the fourth power of a slender span. Conjugate gradients,
  // preconditioned with the factor, remove it by balancing the members' own forces at the nodes.
  bool solve_with_refinement(const double* areas, const Field& load, double* stresses) {
    constexpr int max_steps = 50;
    constexpr double tolerance = 1e-11;
    std::fill_n(stresses, bars_.size(), 0);
    std::fill(displacements_.begin(), displacements_.end(), Vector<D>{});
    residual_ = load;
    double work = 0, last_error = 0;
    for (int count = 0; count < max_steps; ++count) {
      correction_ = residual_;
      apply_inverse(correction_);
      const double error = inner(residual_, correction_);
      if (count == 0) work = std::abs(error);
      if (std::abs(error) <= tolerance * tolerance * work) return true;

      if (count > 0) {
        const double kept = error / last_error;
        for (std::size_t i = 0; i < step_.size(); ++i) correction_[i] += kept * step_[i];
      }
      std::swap(step_, correction_);
      last_error = error;

      double energy = 0;
      for (const Bar& bar : bars_)
        energy += areas[bar.group] * bar.stress(step_) * bar.stretch(step_);
      const double length = error / energy;
      for (std::size_t i = 0; i < step_.size(); ++i) displacements_[i] += length * step_[i];
      for (std::size_t m = 0; m < bars_.size(); ++m) {
        const double stress = length * bars_[m].stress(step_);
        stresses[m] += stress;
        bars_[m].pull(stress * areas[bars_[m].group], residual_);
      }
    }
    return false;
  }

  // Inverse iteration with members of unit stiffness. Small pivots would not do: those of a long,
  // sound girder are no larger than the rounding errors of a mechanism.
  void find_softest_motion() {
    assemble([](const Bar&) { return 1.0; });
    for (int rank = 0; rank < factor_.size(); ++rank) {
      Block<D>& block = factor_[factor_.block(rank, rank)];
      for (int a = 0; a < D; ++a) block[a][a] += 2e-15 * (1 + block[a][a]);
    }
    factor_.factorize();

    Random random(0);
    Field motion = field();
    for (Vector<D>& vector : motion) {
      for (double& component : vector.at) component = random.uniform(-1, 1);
    }
    for (int count = 0; count < 3; ++count) {
      apply_inverse(motion);
      softest_stretch_ = normalize_and_stretch(motion);
    }
    // Letting the members relax takes any remaining stretch out of a mechanism.
    for (int count = 0; count < 40 && softest_stretch_ < 1e-5 && softest_stretch_ >= loose;
         ++count) {
      Field relaxation = field();
      for (const Bar& bar : bars_) bar.pull(bar.stretch(motion), relaxation);
      apply_inverse(relaxation);
      for (std::size_t i = 0; i < motion.size(); ++i) motion[i] += relaxation[i];
      softest_stretch_ = normalize_and_stretch(motion);
    }
    if (softest_stretch_ < loose) {
      mechanism_.resize(rank_.size() * D);
      write(motion, mechanism_.data());
    }
  }

  double normalize_and_stretch(Field& motion) const {
    const double size = std::sqrt(inner(motion, motion));
    if (size == 0) return std::numeric_limits<double>::infinity();
    for (Vector<D>& vector : motion) vector = (1 / size) * vector;
    double sum = 0;
    for (const Bar& bar : bars_) sum += bar.stretch(motion) * bar.stretch(motion);
    return std::sqrt(sum);
  }

  std::vector<int> rank_;  // by node
  Factor<D> factor_;
  std::vector<Bar> bars_;
  std::vector<Field> loads_;
  Field displacements_, residual_, correction_, step_;
  double softest_stretch_ = 0;
  std::vector<double> mechanism_;
};

}  // namespace apm::truss
