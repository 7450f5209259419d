#pragma once

#include <span>
#include <vector>

#include "search/hybrid/context.hpp"
#include "search/hybrid/local_model.hpp"

namespace apm::hybrid {

// Works around designs that the precheck rejects. Their cheap constraints are known, and trying
// more of them costs no evaluations.
class Precheck {
 public:
  Precheck(Context& context, Probes& probes) : context_(context), probes_(probes), model_(probes) {}

  // Moves a rejected design the shortest way along `axes` until it passes, if it can.
  Task<bool> pass(Design& design, std::span<const Axis> axes);

  // Estimates the costly responses of `moves[rejected]`, where each move changes one discrete
  // variable of `centre`. It is made together with other moves, or a step along the axes of
  // `slopes`, that let it pass; then their known effects are taken off.
  Task<bool> estimate(const Design& centre, std::span<Design> moves, std::size_t rejected,
                      const LocalModel& slopes);

 private:
  bool add_relief(const Design& centre, std::span<const Design> moves, const Design& move);

  Context& context_;
  Probes& probes_;
  LocalModel model_;
  Design combined_;
  std::vector<double> constants_, relief_, step_;
};

}  // namespace apm::hybrid
