#pragma once

#include <span>

#include "search/hybrid/zoom.hpp"
#include "search/space.hpp"

namespace apm::hybrid {

struct Donors {
  double parent, guide, head, tail;
};

// parent + pull (guide - parent) + scale (head - tail), or its likeness for genes with no order.
double differential_gene(const Variable& variable, Random& random, const Donors& donors,
                         double pull, double scale);

// Changes one variable, by a step of any size from its whole range down to a thousandth.
void mutate_one(const Space& space, Random& random, std::span<double> genes);

// The largest difference of two designs in one variable, as a share of its range, or of its size if
// it has a scale. Different options or rows are as far apart as can be.
double distance(const Space& space, std::span<const double> a, std::span<const double> b,
                const Scales& scales = {});

}  // namespace apm::hybrid
