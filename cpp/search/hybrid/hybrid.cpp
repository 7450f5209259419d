#include "search/hybrid/hybrid.hpp"

#include <deque>
#include <stdexcept>

#include "search/hybrid/population.hpp"
#include "search/hybrid/refinement.hpp"
#include "search/hybrid/tune.hpp"
#include "search/hybrid/variation.hpp"

namespace apm::hybrid {
namespace {

enum class Origin { member, fresh, nudged };

// A ticket says when a design was asked for, by whom, and what they need to hear back.
struct Label {
  static constexpr std::uint32_t population = 8;  // lower numbers are the seats of refinements

  std::uint32_t time, owner, note;

  Ticket ticket() const { return Ticket{time} << 32 | owner << Population::note_bits | note; }
  static Label of(Ticket ticket) {
    const auto low = static_cast<std::uint32_t>(ticket);
    return {static_cast<std::uint32_t>(ticket >> 32), low >> Population::note_bits,
            low & Population::newcomer};
  }
};

// Several refinements run side by side when designs are evaluated in parallel.
struct Seat {
  Seat(Context& context, const Options& options) : refinement(context, options) {}

  Refinement refinement;
  std::optional<Task<Ending>> task;
  Origin origin = Origin::member;
  std::uint32_t batch_began = 0, last_sent = 0;
  double cost = 0;
};

class Hybrid final : public Search {
 public:
  Hybrid(const SearchSetup& setup, const Options& options)
      : options_(options),
        context_{setup.space, Random(setup.seed)},
        population_(setup.space, context_.random) {
    for (const Variable& variable : setup.space) dimension_ += !variable.fixed();
    first_size_ = options.population ? options.population
                                     : std::min<std::size_t>(TUNE(pop0, 16) + TUNE(popn, 3) * dimension_, 120);
    population_.restart(first_size_);
    owed_ = std::min<double>(TUNE(init0, 4) + TUNE(initn, 1) * dimension_, 30);
  }

  void define(std::span<const Constraint> constraints) override {
    context_.responses.define(constraints);
    constraints_.assign(constraints.begin(), constraints.end());
  }

  Ticket ask(std::span<double> genes) override {
    if (const auto owner = seat_with_work()) {
      Seat& seat = seats_[*owner];
      Probes& probes = seat.refinement.probes();
      const auto probe = static_cast<std::uint32_t>(probes.send());
      std::ranges::copy(probes[probe].genes, genes.begin());
      seat.last_sent = now_;
      seat.cost += 1;
      return Label{now_, *owner, probe}.ticket();
    }
    owed_ = std::max(owed_ - 1, 0.0);
    return Label{now_, Label::population, population_.ask(genes)}.ticket();
  }

  void tell(Ticket ticket, std::span<const double> genes, const Outcome& outcome) override {
    const Label label = ticket == unsolicited ? Label{now_, Label::population, Population::newcomer}
                                              : Label::of(ticket);
    longest_wait_ = std::max(longest_wait_, now_++ - label.time);
    if (label.owner < Label::population) {
      deliver(seats_[label.owner], label, outcome);
    } else {
      told_.genes.assign(genes.begin(), genes.end());
      context_.responses.read(outcome, told_);
      if (told_.beats(context_.record)) set_record(told_, false);
      const std::size_t generations = population_.generations();
      population_.tell(label.note, told_);
      if (population_.generations() > generations && population_is_spent()) restart_population();
    }
    for (Seat& seat : seats_) give_up_on_missing(seat);
  }

  bool converged() const override { return agreeing_ >= 10 || idle_epochs_ >= 3; }
  bool skips_repeats() const override { return true; }

  std::span<const double> penalties() const override {
    const auto by_response = population_.penalty().coefficients();
    penalties_.assign(constraints_.size(), 0.0);
    for (std::size_t j = 0, response = 1; response < by_response.size(); ++j) {
      penalties_[j] = by_response[response++];
      if (constraints_[j].equality) penalties_[j] = std::max(penalties_[j], by_response[response++]);
    }
    return penalties_;
  }

 private:
  std::optional<std::uint32_t> seat_with_work() {
    std::uint32_t vacant = static_cast<std::uint32_t>(seats_.size());
    for (std::uint32_t k = 0; k < seats_.size(); ++k) {
      if (!seats_[k].task) {
        vacant = k;
      } else if (seats_[k].refinement.probes().has_unsent()) {
        return k;
      }
    }
    const bool refines = options_.continuous_refinement || options_.discrete_refinement;
    if (!refines || owed_ > 0 || vacant == Label::population || !context_.record.evaluated()) {
      return std::nullopt;
    }
    if (vacant == seats_.size()) seats_.emplace_back(context_, options_);
    begin(seats_[vacant]);
    return seats_[vacant].task ? std::optional(vacant) : std::nullopt;
  }

  void begin(Seat& seat) {
    Random& random = context_.random;
    const std::size_t turn = refinements_++;
    seat.origin = options_.restarts ? static_cast<Origin>(turn % 3) : Origin::member;
    if (TUNE(origin, -1) >= 0 && turn > 0) seat.origin = static_cast<Origin>(TUNE(origin, -1));
    Design start;
    const Design* member = seat.origin == Origin::member ? population_.claim_start() : nullptr;
    if (member) {
      start = *member;
    } else if (seat.origin == Origin::nudged) {
      start.genes = context_.record.genes;
      const double share = random.uniform() * TUNE(nudge, 0.4);
      for (std::size_t i = 0; i < start.genes.size(); ++i) {
        if (random.chance(share)) start.genes[i] = context_.space[i].sample(random);
      }
      do {
        mutate_one(context_.space, random, start.genes);
      } while (random.chance(0.5));
    } else {
      seat.origin = Origin::fresh;
      start.genes.resize(context_.space.size());
      context_.space.sample(random, start.genes);
    }
    seat.cost = 0;
    const bool prefer_log = TUNE(log, 2) == 2 ? turn % 2 == 0 : TUNE(log, 2) == 1;
    seat.task.emplace(seat.refinement.run(std::move(start), prefer_log));
    seat.task->start();
    after_resuming(seat);
  }

  void deliver(Seat& seat, const Label& label, const Outcome& outcome) {
    const bool stale = !seat.task || now_ - label.time > now_ - seat.batch_began;
    if (!stale && seat.refinement.probes().receive(label.note, outcome, context_.responses)) {
      seat.refinement.probes().resume();
      after_resuming(seat);
    }
  }

  // A probe that takes much longer than any design before it is taken as failed.
  void give_up_on_missing(Seat& seat) {
    Probes& probes = seat.refinement.probes();
    if (!seat.task || probes.has_unsent() || now_ - seat.last_sent <= 2 * longest_wait_ + 10) return;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      if (!probes.arrived(i)) probes.receive(i, Outcome{}, context_.responses);
    }
    probes.resume();
    after_resuming(seat);
  }

  void after_resuming(Seat& seat) {
    seat.batch_began = now_;
    if (!seat.task->done()) return;
    const Ending ending = seat.task->result();
    seat.task.reset();
    const Design& design = seat.refinement.design();
    if (TUNE(trace, 0)) std::printf("t %u origin %d ending %d cost %g f %.12g viol %g\n", now_, int(seat.origin), int(ending), seat.cost, design.objective(), design.violation);
    const bool same = agrees(design);
    const bool better = design.beats(context_.record);
    if (better || (same && ending == Ending::settled && design.genes == context_.record.genes)) {
      set_record(design, ending == Ending::settled || (same && context_.record_settled));
    }
    if (same && seat.origin != Origin::nudged) ++agreeing_;
    misses_ = better && !same && design.feasible() ? misses_ * TUNE(forgive, 0.5) : misses_ + 1;
    owed_ += 1 + seat.cost * std::min(TUNE(maxratio, 3), misses_ * TUNE(ratio, 0.1));
    if (design.evaluated() && ((ending == Ending::stalled && seat.origin == Origin::member && TUNE(inject, 1)) || TUNE(inject, 1) == 2)) {
      told_ = design;
      population_.tell(Population::newcomer, told_);
    }
  }

  bool agrees(const Design& design) const {
    const Design& record = context_.record;
    if (!design.feasible() || !record.feasible()) return false;
    return distance(context_.space, design.genes, record.genes) < 2e-3 ||
           std::abs(design.objective() - record.objective()) <= 1e-9 * std::abs(record.objective());
  }

  void set_record(const Design& design, bool settled) {
    if (!agrees(design)) agreeing_ = idle_epochs_ = 0;
    context_.record = design;
    context_.record_settled = settled;
  }

  bool population_is_spent() const {
    if (population_.idle_generations() > TUNE(idle0, 30) + TUNE(idlen, 2) * dimension_) return true;
    const Design &best = population_.best(), &median = population_.median();
    const Design& record = context_.record;
    const double extent = population_.extent();
    if (extent < 1e-10) return true;
    if (!best.feasible() || !median.feasible()) return false;
    const double spread = median.objective() - best.objective();
    if (spread < TUNE(behind, 1e-3) * (best.objective() - record.objective())) return true;
    return context_.record_settled && extent < TUNE(extent, 1e-2) &&
           distance(context_.space, best.genes, record.genes) < TUNE(extent, 1e-2);
  }

  void restart_population() {
    if (TUNE(trace, 0)) std::printf("t %u RESTART size %zu gens %zu idle %zu extent %g f %.12g viol %g\n", now_, population_.size(), population_.generations(), population_.idle_generations(), population_.extent(), population_.best().objective(), population_.best().violation);
    ++idle_epochs_;
    if (!options_.restarts) return;
    const auto grown = static_cast<std::size_t>(TUNE(popgrow, 1.6) * population_.capacity());
    population_.restart(grown > std::min(8 * first_size_, Population::largest) ? first_size_ : grown);
  }

  Options options_;
  Context context_;
  Population population_;
  std::deque<Seat> seats_;
  std::vector<Constraint> constraints_;
  mutable std::vector<double> penalties_;
  Design told_;
  std::size_t dimension_ = 0, first_size_ = 0, refinements_ = 0;
  std::size_t agreeing_ = 0, idle_epochs_ = 0;
  std::uint32_t now_ = 0, longest_wait_ = 0;
  double owed_ = 0, misses_ = 0;
};

}  // namespace

Method method(const Options& options) {
  if (options.population != 0 && (options.population < 5 || options.population > Population::largest)) {
    throw std::invalid_argument("the hybrid's population must be from 5 to 4,000");
  }
  return {[options](const SearchSetup& setup) { return std::make_unique<Hybrid>(setup, options); }};
}

}  // namespace apm::hybrid
