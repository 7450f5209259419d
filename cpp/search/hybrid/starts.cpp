#include "search/hybrid/starts.hpp"

#include <utility>

#include "search/hybrid/variation.hpp"

namespace apm::hybrid {

void Starts::suggest(const Design& design) {
  const bool welcome = turn_ == 0 || design.beats(context_.record);
  if (welcome && design.evaluated() && (!suggestion_ || design.beats(*suggestion_))) {
    suggestion_ = design;
  }
}

Start Starts::next(bool members_only) {
  const std::size_t turn = turn_++;
  const Layout layout{turn % 2 == 1, context_.scales.draw(context_.random)};
  if (suggestion_) return {*std::exchange(suggestion_, std::nullopt), Origin::member, layout};

  const auto origin = members_only ? Origin::member : static_cast<Origin>(turn % 3);
  if (origin == Origin::nudged) return {nudged_record(), origin, layout};
  if (origin == Origin::member) {
    if (const Design* member = population_.claim_start()) return {*member, origin, layout};
  }
  Design fresh;
  fresh.genes.resize(context_.space.size());
  context_.space.sample(context_.random, fresh.genes);
  if (layout.scaled) context_.scales.resample(context_.space, context_.random, fresh.genes);
  return {std::move(fresh), Origin::fresh, layout};
}

Design Starts::nudged_record() {
  Random& random = context_.random;
  Design design;
  design.genes = context_.record.genes;
  const double share = std::pow(random.uniform(), 2) * 0.4;
  for (std::size_t i = 0; i < design.genes.size(); ++i) {
    if (random.chance(share)) design.genes[i] = context_.space[i].sample(random);
  }
  do {
    mutate_one(context_.space, random, design.genes);
  } while (random.chance(0.5));
  return design;
}

}  // namespace apm::hybrid
