#include "search/memory.hpp"

#include <bit>

namespace apm {
namespace {

constexpr std::size_t buckets = 1 << 13;
constexpr std::size_t most_entries = 1 << 15;
constexpr std::size_t most_numbers = 1 << 21;  // 16 MB of constraint values

}  // namespace

std::uint64_t fingerprint(std::span<const double> genes) {
  std::uint64_t hash = genes.size();
  // Adding zero turns -0.0 into 0.0.
  for (const double gene : genes) hash = scramble(hash ^ std::bit_cast<std::uint64_t>(gene + 0.0));
  return hash;
}

OutcomeCache::OutcomeCache(std::size_t constraints)
    : width_(constraints),
      capacity_(
          std::bit_floor(std::clamp<std::size_t>(most_numbers / (width_ + 1), 16, most_entries))),
      newest_(buckets) {}

void OutcomeCache::store(std::uint64_t key, const Outcome& outcome) {
  const std::size_t place = stored_ & (capacity_ - 1);
  if (place == ring_.size()) {
    ring_.emplace_back();
    constraints_.resize(ring_.size() * width_);
  }
  std::uint64_t& newest = newest_[key % buckets];
  ring_[place] = {key, newest, outcome.status, outcome.objective, outcome.violation};
  newest = ++stored_;
  std::ranges::copy(outcome.constraints, constraints_.begin() + place * width_);
}

std::optional<Outcome> OutcomeCache::find(std::uint64_t key) const {
  const std::uint64_t overwritten = stored_ - ring_.size();
  for (std::uint64_t serial = newest_[key % buckets]; serial > overwritten;) {
    const std::size_t place = (serial - 1) & (capacity_ - 1);
    const Entry& entry = ring_[place];
    if (entry.key == key) {
      const std::size_t known = entry.status == Status::failed ? 0 : width_;
      return Outcome{entry.status, entry.objective,
                     std::span(constraints_).subspan(place * width_, known), entry.violation};
    }
    serial = entry.previous;
  }
  return std::nullopt;
}

Checklist::Checklist(const Space& space)
    : tried_(static_cast<std::size_t>(space.designs())), remaining_(tried_.size()) {
  for (const Variable& variable : space) {
    counts_.push_back(static_cast<std::size_t>(variable.range()) + 1);
    lowest_.push_back(variable.low());
  }
}

bool Checklist::tick(std::span<const double> genes) {
  std::size_t number = 0;
  for (std::size_t i = 0; i < genes.size(); ++i) {
    number = number * counts_[i] + static_cast<std::size_t>(genes[i] - lowest_[i]);
  }
  if (tried_[number]) return false;
  tried_[number] = true;
  --remaining_;
  return true;
}

void Checklist::pick_untried(Random& random, std::span<double> genes) const {
  std::size_t number = random.below(tried_.size());
  while (tried_[number]) number = number + 1 == tried_.size() ? 0 : number + 1;
  for (std::size_t i = genes.size(); i-- > 0; number /= counts_[i]) {
    genes[i] = lowest_[i] + static_cast<double>(number % counts_[i]);
  }
}

}  // namespace apm
