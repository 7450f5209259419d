#include "search/hybrid/variation.hpp"

namespace apm::hybrid {
namespace {

double neighbour(const Variable& variable, Random& random, double gene) {
  if (variable.kind() != Variable::Kind::catalogue || variable.fixed()) {
    return variable.sample(random);
  }
  const auto similar = variable.similar_rows(gene);
  return similar[random.below(similar.size())];
}

}  // namespace

double differential_gene(const Variable& variable, Random& random, const Donors& donors,
                         double pull, double scale) {
  const auto [parent, guide, head, tail] = donors;
  if (!variable.ordered()) {
    const double base = random.chance(pull) ? guide : parent;
    if (head == tail || !random.chance(scale)) return base;
    return random.chance(0.5) ? head : neighbour(variable, random, base);
  }
  double gene = parent + pull * (guide - parent) + scale * (head - tail);
  if (gene < variable.low()) gene = variable.low() / 2 + parent / 2;
  if (gene > variable.high()) gene = variable.high() / 2 + parent / 2;
  // Rounding at random keeps steps of less than one index alive.
  return variable.snap(variable.discrete() ? gene + random.uniform() - 0.5 : gene);
}

void mutate_one(const Space& space, Random& random, std::span<double> genes) {
  std::size_t i = random.below(space.size());
  for (std::size_t tries = 0; space[i].fixed() && tries < space.size(); ++tries) {
    i = (i + 1) % space.size();
  }
  const Variable& variable = space[i];
  if (random.chance(0.3)) {
    genes[i] = variable.sample(random);
  } else if (!variable.ordered()) {
    genes[i] = neighbour(variable, random, genes[i]);
  } else {
    double step = variable.range() * std::exp2(-random.uniform(1, 10));
    if (variable.discrete()) step = std::max(step, 1.0);
    const bool down =
        genes[i] == variable.high() || (genes[i] > variable.low() && random.chance(0.5));
    genes[i] = variable.snap(genes[i] + (down ? -step : step));
  }
}

double distance(const Space& space, std::span<const double> a, std::span<const double> b,
                const Scales& scales) {
  double largest = 0;
  for (std::size_t i = 0; i < space.size(); ++i) {
    if (a[i] == b[i]) continue;
    double span = space[i].range();
    if (scales[i] > 0) span = std::min(span, 10 * std::max(scales[i], std::abs(a[i])));
    largest = std::max(largest, space[i].ordered() ? std::abs(a[i] - b[i]) / span : 1);
  }
  return largest;
}

}  // namespace apm::hybrid
