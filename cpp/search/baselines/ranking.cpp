#include "search/baselines/ranking.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace apm::paper {

void PenaltyRanking::rank(std::span<const Outcome> members, Random&, std::span<std::size_t> order) {
  penalty_.start_census();
  for (const Outcome& member : members) penalty_.count(member);
  const double mean = penalty_.mean_objective();
  penalty_.forget();
  penalty_.raise(mean);

  standings_.clear();
  for (const Outcome& member : members) {
    standings_.push_back(penalty_.standing(member, std::max(member.objective, mean)));
  }
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(standings_[i], i); });
}

StochasticRanking::Entry StochasticRanking::entry(const Outcome& outcome,
                                                  std::size_t member) const {
  if (outcome.status != Status::evaluated) {
    return {unevaluated_standing(outcome), unevaluated_standing(outcome), member};
  }
  double squares = 0;
  for (std::size_t j = 0; j < constraints_.size(); ++j) {
    const double violation = constraints_[j].violation(outcome.constraints[j]);
    squares += violation * violation;
  }
  return {standing_of(outcome.objective), outcome.feasible() ? 0 : standing_of(squares), member};
}

bool StochasticRanking::sweep(Random& shared_random) {
  Random random = shared_random;  // a local copy stays in registers
  const auto threshold = static_cast<std::uint64_t>(probability_ * 0x1p53);
  bool swapped = false;
  Entry sinking = entries_.front();
  for (std::size_t i = 1; i < entries_.size(); ++i) {
    const Entry next = entries_[i];
    const bool by_objective =
        ((sinking.violation | next.violation) == 0) | (random.bits() >> 11 < threshold);
    const bool swap = (by_objective & (sinking.objective > next.objective)) |
                      (!by_objective & (sinking.violation > next.violation));
    const auto pick = [swap](const Entry& yes, const Entry& no) {
      return Entry{select(swap, yes.objective, no.objective),
                   select(swap, yes.violation, no.violation), select(swap, yes.member, no.member)};
    };
    entries_[i - 1] = pick(next, sinking);
    sinking = pick(sinking, next);
    swapped |= swap;
  }
  entries_.back() = sinking;
  shared_random = random;
  return swapped;
}

void StochasticRanking::rank(std::span<const Outcome> members, Random& random,
                             std::span<std::size_t> order) {
  entries_.clear();
  for (const Outcome& member : members) entries_.push_back(entry(member, entries_.size()));
  for (std::size_t sweeps = 0; sweeps < members.size() && sweep(random);) ++sweeps;
  std::ranges::transform(entries_, order.begin(), &Entry::member);
}

}  // namespace apm::paper
