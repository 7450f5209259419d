#include "search/rcss/population.hpp"

#include <algorithm>

#include "search/rcss/penalty.hpp"

namespace apm {

void Individual::assign(std::span<const double> design, const Outcome& outcome,
                        std::span<const Constraint> constraints) {
  genes.assign(design.begin(), design.end());
  status = outcome.status;
  objective = outcome.objective;
  violation = outcome.violation;
  violations.resize(status == Status::evaluated ? constraints.size() : 0);
  for (std::size_t j = 0; j < violations.size(); ++j) {
    violations[j] = constraints[j].violation(outcome.constraints[j]);
  }
}

void Population::define(std::size_t constraints) {
  coefficients_.assign(constraints, 0);
  mean_violations_.resize(constraints);
}

void Population::add(const Individual& newcomer) {
  ranking_.push_back({failed_standing, members_.size()});
  members_.push_back(newcomer);
}

void Population::update(double best_feasible) {
  std::ranges::fill(mean_violations_, 0);
  double evaluated = 0, worst = -infinity, magnitude = 0;
  for (const Individual& member : members_) {
    if (member.status != Status::evaluated) continue;
    ++evaluated;
    worst = std::max(worst, member.objective);
    magnitude = std::max(magnitude, std::abs(member.objective));
    for (std::size_t j = 0; j < member.violations.size(); ++j) {
      mean_violations_[j] += member.violations[j];
    }
  }
  if (best_feasible < infinity) h_ = best_feasible;
  if (evaluated > 0) {
    if (best_feasible == infinity) h_ = worst;
    for (double& sum : mean_violations_) sum /= evaluated;
    raise_coefficients(penalty_scale(h_, magnitude), mean_violations_, coefficients_);
  }
  for (Place& place : ranking_) place.standing = standing(members_[place.member]);
  std::ranges::sort(ranking_);
}

double Population::fitness(const Individual& individual) const {
  if (individual.feasible()) return individual.objective;
  return h_ + weighted_violation(coefficients_, individual.violations);
}

Standing Population::standing(const Individual& individual) const {
  if (individual.status != Status::evaluated) {
    return unevaluated_standing(individual.status, individual.violation);
  }
  return evaluated_standing(fitness(individual), individual.feasible());
}

bool Population::unpunished(const Individual& individual) const {
  return individual.status == Status::evaluated && !individual.feasible() &&
         weighted_violation(coefficients_, individual.violations) == 0;
}

bool Population::offer(const Individual& offspring) {
  const Standing own = standing(offspring);
  if (own >= ranking_.back().standing) return false;
  const auto equals = std::ranges::equal_range(ranking_, own, {}, &Place::standing);
  for (const Place& place : equals) {
    if (members_[place.member].genes == offspring.genes) return false;
  }
  const std::size_t vacated = ranking_.back().member;
  members_[vacated] = offspring;
  std::move_backward(equals.end(), ranking_.end() - 1, ranking_.end());
  *equals.end() = {own, vacated};
  return true;
}

}  // namespace apm
