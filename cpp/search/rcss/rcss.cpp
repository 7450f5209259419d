#include "search/rcss/rcss.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "search/rcss/kept_outcome.hpp"
#include "search/rcss/operators.hpp"
#include "search/rcss/population.hpp"
#include "search/rcss/stall.hpp"
#include "search/rcss/tickets.hpp"

namespace apm::paper {
namespace {

enum class Operator { random, nonuniform, muhlenbein, discrete_crossover, sbx };

// Only the two children of an SBX need a ticket, which they share.
constexpr Ticket only_child = unsolicited - 1;

// The numbers in the comments are the lines of Figure 1.
class Rcss final : public Search {
 public:
  Rcss(const SearchSetup& setup, const RcssOptions& options)
      : space_(setup.space),
        options_(options),
        budget_(static_cast<double>(setup.budget)),
        insertions_per_update_(options.update_ratio * static_cast<double>(options.population)),
        random_(setup.seed),
        selection_(options.population, options.selection_pressure),
        population_(options.population, space_.size()),
        stall_(options.population),
        parents_(options.crossover_parents),
        second_twin_(space_.size()) {
    std::array<double, 5> cumulative = options.operator_weights;
    std::partial_sum(cumulative.begin(), cumulative.end(), cumulative.begin());
    for (std::size_t k = 0; k < operator_thresholds_.size(); ++k) {
      operator_thresholds_[k] = static_cast<std::uint64_t>(cumulative[k] / cumulative[4] * 0x1p32);
    }
    for (std::size_t i = 0; i < space_.size(); ++i) {
      if (!space_[i].fixed()) movable_.push_back(i);
    }
    if (movable_.empty()) movable_.push_back(0);
  }

  void define(std::span<const Constraint> constraints) override { population_.define(constraints); }

  Ticket ask(std::span<double> genes) override {
    if (second_twin_ticket_ != only_child) {
      std::ranges::copy(second_twin_, genes.begin());
      return std::exchange(second_twin_ticket_, only_child);
    }
    if (!population_.full() || all_failed_) {
      space_.sample(random_, genes);  // 2
      return only_child;
    }
    return breed(select_operator(), genes);  // 13-15
  }

  void tell(Ticket ticket, std::span<const double> genes, const Outcome& outcome) override {
    stall_.observe(outcome);
    evaluations_ += outcome.status != Status::rejected;
    all_failed_ &= outcome.status == Status::failed;
    if (!population_.full()) {
      add_founder(genes, outcome);
    } else if (ticket < only_child) {
      keep_fitter_twin(ticket, genes, outcome);  // 17
    } else {
      compete(genes, outcome, population_.standing(outcome));
    }
  }

  bool converged() const override { return stall_.stalled(); }
  std::span<const double> penalties() const override { return population_.coefficients(); }

 private:
  struct Twins {
    bool one_told = false;
    KeptOutcome outcome;
    std::vector<double> genes;
  };

  Operator select_operator() {
    const std::uint64_t drawn = random_.bits() >> 32;
    int passed = 0;
    for (const std::uint64_t threshold : operator_thresholds_) passed += drawn >= threshold;
    return static_cast<Operator>(passed);
  }

  const double* select_parent() {
    const auto better = [&](std::size_t one, std::size_t other) {
      return population_.standing(one) < population_.standing(other);
    };
    return population_.genes(selection_.draw(random_, better));
  }

  Ticket breed(Operator chosen, std::span<double> child) {
    if (chosen == Operator::sbx) {
      const auto mother = select_parent(), father = select_parent();
      sbx_crossover(random_, space_, options_.sbx_eta, mother, father, child, second_twin_);
      return second_twin_ticket_ = twins_.issue();
    }
    if (chosen == Operator::discrete_crossover) {
      for (const double*& parent : parents_) parent = select_parent();
      discrete_crossover(random_, parents_, child);
    } else {
      const double* parent = select_parent();
      std::copy_n(parent, child.size(), child.begin());
      const std::size_t i = movable_[random_.below(movable_.size())];
      child[i] = mutate(chosen, space_[i], parent[i]);
    }
    return only_child;
  }

  double mutate(Operator chosen, const Variable& variable, double gene) {
    if (chosen == Operator::random) return variable.sample(random_);
    if (chosen == Operator::muhlenbein) {
      return muhlenbein_mutation(random_, variable, gene, options_.muhlenbein_range);
    }
    const double progress = std::min(evaluations_ / budget_, 1.0);
    return nonuniform_mutation(random_, variable, gene, progress, options_.nonuniform_decay);
  }

  void keep_fitter_twin(Ticket ticket, std::span<const double> genes, const Outcome& outcome) {
    Twins& first = twins_[ticket];
    first.one_told = !first.one_told;
    if (first.one_told) {
      first.genes.assign(genes.begin(), genes.end());
      first.outcome = outcome;
      return;
    }
    twins_.release(ticket);
    const Outcome held = first.outcome;
    const Standing standings[] = {population_.standing(held), population_.standing(outcome)};
    const bool second = standings[1] < standings[0];
    compete(second ? genes : first.genes, second ? outcome : held, standings[second]);
  }

  bool takes_the_lead(const Outcome& outcome) {
    if (!((outcome.objective < best_feasible_) & outcome.feasible())) return false;
    best_feasible_ = outcome.objective;
    return true;
  }

  void add_founder(std::span<const double> genes, const Outcome& outcome) {
    takes_the_lead(outcome);
    population_.add(genes, outcome);
    if (population_.full()) update_penalties();  // 4-11
  }

  // A feasible offspring's standing does not depend on the penalties, so it survives line 19.
  void compete(std::span<const double> genes, const Outcome& outcome, Standing standing) {
    if (takes_the_lead(outcome)) update_penalties();                   // 18-21
    if (standing >= population_.worst()) return;                       // 22
    if (!population_.replace_worst(genes, outcome, standing)) return;  // 23-24
    // A departure: designs that violate constraints for free all score h. They could fill the
    // population, which would end the insertions and with them the updates.
    if (++insertions_ >= insertions_per_update_ || population_.unpunished(outcome, standing)) {
      update_penalties();  // 25-30
    }
  }

  void update_penalties() {
    population_.update(best_feasible_);
    insertions_ = 0;
  }

  const Space& space_;
  RcssOptions options_;
  double budget_, insertions_per_update_;
  Random random_;
  LinearRanking selection_;
  std::array<std::uint64_t, 4> operator_thresholds_;  // for 32 random bits
  std::vector<std::size_t> movable_;

  Population population_;
  StallWatch stall_;
  bool all_failed_ = true;
  double best_feasible_ = infinity, evaluations_ = 0, insertions_ = 0;

  std::vector<const double*> parents_;
  std::vector<double> second_twin_;
  Ticket second_twin_ticket_ = only_child;
  Tickets<Twins> twins_;
};

}  // namespace

Method rcss(const RcssOptions& options) {
  if (options.population < 2 || options.crossover_parents < 1) {
    throw std::invalid_argument("rcss needs a population of two and a parent to cross");
  }
  return {[options](const SearchSetup& setup) { return std::make_unique<Rcss>(setup, options); }};
}

}  // namespace apm::paper
