#include "search/hybrid/recipes.hpp"

#include <algorithm>

namespace apm::hybrid {

Recipe Recipes::draw(Random& random) const {
  const double lot = random.uniform();
  const Move move = lot < shares_[0]                ? Move::toward_best
                    : lot < shares_[0] + shares_[1] ? Move::from_random
                                                    : Move::mutation;
  const Centre& centre = centres_[random.below(centres_.size())];
  double scale = 0;
  while (scale < 0.02) scale = centre.scale + 0.1 * random.cauchy();
  const double crossover = centre.crossover + 0.25 * (random.uniform() - random.uniform());
  return {move, std::min(scale, 1.0), std::clamp(crossover, 0.0, 1.0)};
}

void Recipes::record(const Recipe& recipe, double gain) {
  Tally& tally = tallies_[static_cast<std::size_t>(recipe.move)];
  tally.gain += gain;
  tally.tries += 1;
  if (recipe.move == Move::mutation) return;
  gains_ += gain;
  scales_ += gain * recipe.scale;
  squared_scales_ += gain * recipe.scale * recipe.scale;
  crossovers_ += gain * recipe.crossover;
}

void Recipes::end_generation() {
  if (gains_ > 0) {
    // The Lehmer mean leans to large steps, which succeed less often but matter more.
    centres_[oldest_] = {squared_scales_ / scales_, crossovers_ / gains_};
    oldest_ = (oldest_ + 1) % centres_.size();
  }
  gains_ = scales_ = squared_scales_ = crossovers_ = 0;

  constexpr double least_share = 0.03, memory = 0.9;
  double total = 0;
  for (std::size_t k = 0; k < shares_.size(); ++k) {
    const double rate = (tallies_[k].gain + 0.01) / (tallies_[k].tries + 1);
    // Changing one variable succeeds easily, but gains less than its ranks suggest.
    shares_[k] = rate * rate * (static_cast<Move>(k) == Move::mutation ? 0.3 : 1);
    total += shares_[k];
    tallies_[k].gain *= memory;
    tallies_[k].tries *= memory;
  }
  for (double& share : shares_) share = least_share + (1 - 3 * least_share) * share / total;
}

}  // namespace apm::hybrid
