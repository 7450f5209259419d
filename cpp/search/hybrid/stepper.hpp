#pragma once

#include <span>
#include <vector>

#include "search/hybrid/context.hpp"
#include "search/hybrid/local_model.hpp"

namespace apm::hybrid {

// Plans and tries single SQP steps, and judges them by an exact penalty function, the merit.
// Slopes cost a probe per axis and a trial only one, so each plan gets several corrected trials.
class Stepper {
 public:
  // What the model promises for a step.
  struct Plan {
    double gain;       // in merit
    double objective;  // after the step
    double length;
    bool restoring;  // the constraints cannot all be met within the trust region
  };

  Stepper(Context& context, Probes& probes, LocalModel& model)
      : context_(context), probes_(probes), model_(model) {}

  void start(const Design& design);
  // Within the model's trust region.
  Plan plan();
  // Returns the gain of the best trial, which is minus infinity if none could be evaluated.
  Task<double> attempt(Plan plan);
  // Moves to that trial.
  void accept(const Plan& plan);
  // Buys a way in from just outside the limits, with ever wider margins.
  Task<bool> land(double radius);

  const Design& current() const { return current_; }
  // The best feasible design met, or else the current one.
  const Design& result() const { return best_.feasible() ? best_ : current_; }
  // Whether a feasible design is known that is as good as the current one, give or take.
  bool landed(double tolerance) const;
  double penalty() const { return penalty(current_); }
  double merit_noise() const;
  // By how much the merit of a probe is worse than the linear model expects.
  double surprise(const Design& probe);

 private:
  bool solve(const Design& last, double overshoot, double extra_margin = 0);
  void weigh(bool restoring);
  Probes& queue_trial();
  bool worth_correcting(const Plan& plan, const Design& trial, int corrections) const;
  double correct(const Design& trial, double overshoot);
  double penalty(const Design& design) const;
  double merit(const Design& design) const;

  Context& context_;
  Probes& probes_;
  LocalModel& model_;
  Design current_, trial_, best_;
  std::vector<double> step_, taken_, multipliers_, constants_, padded_;
  std::vector<double> weights_, lasting_weights_;
};

}  // namespace apm::hybrid
