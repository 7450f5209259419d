#include "search/rcss/rcss.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "search/rcss/operators.hpp"
#include "search/rcss/population.hpp"
#include "search/rcss/stall.hpp"

namespace apm {
namespace {

enum class Operator { random, nonuniform, muhlenbein, discrete_crossover, sbx };

// The two children of an SBX share a ticket, which is the index of their Twins.
constexpr Ticket only_child = unsolicited - 1;

// The numbers in the comments are the lines of Figure 1.
class Rcss final : public Search {
 public:
  Rcss(const SearchSetup& setup, const RcssOptions& options)
      : space_(setup.space),
        options_(options),
        budget_(static_cast<double>(setup.budget)),
        random_(setup.seed),
        population_(options.population),
        stall_(options.population),
        parents_(options.crossover_parents),
        second_twin_(space_.size()) {
    const auto& weights = options.operator_weights;
    std::partial_sum(weights.begin(), weights.end(), cumulative_weights_.begin());
    for (std::size_t i = 0; i < space_.size(); ++i) {
      if (!space_[i].fixed()) movable_.push_back(i);
    }
    if (movable_.empty()) movable_.push_back(0);
  }

  void define(std::span<const Constraint> constraints) override {
    constraints_.assign(constraints.begin(), constraints.end());
    population_.define(constraints.size());
  }

  Ticket ask(std::span<double> genes) override {
    if (second_twin_ticket_ != only_child) {
      std::ranges::copy(second_twin_, genes.begin());
      return std::exchange(second_twin_ticket_, only_child);
    }
    if (!population_.full() || population_.standing(0) == failed_standing) {
      space_.sample(random_, genes);  // 2
      return only_child;
    }
    return breed(select_operator(), genes);  // 13-15
  }

  void tell(Ticket ticket, std::span<const double> genes, const Outcome& outcome) override {
    stall_.observe(outcome);
    evaluations_ += outcome.status != Status::rejected;
    offspring_.assign(genes, outcome, constraints_);
    if (!population_.full()) return found(offspring_);
    if (ticket < only_child && !keep_fitter_twin(ticket)) return;  // 17
    compete(offspring_);
  }

  bool converged() const override { return stall_.stalled(); }
  std::span<const double> penalties() const override { return population_.coefficients(); }

 private:
  struct Twins {
    bool one_told = false;
    Individual first;
  };

  Operator select_operator() {
    const double drawn = random_.uniform() * cumulative_weights_.back();
    int passed = 0;
    for (int k = 0; k < 4; ++k) passed += drawn >= cumulative_weights_[k];
    return static_cast<Operator>(passed);
  }

  std::span<const double> select_parent() {
    return population_.genes(linear_rank(random_, population_.size(), options_.selection_pressure));
  }

  Ticket breed(Operator chosen, std::span<double> child) {
    if (chosen == Operator::sbx) {
      const auto mother = select_parent(), father = select_parent();
      sbx_crossover(random_, space_, options_.sbx_eta, mother, father, child, second_twin_);
      return second_twin_ticket_ = expect_twins();
    }
    if (chosen == Operator::discrete_crossover) {
      for (const double*& parent : parents_) parent = select_parent().data();
      discrete_crossover(random_, parents_, child);
    } else {
      std::ranges::copy(select_parent(), child.begin());
      const std::size_t i = movable_[random_.below(movable_.size())];
      child[i] = mutate(chosen, space_[i], child[i]);
    }
    return only_child;
  }

  double mutate(Operator chosen, const Variable& variable, double gene) {
    if (chosen == Operator::random) return variable.sample(random_);
    if (chosen == Operator::muhlenbein) {
      return muhlenbein_mutation(random_, variable, gene, options_.muhlenbein_range);
    }
    const double progress = std::min(static_cast<double>(evaluations_) / budget_, 1.0);
    return nonuniform_mutation(random_, variable, gene, progress, options_.nonuniform_decay);
  }

  Ticket expect_twins() {
    if (vacant_twins_.empty()) {
      twins_.emplace_back();
      return twins_.size() - 1;
    }
    const Ticket ticket = vacant_twins_.back();
    vacant_twins_.pop_back();
    return ticket;
  }

  // Holds back the twin told first. With the second, leaves the fitter of them as the offspring.
  bool keep_fitter_twin(Ticket ticket) {
    Twins& twins = twins_[ticket];
    twins.one_told = !twins.one_told;
    if (twins.one_told || population_.standing(twins.first) <= population_.standing(offspring_)) {
      std::swap(twins.first, offspring_);
    }
    if (!twins.one_told) vacant_twins_.push_back(ticket);
    return !twins.one_told;
  }

  bool takes_the_lead(const Individual& individual) {
    if (!(individual.objective < best_feasible_ && individual.feasible())) return false;
    best_feasible_ = individual.objective;
    return true;
  }

  void found(const Individual& founder) {
    takes_the_lead(founder);
    population_.add(founder);
    if (population_.full()) update_penalties();  // 4-11
  }

  void compete(const Individual& offspring) {
    if (takes_the_lead(offspring)) update_penalties();  // 18-21
    if (!population_.offer(offspring)) return;          // 22-26
    const double turnover = static_cast<double>(++insertions_) / population_.size();
    // A departure: designs that violate constraints for free all score h. They could fill the
    // population, which would end the insertions and with them the updates.
    if (turnover >= options_.update_ratio || population_.unpunished(offspring)) {
      update_penalties();  // 27-30
    }
  }

  void update_penalties() {
    population_.update(best_feasible_);
    insertions_ = 0;
  }

  const Space& space_;
  RcssOptions options_;
  double budget_;
  Random random_;
  std::array<double, 5> cumulative_weights_;
  std::vector<std::size_t> movable_;
  std::vector<Constraint> constraints_;

  Population population_;
  StallWatch stall_;
  double best_feasible_ = infinity;
  std::uint64_t evaluations_ = 0, insertions_ = 0;

  Individual offspring_;
  std::vector<const double*> parents_;
  std::vector<double> second_twin_;
  Ticket second_twin_ticket_ = only_child;
  std::vector<Twins> twins_;
  std::vector<Ticket> vacant_twins_;
};

}  // namespace

Method rcss(const RcssOptions& options) {
  if (options.population < 2 || options.crossover_parents < 1) {
    throw std::invalid_argument("rcss needs a population of two and a parent to cross");
  }
  return {[options](const SearchSetup& setup) { return std::make_unique<Rcss>(setup, options); }};
}

}  // namespace apm
