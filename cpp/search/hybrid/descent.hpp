#pragma once

#include <optional>

#include "search/hybrid/stepper.hpp"

namespace apm::hybrid {

enum class Care {
  rough,  // enough to rank a choice of the discrete variables
  normal,
  finest,  // with central differences, for the best design of the run
};

struct Goal {
  // A descent gives up once it clearly cannot get below this objective.
  double to_beat = infinity;
  Care care = Care::normal;
};

// Trust-region SQP on an exact penalty function (Fletcher's Sl1QP): sizes the trust region, and
// decides when to stop.
class Descent {
 public:
  Descent(Context& context, Probes& probes, LocalModel& model)
      : context_(context), probes_(probes), model_(model), stepper_(context, probes, model) {}

  // Moves `design` along the model's axes, to the best feasible design met if there is one.
  Task<Ending> run(Design& design, Goal goal);

 private:
  using Plan = Stepper::Plan;

  struct State {
    double radius = 0.3;
    double last_gain = infinity;
    std::size_t steps = 0;
    int slow_steps = 0;      // in a row, that hardly reduced the violation
    int crawling_steps = 0;  // tiny ones, taken after longer ones had failed
    int idle_steps = 0;      // in a row, that gained nothing beyond noise
    int false_walls = 0;
    bool shy_of_bounds = false, restoring = false;
  };

  Task<Ending> iterate();
  Task<std::optional<Ending>> take_step();
  void accept(const Plan& plan, double ratio, bool first_attempt);
  std::optional<Ending> reason_to_end(const Plan& plan) const;
  double tolerance() const;
  bool outclassed(const Plan& plan) const;
  bool rejoined() const;
  bool moves_onto_bound(const Design& trial) const;
  bool looks_for_walls() const;
  Task<bool> stop_at_wall(double loss);

  Context& context_;
  Probes& probes_;
  LocalModel& model_;
  Stepper stepper_;
  Goal goal_;
  State state_;
};

}  // namespace apm::hybrid
