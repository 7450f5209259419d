#pragma once

#include <span>

#include "search/hybrid/axis.hpp"
#include "search/hybrid/probes.hpp"
#include "search/hybrid/task.hpp"

namespace apm::hybrid {

// The difference step that balances the model's noise near `centre` against its curvature.
Task<double> measure_step(Probes& probes, Random& random, std::span<const Axis> axes,
                          const Design& centre);

// Whether the objective, or a constraint near its limit, has a kink at `centre`, or a little way
// off if one is `suspected`.
Task<bool> find_kink(Probes& probes, Random& random, std::span<const Axis> axes,
                     const Design& centre, bool suspected);

}  // namespace apm::hybrid
