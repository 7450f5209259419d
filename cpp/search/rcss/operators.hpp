#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "search/rcss/standing.hpp"
#include "search/space.hpp"

// Selection and variation as in section 4 of Lemonge et al. (2010). Each mutation takes a gene and
// returns a valid one.
namespace apm::paper {

// Baker's linear ranking: the best member has `pressure` times the mean chance, the worst
// 2 - pressure times. That is exactly a mixture of a uniform draw and the better of two different
// members, so no ranks are needed.
class LinearRanking {
 public:
  LinearRanking(std::size_t count, double pressure)
      : count_(count), contest_(static_cast<std::uint64_t>((pressure - 1) * 0x1p32)) {}

  template <class Better>
  std::size_t draw(Random& random, Better&& better) const {
    const std::uint64_t bits = random.bits();
    const std::size_t first = ((bits >> 32) * count_) >> 32;
    if ((bits & 0xffffffff) >= contest_) return first;
    std::size_t other = random.below(count_ - 1);
    other += other >= first;
    return select(better(other, first), other, first);
  }

 private:
  std::uint64_t count_, contest_;
};

// What a small step means where the order of the genes means nothing.
inline double neighbour(Random& random, const Variable& variable, double gene) {
  if (variable.kind() != Variable::Kind::catalogue) return variable.sample(random);
  const auto similar = variable.similar_rows(gene);
  return similar.empty() ? gene : similar[random.below(similar.size())];
}

// Michalewicz: a step towards one bound, of the share 1 - u^((1 - progress)^decay) of the way.
inline double nonuniform_mutation(Random& random, const Variable& variable, double gene,
                                  double progress, double decay) {
  if (!variable.ordered()) return neighbour(random, variable, gene);
  const double bounds[] = {variable.low(), variable.high()};
  const double bound = bounds[random.below(2)];
  const double share = 1 - std::pow(random.uniform(), std::pow(1 - progress, decay));
  return variable.snap(gene + share * (bound - gene));
}

// Mühlenbein: a step of +-reach * range * sum of a_k 2^-k, k = 0..15, each a_k being 1 once in 16.
inline double muhlenbein_mutation(Random& random, const Variable& variable, double gene,
                                  double reach) {
  if (!variable.ordered()) return neighbour(random, variable, gene);
  std::uint64_t bits = random.bits();
  bits &= bits >> 32;
  bits &= bits >> 16;  // each of the low 16 is now the product of four fair bits
  const double sum = static_cast<int>(bits) * 0x1p-15;
  const double sign = 2 * static_cast<int>(random.below(2)) - 1;
  return variable.snap(gene + sign * reach * sum * variable.range());
}

// Each gene comes from one of the parents, chosen afresh.
inline void discrete_crossover(Random& random, std::span<const double* const> parents,
                               std::span<double> child) {
  Random local = random;  // a copy stays in registers
  for (std::size_t i = 0; i < child.size(); ++i) child[i] = parents[local.below(parents.size())][i];
  random = local;
}

// Deb and Agrawal: the children's distance over the parents'.
inline double sbx_spread(Random& random, double eta) {
  if (eta == 2) {
    // The cube root of a uniform number is distributed as the largest of three, which saves a pow.
    const std::uint64_t bits = random.bits();
    const auto third = [bits](int k) { return static_cast<int>(bits >> (21 * k) & 0x1fffff); };
    const double root = (std::max(std::max(third(0), third(1)), third(2)) + 0.5) * 0x1p-21;
    const double spreads[] = {root, 1 / root};
    return spreads[bits >> 63];
  }
  const double u = random.uniform();
  return std::pow(u <= 0.5 ? 2 * u : 1 / (2 - 2 * u), 1 / (eta + 1));
}

// Simulated binary crossover, with a spread of its own for every variable.
inline void sbx_crossover(Random& random, const Space& space, double eta, const double* mother,
                          const double* father, std::span<double> daughter, std::span<double> son) {
  for (std::size_t i = 0; i < space.size(); ++i) {
    const Variable& variable = space[i];
    // A spread of 1 passes both genes on unchanged, and -1 swaps them.
    const double spread = variable.ordered()   ? sbx_spread(random, eta)
                          : random.chance(0.5) ? 1
                                               : -1;
    const double shift = 0.5 * (spread - 1) * (mother[i] - father[i]);
    daughter[i] = variable.snap(mother[i] + shift);
    son[i] = variable.snap(father[i] - shift);
  }
}

}  // namespace apm::paper
