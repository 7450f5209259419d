#pragma once

#include <memory>
#include <string_view>

#include "search/model.hpp"

namespace apm {

// A closed-form problem of Lemonge et al. (2010), section 4: spring, speed_reducer, welded_beam,
// pressure_vessel or cantilever_beam. Each response is a constraint, satisfied when at most zero
// and divided by its limit unless the paper's limit is zero.
std::unique_ptr<Model> design_problem(std::string_view name);

}  // namespace apm
