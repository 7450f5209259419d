#include "search/hybrid/lattice_walk.hpp"

#include <algorithm>

namespace apm::hybrid {
namespace {

constexpr int most_rounds = 60;
constexpr double most_optimism = 16;

}  // namespace

Task<Ending> LatticeWalk::run(Design& design, std::span<const std::size_t> variables, double radius,
                              double to_beat) {
  model_.set_axes(descent_model_.axes());
  table_.forget_errors();
  search_.forget_tried();
  // Some problems are easier if the real variables move first, and some are not.
  if (mixed() && context_.random.chance(0.5)) co_await descent_.run(design, {.care = Care::rough});

  for (int round = 0; round < most_rounds; ++round) {
    const bool on_record = context_.record_settled && design.genes == context_.record.genes;
    if (on_record && !mixed()) co_return Ending::rejoined;
    centre_ = design;
    const bool built = co_await build_models(variables, radius);
    if (!built) break;
    bool moved = co_await try_choices(design, misses_allowed(to_beat));
    const bool is_best = design.feasible() && design.objective() < to_beat;
    if (!moved && !table_.coarse() && mixed() && is_best && !on_record)
      moved = co_await try_options(design);
    if (!moved && !table_.coarse()) co_return design.feasible() ? Ending::settled : Ending::stalled;
    radius = std::clamp(2 * longest_move(design), radius / 4, 0.5);
  }
  co_return Ending::stalled;
}

// Patience is for designs that may become the best of the run, and for misses that cost little.
int LatticeWalk::misses_allowed(double to_beat) const {
  const bool contender =
      centre_.feasible() && centre_.objective() - to_beat <= prices_.objective_scale();
  if (table_.coarse() || !contender) return 3;
  return mixed() ? 6 : 4 + 2 * static_cast<int>(table_.columns().size());
}

double LatticeWalk::longest_move(const Design& design) const {
  double longest = 0;
  for (const LevelTable::Column& column : table_.columns()) {
    const Variable& variable = context_.space[column.variable];
    if (variable.kind() == Variable::Kind::choice) continue;
    const double move = design.genes[column.variable] - centre_.genes[column.variable];
    longest = std::max(longest, std::abs(move) / variable.range());
  }
  return longest;
}

Task<bool> LatticeWalk::build_models(std::span<const std::size_t> variables, double radius) {
  if (mixed()) {
    model_.borrow_curvature(descent_model_);
    const bool built = co_await model_.build(centre_, context_.usable_step(), false);
    if (!built) co_return false;
    model_.confine(0.5);
  }
  const bool built = co_await table_.build(centre_, variables, radius);
  if (!built) co_return false;
  prices_.update(centre_, table_, model_);
  search_.mark_tried(centre_.genes);
  co_return true;
}

Task<bool> LatticeWalk::try_choices(Design& design, int patience) {
  bool moved = false;
  double optimism = 0;
  for (int misses = 0; misses < (moved ? 2 : patience);) {
    const double to_beat = prices_.merit(design.responses) - 1e-9 * prices_.objective_scale();
    if (search_.find(centre_, to_beat, optimism)) {
      const bool improved = co_await try_choice(design);
      moved = moved || improved;
      misses = improved ? 0 : misses + 1;
    } else if (moved || table_.coarse() || optimism >= most_optimism) {
      break;
    } else {
      // Nothing is predicted to be better, but the predictions are not exact.
      optimism = std::max(1.0, 2 * optimism);
    }
  }
  if (table_.best_probe().feasible() && table_.best_probe().beats(design)) {
    design = table_.best_probe();
    if (mixed()) co_await descent_.run(design, {.care = Care::rough});
    moved = true;
  }
  co_return moved;
}

Task<bool> LatticeWalk::try_choice(Design& design) {
  probes_.clear();
  const auto genes = probes_.add(centre_.genes);
  model_.apply(search_.step(), genes);
  for (std::size_t c = 0; c < table_.columns().size(); ++c) {
    genes[table_.columns()[c].variable] = table_.gene(search_.levels()[c]);
  }
  search_.mark_tried(genes);
  const bool known = co_await solve_trial(design);
  if (!known) co_return false;
  learn_from(trial_);
  if (!improves(trial_, design)) co_return false;
  design = trial_;
  co_return true;
}

// Another material, or a switch thrown, can move the best real values further than a linear model
// sees. So each option is given a descent of its own, whatever the table predicts.
Task<bool> LatticeWalk::try_options(Design& design) {
  bool moved = false;
  for (const LevelTable::Column& column : table_.columns()) {
    const Variable& variable = context_.space[column.variable];
    if (variable.ordered() && variable.range() > 1) continue;
    const bool catalogue = variable.kind() == Variable::Kind::catalogue;
    const std::size_t end =
        catalogue ? std::min(column.end, column.first + 1 + Variable::most_similar) : column.end;
    for (std::size_t level = column.first + 1; level < end; ++level) {
      if (table_.gene(level) == table_.gene(column.first)) continue;
      probes_.clear();
      probes_.add(design.genes)[column.variable] = table_.gene(level);
      co_await solve_trial(design);
      if (!improves(trial_, design)) continue;
      design = trial_;
      moved = true;
    }
  }
  co_return moved;
}

// Evaluates the queued probe, and solves for its real variables. Returns whether it did not fail.
Task<bool> LatticeWalk::solve_trial(const Design& design) {
  co_await probes_.evaluated();
  trial_ = probes_[0];
  if (trial_.status == Status::rejected) co_await precheck_.pass(trial_, model_.axes());
  if (trial_.status == Status::failed) co_return false;
  if (mixed() && trial_.evaluated()) {
    descent_model_.borrow_curvature(model_);
    co_await descent_.run(trial_, {design.feasible() ? design.objective() : infinity, Care::rough});
  }
  co_return true;
}

void LatticeWalk::learn_from(const Design& trial) {
  residuals_ = trial.responses;
  add_scaled(residuals_, -1, centre_.responses);
  for (const std::size_t level : search_.levels())
    add_scaled(residuals_, -1, table_.effects(level));
  model_.step_to(trial.genes, step_);
  for (std::size_t j = 0; j < residuals_.size() && mixed(); ++j) {
    residuals_[j] -= dot(model_.slopes(j), step_);
  }
  table_.correct(search_.levels(), residuals_);
}

bool LatticeWalk::improves(const Design& trial, const Design& design) const {
  if (!trial.evaluated()) return false;
  if (trial.feasible() || design.feasible()) return trial.beats(design);
  return prices_.merit(trial.responses) < prices_.merit(design.responses);
}

}  // namespace apm::hybrid
