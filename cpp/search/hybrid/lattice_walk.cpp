#include "search/hybrid/lattice_walk.hpp"

#include <algorithm>

#include "search/hybrid/tune.hpp"

namespace apm::hybrid {

Task<Ending> LatticeWalk::run(Design& design, std::span<const std::size_t> variables, double radius,
                              double to_beat) {
  model_.set_axes(descent_model_.axes());
  table_.forget_errors();
  search_.forget_tried();
  if (mixed() && TUNE(predescent, 0)) co_await descent_.run(design, {.rough = true});

  for (int round = 0; round < 60; ++round) {
    const Design& record = context_.record;
    const auto as_in_record = [&](std::size_t i) { return design.genes[i] == record.genes[i]; };
    if (context_.record_settled && design.feasible() && !design.beats(record) && !mixed() &&
        std::ranges::all_of(variables, as_in_record)) {
      co_return Ending::rejoined;
    }
    centre_ = design;
    const bool built = co_await build_models(variables, radius);
    if (!built) break;
    if (TUNE(trace, 0)) {
      std::printf(" walk f %.10g viol %.3g r %.3g coarse %d :", design.objective(),
                  design.violation, radius, table_.coarse());
      for (double g : design.genes) std::printf(" %g", g);
      std::puts("");
    }

    // Patience is for designs that may become the best of the run.
    const bool contender = design.feasible() && design.objective() - to_beat <=
                                                    TUNE(contend, 1) * prices_.objective_scale();
    const int patience = table_.coarse() || !contender ? TUNE(pat0, 3)
                         : mixed() ? TUNE(patmixed, 6)
                                   : 4 + TUNE(pat, 2) * static_cast<int>(variables.size());
    const bool moved = co_await try_choices(design, patience);
    if (!moved && !table_.coarse()) co_return design.feasible() ? Ending::settled : Ending::stalled;

    double move = 0;
    for (const std::size_t i : variables) {
      if (context_.space[i].kind() == Variable::Kind::choice) continue;
      move =
          std::max(move, std::abs(design.genes[i] - centre_.genes[i]) / context_.space[i].range());
    }
    radius = std::clamp(TUNE(wgrow, 2) * move, radius / 4, 0.5);
  }
  co_return Ending::stalled;
}

Task<bool> LatticeWalk::build_models(std::span<const std::size_t> variables, double radius) {
  if (mixed()) {
    model_.borrow_curvature(descent_model_);
    const bool built = co_await model_.build(centre_, context_.usable_step(), false);
    if (!built) co_return false;
    model_.confine(TUNE(cradius, 0.5));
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
  for (int misses = 0; misses < (moved ? TUNE(patmoved, 2) : patience);) {
    const double to_beat = prices_.merit(design.responses) - 1e-9 * prices_.objective_scale();
    if (search_.find(centre_, to_beat, optimism)) {
      const bool improved = co_await try_choice(design);
      moved = moved || improved;
      misses = improved ? 0 : misses + 1;
    } else if (moved || table_.coarse() || optimism >= TUNE(maxopt, 16)) {
      break;
    } else {
      // Nothing is predicted to be better, but the predictions are not exact.
      optimism = std::max(TUNE(minopt, 1), 2 * optimism);
    }
  }
  if (table_.best_probe().feasible() && table_.best_probe().beats(design)) {
    design = table_.best_probe();
    if (mixed()) co_await descent_.run(design, {.rough = true});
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
  co_await probes_.evaluated();
  trial_ = probes_[0];
  if (trial_.status == Status::failed) co_return false;
  if (mixed() && trial_.evaluated()) {
    descent_model_.borrow_curvature(model_);
    co_await descent_.run(trial_, {design.feasible() ? design.objective() : infinity, true});
  }
  if (TUNE(trace, 0)) {
    std::printf("   try f %.10g viol %.3g :", trial_.objective(), trial_.violation);
    for (double g : trial_.genes) std::printf(" %g", g);
    std::puts("");
  }
  learn_from(trial_);
  if (!improves(trial_, design)) co_return false;
  design = trial_;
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
