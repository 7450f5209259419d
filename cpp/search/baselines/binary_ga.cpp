#include "search/baselines/binary_ga.hpp"

#include <functional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "search/baselines/gray_code.hpp"
#include "search/baselines/ranking.hpp"
#include "search/rcss/kept_outcome.hpp"
#include "search/rcss/operators.hpp"
#include "search/rcss/stall.hpp"
#include "search/rcss/tickets.hpp"

namespace apm::paper {
namespace {

using Chromosome = std::vector<std::uint64_t>;  // a Gray code per variable

// Offspring are bred from the last complete generation, and the next is complete once enough
// outcomes have come back, whichever they are. So nothing waits for a slow evaluation.
template <class Ranking>
class BinaryGa final : public Search {
 public:
  BinaryGa(const SearchSetup& setup, const BinaryGaOptions& options, Ranking ranking)
      : space_(setup.space),
        options_(options),
        random_(setup.seed),
        ranking_(std::move(ranking)),
        selection_(options.population, options.selection_pressure),
        stall_(options.population),
        parents_(options.population),
        offspring_(options.population),
        order_(options.population),
        gap_scale_(1 / std::log1p(-options.mutation_rate)) {
    for (const Variable& variable : space_) codes_.emplace_back(variable, options.bits);
    bits_to_next_flip_ = draw_gap();
  }

  void define(std::span<const Constraint> constraints) override { ranking_.define(constraints); }

  Ticket ask(std::span<double> genes) override {
    const Ticket ticket = outstanding_.issue();
    Chromosome& child = outstanding_[ticket];
    if (has_parents_) {
      if (children_left_ == 0) breed();
      std::swap(child, children_[--children_left_]);
      mutate(child);
    } else {
      space_.sample(random_, genes);
      encode(genes, child);
    }
    for (std::size_t i = 0; i < genes.size(); ++i) genes[i] = codes_[i].decode(child[i]);
    return ticket;
  }

  void tell(Ticket ticket, std::span<const double> genes, const Outcome& outcome) override {
    stall_.observe(outcome);
    Member& member = offspring_[told_];
    member.outcome = outcome;
    if (ticket == unsolicited) {
      encode(genes, member.chromosome);
    } else {
      std::swap(member.chromosome, outstanding_[ticket]);
      outstanding_.release(ticket);
    }
    if (++told_ == options_.population) start_generation();
  }

  bool converged() const override { return stall_.stalled(); }
  std::span<const double> penalties() const override { return ranking_.penalties(); }

 private:
  struct Member {
    Chromosome chromosome;
    KeptOutcome outcome;
  };

  void encode(std::span<const double> genes, Chromosome& chromosome) const {
    chromosome.resize(genes.size());
    for (std::size_t i = 0; i < genes.size(); ++i) chromosome[i] = codes_[i].encode(genes[i]);
  }

  void start_generation() {
    std::swap(parents_, offspring_);
    outcomes_.clear();
    for (const Member& parent : parents_) outcomes_.push_back(parent.outcome);
    ranking_.rank(outcomes_, random_, order_);
    has_parents_ = std::ranges::any_of(
        outcomes_, [](const Outcome& outcome) { return outcome.status != Status::failed; });
    for (told_ = 0; told_ < options_.elites; ++told_) offspring_[told_] = parents_[order_[told_]];
    children_left_ = 0;
  }

  // Two children by uniform crossover, or else copies of their parents.
  void breed() {
    for (Chromosome& child : children_) {
      child = parents_[order_[selection_.draw(random_, std::less{})]].chromosome;
    }
    children_left_ = 2;
    if (!random_.chance(options_.crossover_rate)) return;
    for (std::size_t i = 0; i < codes_.size(); ++i) {
      const std::uint64_t exchanged = (children_[0][i] ^ children_[1][i]) & random_.bits();
      for (Chromosome& child : children_) child[i] ^= exchanged;
    }
  }

  // The gaps between flipped bits are geometric, which saves a draw for every bit.
  double draw_gap() {
    if (options_.mutation_rate == 0) return infinity;
    return std::floor(std::log(1 - random_.uniform()) * gap_scale_);
  }

  void mutate(Chromosome& child) {
    for (std::size_t i = 0; i < codes_.size(); ++i) {
      for (; bits_to_next_flip_ < codes_[i].bits(); bits_to_next_flip_ += 1 + draw_gap()) {
        child[i] ^= std::uint64_t{1} << static_cast<int>(bits_to_next_flip_);
      }
      bits_to_next_flip_ -= codes_[i].bits();
    }
  }

  const Space& space_;
  BinaryGaOptions options_;
  Random random_;
  Ranking ranking_;
  LinearRanking selection_;
  StallWatch stall_;
  std::vector<GrayCode> codes_;

  std::vector<Member> parents_, offspring_;
  std::vector<Outcome> outcomes_;
  std::vector<std::size_t> order_;
  bool has_parents_ = false;
  std::size_t told_ = 0;

  // A value may have two codes, and drifting between them is how it reaches both its neighbours.
  // So a chromosome is kept, not read back from the genes.
  Tickets<Chromosome> outstanding_;
  Chromosome children_[2];
  int children_left_ = 0;
  double gap_scale_, bits_to_next_flip_;
};

template <class Ranking>
Method binary_ga(const BinaryGaOptions& options, const Ranking& ranking) {
  if (options.population < 2 || options.elites >= options.population || options.bits < 1 ||
      options.bits > 50 || !(options.mutation_rate >= 0 && options.mutation_rate <= 1)) {
    throw std::invalid_argument("an option of the binary GA is out of range");
  }
  return {[=](const SearchSetup& setup) {
    return std::make_unique<BinaryGa<Ranking>>(setup, options, ranking);
  }};
}

}  // namespace

Method binary_apm(const BinaryGaOptions& options) { return binary_ga(options, PenaltyRanking()); }

Method stochastic_ranking(const BinaryGaOptions& options, double objective_probability) {
  return binary_ga(options, StochasticRanking(objective_probability));
}

}  // namespace apm::paper
