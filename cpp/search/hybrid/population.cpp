#include "search/hybrid/population.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "search/hybrid/variation.hpp"

namespace apm::hybrid {
namespace {

constexpr int most_repairs = 5;

}  // namespace

void Population::restart(std::size_t capacity) {
  capacity_ = capacity;
  next_parent_ = children_ = generations_ = idle_generations_ = 0;
  recipes_ = {};
  landmark_ = {};
  members_.clear();
  fitness_.clear();
  ranking_.clear();
  claimed_.clear();
  displaced_.clear();
  repairs_.clear();
  repairs_left_.assign(capacity, 0);
}

std::uint32_t Population::ask(std::span<double> genes) {
  if (size() < capacity_) {
    space_.sample(random_, genes);
    return newcomer;
  }
  if (!repairs_.empty()) {
    const Repair repair = std::move(repairs_.back());
    repairs_.pop_back();
    std::ranges::copy(repair.genes, genes.begin());
    return repair.note;
  }
  const std::size_t parent = next_parent_;
  repairs_left_[parent] = most_repairs;
  next_parent_ = (parent + 1) % size();
  const Recipe recipe = recipes_.draw(random_);
  std::ranges::copy(members_[parent].genes, genes.begin());
  if (recipe.move != Move::mutation) recombine(recipe, parent, genes);
  if (std::ranges::equal(genes, members_[parent].genes)) mutate_one(space_, random_, genes);
  planes_.project(members_[parent], random_, genes);
  return static_cast<std::uint32_t>(parent) << Recipe::bits | recipe.packed();
}

std::size_t Population::other_than(std::size_t first, std::size_t second) {
  for (;;) {
    const std::size_t drawn = random_.below(size());
    if (drawn != first && drawn != second) return drawn;
  }
}

void Population::recombine(const Recipe& recipe, std::size_t parent, std::span<double> genes) {
  const bool greedy = recipe.move == Move::toward_best;
  const std::size_t elite = std::max<std::size_t>(2, size() * 15 / 100);
  const std::size_t guide = greedy ? ranking_[random_.below(elite)] : other_than(parent, parent);
  const std::size_t head = other_than(parent, guide);
  const std::size_t former = random_.below(size() + displaced_.size());
  const auto& tail = greedy && former < displaced_.size()
                         ? displaced_[former]
                         : members_[other_than(parent, head)].genes;

  const double pull = greedy ? recipe.scale : 1;
  const std::size_t forced = random_.below(genes.size());
  for (std::size_t i = 0; i < genes.size(); ++i) {
    if (i != forced && !random_.chance(recipe.crossover)) continue;
    genes[i] = differential_gene(
        space_[i], random_, {genes[i], members_[guide].genes[i], members_[head].genes[i], tail[i]},
        pull, recipe.scale);
  }
}

void Population::tell(std::uint32_t note, Design& child) {
  planes_.learn(child);
  const std::size_t parent = note >> Recipe::bits;
  if (note == newcomer || size() < capacity_ || parent >= size()) return admit(child);
  if (queue_repair(note, child)) return;

  const Fitness fitness = penalty_.fitness(child);
  double gain = 0;
  if (fitness < fitness_[parent]) {
    const auto place = [&](Fitness f) { return std::ranges::lower_bound(ranked_fitness_, f); };
    gain = 1 + static_cast<double>(place(fitness_[parent]) - place(fitness));
  }
  recipes_.record(Recipe::unpack(note), gain);
  // A tie replaces the parent too, which lets the population drift across plateaus.
  if (fitness <= fitness_[parent]) replace(parent, child, fitness);
  if (++children_ >= size()) end_generation();
}

// A promising child that missed a slightly curved equality is projected again, from where it is.
bool Population::queue_repair(std::uint32_t note, const Design& child) {
  const std::size_t parent = note >> Recipe::bits;
  if (planes_.empty() || !child.evaluated() || repairs_left_[parent] == 0) return false;
  if (members_[parent].feasible() && child.objective() >= members_[parent].objective())
    return false;
  Repair repair{note, child.genes};
  planes_.project(child, random_, repair.genes);
  if (repair.genes == child.genes) return false;
  --repairs_left_[parent];
  repairs_.push_back(std::move(repair));
  return true;
}

void Population::admit(Design& design) {
  if (size() < capacity_) {
    members_.push_back(design);
    claimed_.push_back(false);
    if (size() == capacity_) rank();
    return;
  }
  const auto worst =
      static_cast<std::size_t>(std::ranges::max_element(fitness_) - fitness_.begin());
  if (const Fitness fitness = penalty_.fitness(design); fitness < fitness_[worst]) {
    replace(worst, design, fitness);
  }
}

void Population::replace(std::size_t member, Design& child, Fitness fitness) {
  if (displaced_.size() < size()) {
    displaced_.push_back(members_[member].genes);
  } else {
    displaced_[random_.below(size())] = members_[member].genes;
  }
  std::swap(members_[member], child);
  fitness_[member] = fitness;
  claimed_[member] = false;
}

void Population::rank() {
  penalty_.adapt(members_);
  fitness_.clear();
  for (const Design& member : members_) fitness_.push_back(penalty_.fitness(member));
  ranking_.resize(size());
  std::iota(ranking_.begin(), ranking_.end(), 0);
  std::ranges::sort(ranking_, [&](std::size_t a, std::size_t b) {
    return fitness_[a] != fitness_[b] ? fitness_[a] < fitness_[b] : a < b;
  });
  ranked_fitness_.clear();
  for (const std::size_t member : ranking_) ranked_fitness_.push_back(fitness_[member]);
}

void Population::end_generation() {
  children_ = 0;
  ++generations_;
  recipes_.end_generation();
  rank();
  // Progress is the median passing a design that was about a third of the way down last time.
  ++idle_generations_;
  if (penalty_.fitness(median()) < penalty_.fitness(landmark_)) {
    landmark_ = members_[ranking_[size() * 35 / 100]];
    idle_generations_ = 0;
  }
}

const Design* Population::claim_start() {
  rank();
  for (const std::size_t member : ranking_) {
    if (claimed_[member] || !members_[member].evaluated()) continue;
    claimed_[member] = true;
    return &members_[member];
  }
  return nullptr;
}

bool Population::beats(const Design& design) const {
  return design.feasible() &&
         std::ranges::any_of(members_, [&](const Design& member) { return member.beats(design); });
}

double Population::extent() const {
  double farthest = 0;
  for (std::size_t place = 1; place <= size() / 2; ++place) {
    farthest = std::max(farthest, distance(space_, best().genes, members_[ranking_[place]].genes));
  }
  return farthest;
}

}  // namespace apm::hybrid
