#pragma once

#include <span>
#include <vector>

#include "search/hybrid/descent.hpp"
#include "search/hybrid/level_search.hpp"

namespace apm::hybrid {

// Local search over the discrete variables. It tables their effects, tries the choices that the
// table predicts to be better, and solves for the real variables again after each.
class LatticeWalk {
 public:
  LatticeWalk(Context& context, Probes& probes, Precheck& precheck, Descent& descent,
              LocalModel& descent_model)
      : context_(context),
        probes_(probes),
        precheck_(precheck),
        descent_(descent),
        descent_model_(descent_model),
        model_(probes),
        table_(context, probes, precheck, model_),
        search_(table_, model_, prices_) {}

  // The real variables are the axes of the descent's model. `radius` is the first trust region.
  Task<Ending> run(Design& design, std::span<const std::size_t> variables, double radius,
                   double to_beat);

 private:
  Task<bool> build_models(std::span<const std::size_t> variables, double radius);
  Task<bool> try_choices(Design& design, int patience);
  Task<bool> try_choice(Design& design);
  Task<bool> try_options(Design& design);
  Task<bool> solve_trial(const Design& design);
  int misses_allowed(double to_beat) const;
  double longest_move(const Design& design) const;
  void learn_from(const Design& trial);
  bool improves(const Design& trial, const Design& design) const;
  bool mixed() const { return !model_.axes().empty(); }

  Context& context_;
  Probes& probes_;
  Precheck& precheck_;
  Descent& descent_;
  LocalModel& descent_model_;
  LocalModel model_;  // stays at the centre while descents move theirs
  LevelTable table_;
  LevelPrices prices_;
  LevelSearch search_;
  Design centre_, trial_;
  std::vector<double> residuals_, step_;
};

}  // namespace apm::hybrid
