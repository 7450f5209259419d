#include "search/hybrid/hybrid.hpp"

#include <deque>
#include <stdexcept>

#include "search/hybrid/consensus.hpp"
#include "search/hybrid/population.hpp"
#include "search/hybrid/seat.hpp"
#include "search/hybrid/starts.hpp"
#include "search/hybrid/variation.hpp"

namespace apm::hybrid {
namespace {

// Refinements run side by side only while designs are evaluated in parallel.
constexpr std::uint32_t most_seats = 8;
// However little refinements pay, they keep one evaluation in eleven.
constexpr double most_waste = 10;
constexpr std::size_t most_numbers = 10'000'000;

// A ticket says when a design was asked for, by whom, and what they need to hear back.
struct Label {
  static constexpr std::uint32_t population = most_seats;  // other owners are seats

  Time time;
  std::uint32_t owner, note;

  Ticket ticket() const { return Ticket{time} << 32 | owner << Population::note_bits | note; }
  static Label of(Ticket ticket) {
    const auto low = static_cast<std::uint32_t>(ticket);
    return {static_cast<Time>(ticket >> 32), low >> Population::note_bits,
            low & Population::newcomer};
  }
};

std::size_t free_variables(const Space& space) {
  return std::ranges::count_if(space, [](const Variable& variable) { return !variable.fixed(); });
}

// Shares the evaluations between the population and the refinements. A refinement goes first, and
// afterwards owes the population more, the longer refinements have gone without a new record.
class Hybrid final : public Search {
 public:
  Hybrid(const SearchSetup& setup, const Options& options)
      : options_(options),
        dimension_(free_variables(setup.space)),
        first_size_(options.population ? options.population
                                       : std::min<std::size_t>(12 + 2 * dimension_, 120)),
        context_{setup.space, Random(setup.seed)},
        population_(setup.space, context_.responses, context_.random),
        starts_(context_, population_),
        consensus_(context_, dimension_),
        owed_(std::min<double>(3 + 0.5 * dimension_, 30)) {
    population_.restart(first_size_);
  }

  void define(std::span<const Constraint> constraints) override {
    context_.responses.define(constraints);
  }

  Ticket ask(std::span<double> genes) override {
    consensus_.count_ask();
    if (const auto seat = seat_with_work()) {
      return Label{now_, *seat, seats_[*seat].send(genes, now_)}.ticket();
    }
    owed_ = std::max(owed_ - 1, 0.0);
    return Label{now_, Label::population, population_.ask(genes)}.ticket();
  }

  void tell(Ticket ticket, std::span<const double> genes, const Outcome& outcome) override {
    const Label label = ticket == unsolicited ? Label{now_, Label::population, Population::newcomer}
                                              : Label::of(ticket);
    longest_wait_ = std::max(longest_wait_, now_++ - label.time);
    if (label.owner == Label::population) {
      tell_population(label, ticket == unsolicited, genes, outcome);
    } else {
      seats_[label.owner].deliver(label.note, label.time, now_, outcome);
    }
    for (Seat& seat : seats_) {
      seat.give_up_after(2 * longest_wait_ + 10, now_);
      settle_accounts(seat);
    }
  }

  bool converged() const override { return consensus_.reached(); }
  bool skips_repeats() const override { return true; }
  std::span<const double> penalties() const override {
    context_.responses.per_constraint(population_.penalty().coefficients(), penalties_);
    return penalties_;
  }

 private:
  std::optional<std::uint32_t> seat_with_work() {
    auto vacant = static_cast<std::uint32_t>(seats_.size());
    for (std::uint32_t k = 0; k < seats_.size(); ++k) {
      if (seats_[k].has_unsent()) return k;
      if (seats_[k].vacant()) vacant = k;
    }
    const bool enabled = options_.continuous_refinement || options_.discrete_refinement;
    const bool due = owed_ < 1 || starts_.has_suggestion();
    if (!enabled || !due || vacant == most_seats || !context_.record.evaluated()) {
      return std::nullopt;
    }
    if (vacant == seats_.size()) seats_.emplace_back(context_, options_);
    Seat& seat = seats_[vacant];
    seat.begin(starts_.next(!options_.restarts), now_);
    settle_accounts(seat);
    return seat.has_unsent() ? std::optional(vacant) : std::nullopt;
  }

  void settle_accounts(Seat& seat) {
    const std::optional<Ending> ending = seat.collect();
    if (!ending) return;
    const Design& design = seat.design();
    const bool news = consensus_.consider(design, ending == Ending::settled);
    const bool unbred = seat.origin() == Origin::member && population_.generations() == 0;
    const bool independent = seat.origin() == Origin::fresh || unbred;
    if (independent && consensus_.count_vote(design)) {
      waste_ /= 2;
    } else if (!(news && design.feasible())) {
      // Ending worse than the population, which has no local models, shows that they do not pay.
      waste_ += seat.cost() * (population_.beats(design) ? 20 : 1) / patience();
    }
    waste_ = std::min(waste_, most_waste);
    owed_ += 1 + seat.cost() * waste_;
  }

  // The fruitless evaluations after which refinements get only half of the budget.
  double patience() const { return 150 * static_cast<double>(dimension_ + 1); }

  void tell_population(const Label& label, bool suggested, std::span<const double> genes,
                       const Outcome& outcome) {
    told_.genes.assign(genes.begin(), genes.end());
    context_.responses.read(outcome, told_);
    if (suggested) starts_.suggest(told_);
    const bool had_optimum = context_.record_settled;
    if (consensus_.consider(told_, false) && had_optimum && !suggested) waste_ += 1;

    // A child of an earlier population would pull this one to the same place.
    if (now_ - label.time > now_ - population_began_) return;
    const std::size_t generations = population_.generations();
    population_.tell(label.note, told_);
    if (population_.generations() > generations && population_is_spent()) end_population();
  }

  void end_population() {
    consensus_.count_vote(population_.best());
    if (!options_.restarts) return;
    // Larger populations see through more ripples; the sizes cycle, which bounds the memory.
    const std::size_t grown = population_.size() * 8 / 5;
    const std::size_t numbers = context_.space.size() + context_.responses.size();
    const std::size_t largest =
        std::min({8 * first_size_, Population::largest, most_numbers / numbers});
    population_.restart(grown > largest ? first_size_ : grown);
    population_began_ = now_;
  }

  bool population_is_spent() const {
    if (population_.idle_generations() > 30 + 2 * dimension_) return true;
    const Design &best = population_.best(), &median = population_.median();
    const Design& record = context_.record;
    const double extent = population_.extent();
    if (extent < 1e-10) return true;
    if (!best.feasible() || !median.feasible()) return false;
    const double spread = median.objective() - best.objective();
    const bool far_behind = spread < 1e-2 * (best.objective() - record.objective());
    const bool on_record = consensus_.confirmed() && extent < 1e-2 && consensus_.agrees(best);
    return far_behind || on_record;
  }

  Options options_;
  std::size_t dimension_, first_size_;
  Context context_;
  Population population_;
  Starts starts_;
  Consensus consensus_;
  std::deque<Seat> seats_;
  double owed_;       // evaluations that the population gets before the next refinement
  double waste_ = 0;  // evaluations owed for each one that a refinement spends
  Time now_ = 0, longest_wait_ = 0, population_began_ = 0;
  Design told_;
  mutable std::vector<double> penalties_;
};

}  // namespace

Method method(const Options& options) {
  if (options.population != 0 &&
      (options.population < 5 || options.population > Population::largest)) {
    throw std::invalid_argument("the hybrid's population must be from 5 to 4,000");
  }
  return {[options](const SearchSetup& setup) { return std::make_unique<Hybrid>(setup, options); }};
}

}  // namespace apm::hybrid
