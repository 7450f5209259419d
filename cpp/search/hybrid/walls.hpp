#pragma once

#include <functional>
#include <span>

#include "search/hybrid/axis.hpp"
#include "search/hybrid/probes.hpp"
#include "search/hybrid/task.hpp"

namespace apm::hybrid {

// A wall is a value of one variable past which the model jumps or fails, such as a price break.
// Tries each variable's share of the move from `near` to `beyond` alone. If just one hits a wall,
// finds it by bisection and ends that axis there.
Task<bool> find_wall(Probes& probes, std::span<Axis> axes, const Design& near, Design beyond,
                     std::function<bool(const Design&)> is_past_wall);

}  // namespace apm::hybrid
