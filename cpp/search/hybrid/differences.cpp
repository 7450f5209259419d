#include "search/hybrid/differences.hpp"

#include <vector>

namespace apm::hybrid {
namespace {

// The gene a signed step away, and at least one index; the same gene at a bound or wall.
double shifted(const Axis& axis, double gene, double step) {
  const double goal = axis.position(gene) + step;
  if (axis.past_wall(goal)) return gene;
  const double moved = axis.gene(goal);
  if (moved != gene) return moved;
  const Variable& variable = axis.variable();
  return variable.snap(variable.discrete() ? gene + std::copysign(1, step)
                                           : std::nextafter(gene, step * infinity));
}

}  // namespace

Task<bool> differentiate(Probes& probes, std::span<const Axis> axes, const Design& centre,
                         double step, bool central, Matrix& jacobian) {
  jacobian.reset(centre.responses.size(), axes.size());
  std::vector<double> widths(axes.size());
  std::vector<std::size_t> columns;
  for (const double side : {1.0, -1.0}) {
    probes.clear();
    columns.clear();
    for (std::size_t i = 0; i < axes.size(); ++i) {
      if (widths[i] > 0 && !central) continue;
      const double gene = centre.genes[axes[i].index()];
      const double inward = axes[i].position(gene) + step > axes[i].highest() ? -step : step;
      const double moved = shifted(axes[i], gene, side * inward);
      if (moved == gene) continue;
      probes.add(centre.genes)[axes[i].index()] = moved;
      columns.push_back(i);
    }
    co_await probes.evaluated();
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (probes[k].status > centre.status || probes[k].violation == infinity) continue;
      const Axis& axis = axes[columns[k]];
      const double width =
          axis.position(probes[k].genes[axis.index()]) - axis.position(centre.genes[axis.index()]);
      widths[columns[k]] += std::abs(width);
      for (std::size_t j = 0; j < jacobian.rows(); ++j) {
        const double change = probes[k].responses[j] - centre.responses[j];
        if (std::isnan(change)) continue;
        jacobian[j][columns[k]] += width > 0 ? change : -change;
      }
    }
  }
  for (double& width : widths) width = width > 0 ? 1 / width : 0;
  for (std::size_t j = 0; j < jacobian.rows(); ++j) {
    for (std::size_t i = 0; i < axes.size(); ++i) jacobian[j][i] *= widths[i];
  }
  co_return largest_magnitude(jacobian.cells()) < 1e140;
}

}  // namespace apm::hybrid
