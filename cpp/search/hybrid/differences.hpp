#pragma once

#include <span>

#include "search/hybrid/axis.hpp"
#include "search/hybrid/context.hpp"
#include "search/hybrid/matrix.hpp"
#include "search/hybrid/probes.hpp"
#include "search/hybrid/task.hpp"

namespace apm::hybrid {

// Fills a row per response and a column per axis. Probes stay inside the bounds and on the grid;
// one that fails is tried on the other side. Returns whether every slope is finite.
Task<bool> differentiate(Probes& probes, std::span<const Axis> axes, const Design& centre,
                         double step, bool central, Matrix& jacobian);

// The difference step that balances the model's noise near `centre` against its curvature.
Task<double> measure_step(Probes& probes, Random& random, std::span<const Axis> axes,
                          const Design& centre);

// Whether the objective, or a constraint near its limit, has a kink at `centre`.
Task<bool> find_kink(Probes& probes, Random& random, std::span<const Axis> axes,
                     const Design& centre);

}  // namespace apm::hybrid
