#pragma once

#include <optional>
#include <vector>

#include "search/hybrid/local_model.hpp"

namespace apm::hybrid {

// What a descent is for.
struct Goal {
  // It gives up once it clearly cannot get below this objective.
  double to_beat = infinity;
  // A rough descent only ranks a choice of the discrete variables.
  bool rough = false;
  // Central differences cost twice as much and reach further.
  bool central = false;
};

// Trust-region SQP on an exact penalty function (Fletcher's Sl1QP). Slopes cost a probe per axis
// and a trial only one, so each model is used for several corrected trials.
class Descent {
 public:
  Descent(Context& context, Probes& probes, LocalModel& model)
      : context_(context), probes_(probes), model_(model) {}

  // Moves `design` along the model's axes, to the best feasible design met if there is one.
  Task<Ending> run(Design& design, Goal goal);

 private:
  // What the model promises for a step.
  struct Plan {
    double gain, length;
    bool restoring;  // the constraints cannot all be met within the trust region
  };

  Task<Ending> iterate();
  Task<std::optional<Ending>> take_step();
  Task<double> try_plan(Plan plan);
  Task<bool> land();
  Task<bool> stop_at_walls(double loss);
  bool lands_on_bound(const Design& trial) const;
  bool solve_with_margins(const Design& last, double overshoot, double extra = 0);
  Plan make_plan();
  std::optional<Ending> reason_to_end(const Plan& plan);
  void correct_constants(const Design& trial);
  double penalty(const Design& design) const;
  double merit_noise() const;
  double merit(const Design& design) const;

  Context& context_;
  Probes& probes_;
  LocalModel& model_;
  Goal goal_;
  Design current_, trial_, best_;
  double radius_ = 0, last_gain_ = 0;
  int slow_steps_ = 0, crawling_steps_ = 0, walls_left_ = 0;
  std::size_t steps_ = 0;
  bool shy_of_bounds_ = false, restoring_ = false;
  std::vector<double> step_, last_step_, multipliers_, step_multipliers_, constants_, padded_,
      weights_, lasting_weights_;
};

}  // namespace apm::hybrid
