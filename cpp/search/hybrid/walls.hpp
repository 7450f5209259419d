#pragma once

#include <functional>
#include <span>

#include "search/hybrid/axis.hpp"
#include "search/hybrid/probes.hpp"
#include "search/hybrid/task.hpp"

namespace apm::hybrid {

// A wall is a value of one variable past which the model jumps or fails, such as a price break.
// Tries each variable's share of the move from `near` to `beyond` alone, bisects those that hit
// a wall, and ends their axes there. Returns whether it found one.
Task<bool> find_walls(Probes& probes, std::span<Axis> axes, const Design& near, Design beyond,
                      std::function<bool(const Design&)> is_past_wall);

}  // namespace apm::hybrid
