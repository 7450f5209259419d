#include "search/hybrid/penalty.hpp"

#include <algorithm>
#include <numeric>

namespace apm::hybrid {

void Penalty::adapt(std::span<const Design> members) {
  objectives_.clear();
  double best_feasible = infinity;
  for (const Design& member : members) {
    if (!member.evaluated()) continue;
    if (objectives_.empty()) {
      violators_.assign(member.responses.size(), 0.0);
      totals_ = violators_;
    }
    objectives_.push_back(member.objective());
    if (member.feasible()) {
      best_feasible = std::min(best_feasible, member.objective());
      continue;
    }
    for (std::size_t j = 1; j < totals_.size(); ++j) {
      violators_[j] += member.responses[j] > 0 ? 1 : 0;
      totals_[j] += std::max(member.responses[j], 0.0);
    }
  }
  if (objectives_.empty()) return;

  std::ranges::sort(objectives_);
  reference_ = best_feasible < infinity ? best_feasible : objectives_.back();
  const std::size_t quarter = objectives_.size() / 4;
  const double spread = objectives_[objectives_.size() - 1 - quarter] - objectives_[quarter];
  if (spread > 0 && spread < infinity) spread_ = spread;

  coefficients_.resize(totals_.size());
  const double all_violators = std::accumulate(violators_.begin(), violators_.end(), 0.0);
  for (std::size_t j = 1; j < totals_.size(); ++j) {
    if (totals_[j] == 0) continue;
    const double share = violators_[j] / all_violators;
    const double typical_violation = totals_[j] / violators_[j];
    coefficients_[j] = std::min(spread_ * share / typical_violation, 1e300);
  }
}

Fitness Penalty::fitness(const Design& design) const {
  if (!design.evaluated()) return {design.status, design.violation};
  // Measured from the reference, so that a large offset does not swallow small penalties.
  const double excess = design.objective() - reference_;
  if (design.feasible()) return {design.status, excess};
  double value = std::max(excess, 0.0) + std::numeric_limits<double>::min();
  for (std::size_t j = 1; j < design.responses.size(); ++j) {
    if (!(design.responses[j] > 0)) continue;
    const bool priced = j < coefficients_.size() && coefficients_[j] > 0;
    value += priced ? coefficients_[j] * design.responses[j] : spread_;
  }
  return {design.status, value};
}

}  // namespace apm::hybrid
