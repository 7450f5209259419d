#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "search/space.hpp"

// Selection and variation as in section 4 of Lemonge et al. (2010). Each mutation takes a gene and
// returns a valid one.
namespace apm {

// Baker's linear ranking: rank 0 has `pressure` times the mean chance, the last 2 - pressure times.
// That is a mixture of a uniform draw and the better of two different ranks.
inline std::size_t linear_rank(Random& random, std::size_t count, double pressure) {
  const std::size_t first = random.below(count);
  if (!random.chance(pressure - 1)) return first;
  const std::size_t other = random.below(count - 1);
  return std::min(first, other);
}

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
  const double bound = random.chance(0.5) ? variable.low() : variable.high();
  const double share = 1 - std::pow(random.uniform(), std::pow(1 - progress, decay));
  return variable.snap(gene + share * (bound - gene));
}

// Mühlenbein: a step of +-reach * range * sum of a_k 2^-k, k = 0..15, each a_k being 1 once in 16.
inline double muhlenbein_mutation(Random& random, const Variable& variable, double gene,
                                  double reach) {
  if (!variable.ordered()) return neighbour(random, variable, gene);
  double sum = 0;
  for (int k = 0; k < 16; ++k) {
    if (random.chance(1.0 / 16)) sum += 1.0 / (1 << k);
  }
  const double sign = random.chance(0.5) ? 1 : -1;
  return variable.snap(gene + sign * reach * sum * variable.range());
}

// Each gene comes from one of the parents, chosen afresh.
inline void discrete_crossover(Random& random, std::span<const double* const> parents,
                               std::span<double> child) {
  for (std::size_t i = 0; i < child.size(); ++i) {
    child[i] = parents[random.below(parents.size())][i];
  }
}

// Deb and Agrawal: the children's distance over the parents'.
inline double sbx_spread(Random& random, double eta) {
  const double u = random.uniform();
  return std::pow(u <= 0.5 ? 2 * u : 1 / (2 - 2 * u), 1 / (eta + 1));
}

// Simulated binary crossover, with a spread of its own for every variable.
inline void sbx_crossover(Random& random, const Space& space, double eta,
                          std::span<const double> mother, std::span<const double> father,
                          std::span<double> daughter, std::span<double> son) {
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

}  // namespace apm
