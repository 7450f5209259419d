#pragma once

#include "search/hybrid/design.hpp"
#include "search/hybrid/zoom.hpp"
#include "search/space.hpp"

namespace apm::hybrid {

// What the refinements of one run share.
struct Context {
  const Space& space;
  Random random;
  Responses responses{};
  // The best design so far, and whether a refinement has confirmed it as a local optimum.
  Design record{};
  bool record_settled = false;
  // The finite-difference step that suits the model's noise, or zero before it is measured.
  double difference_step = 0;
  Scales scales{};
  bool kinked = false;  // whether a descent has ended on a kink

  double usable_step() const { return difference_step > 0 ? difference_step : 1e-7; }
  // As a share of a response's slope; the difference step is twice its root.
  double noise() const { return usable_step() * usable_step() / 4; }
  bool noisy() const { return difference_step > 1e-5; }
};

// How a refinement ended.
enum class Ending {
  settled,     // at a local optimum
  rejoined,    // at the record, reached again
  outclassed,  // near a local optimum that is worse than the design to beat
  stalled,     // the local models stopped predicting, or no feasible design was near
};

}  // namespace apm::hybrid
