#include "search/rcss/population.hpp"

#include <algorithm>
#include <bit>

namespace apm::paper {
namespace {

// Only the high bits are well mixed. It is several times quicker than the gate's fingerprint.
std::uint64_t quick_hash(std::span<const double> genes) {
  std::uint64_t hash = 0;
  for (const double gene : genes) hash = std::rotl(hash, 19) + std::bit_cast<std::uint64_t>(gene);
  return (hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15;
}

}  // namespace

Population::Population(std::size_t capacity, std::size_t variables)
    : capacity_(capacity),
      variables_(variables),
      buckets_(std::bit_ceil(8 * capacity), nobody),
      bucket_shift_(64 - std::countr_zero(buckets_.size())),
      tree_(2 * capacity) {}

void Population::define(std::span<const Constraint> constraints) {
  penalty_ = Penalty(constraints);
  constraints_.resize(size() * penalty_.size());
}

void Population::add(std::span<const double> genes, const Outcome& outcome) {
  members_.emplace_back();
  genes_.resize(size() * variables_);
  constraints_.resize(size() * penalty_.size());
  store(size() - 1, genes, outcome, quick_hash(genes));
}

void Population::store(std::size_t member, std::span<const double> genes, const Outcome& outcome,
                       std::uint64_t hash) {
  members_[member] = {outcome.status, bucket(hash), outcome.objective, outcome.violation, hash};
  bucket(hash) = static_cast<Index>(member);
  std::ranges::copy(genes, genes_.begin() + member * variables_);
  std::ranges::copy(outcome.constraints, constraints_.begin() + member * penalty_.size());
}

Outcome Population::outcome(std::size_t member) const {
  const Member& own = members_[member];
  return {own.status, own.objective,
          std::span(constraints_).subspan(member * penalty_.size(), penalty_.size()),
          own.violation};
}

void Population::update(double best_feasible) {
  penalty_.start_census();
  for (std::size_t member = 0; member < size(); ++member) penalty_.count(outcome(member));
  h_ = best_feasible < infinity ? best_feasible : penalty_.worst_objective();
  penalty_.raise(h_);

  for (std::size_t member = 0; member < size(); ++member) {
    tree_[capacity_ + member] = {standing(outcome(member)), member};
  }
  for (std::size_t node = capacity_ - 1; node > 0; --node) {
    tree_[node] = tree_[2 * node + (tree_[2 * node + 1].standing > tree_[2 * node].standing)];
  }
}

bool Population::replace_worst(std::span<const double> genes, const Outcome& outcome,
                               Standing standing) {
  const std::uint64_t hash = quick_hash(genes);
  for (Index other = bucket(hash); other != nobody; other = members_[other].next_in_bucket) {
    if (members_[other].hash == hash &&
        std::equal(genes.begin(), genes.end(), this->genes(other))) {
      return false;
    }
  }

  const std::size_t member = tree_[1].member;
  Index* link = &bucket(members_[member].hash);
  while (*link != member) link = &members_[*link].next_in_bucket;
  *link = members_[member].next_in_bucket;
  store(member, genes, outcome, hash);

  Node worse{standing, member};
  Node* const tree = tree_.data();
  for (std::size_t node = capacity_ + member; node > 1; node /= 2) {
    tree[node] = worse;
    const Node rival = tree[node ^ 1];
    worse.member = select(rival.standing > worse.standing, rival.member, worse.member);
    worse.standing = std::max(rival.standing, worse.standing);
  }
  tree[1] = worse;
  return true;
}

}  // namespace apm::paper
