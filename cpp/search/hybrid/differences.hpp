#pragma once

#include <span>

#include "search/hybrid/axis.hpp"
#include "search/hybrid/matrix.hpp"
#include "search/hybrid/probes.hpp"
#include "search/hybrid/task.hpp"

namespace apm::hybrid {

// Fills a row per response and a column per axis. Probes stay inside the bounds and on the grid;
// one that fails is tried on the other side. Around a rejected design only the cheap constraints
// get slopes. Returns whether every slope is finite.
Task<bool> differentiate(Probes& probes, std::span<const Axis> axes, const Design& centre,
                         double step, bool central, Matrix& jacobian);

}  // namespace apm::hybrid
