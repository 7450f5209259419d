#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "search/outcome.hpp"

namespace apm::hybrid {

// A design with what is known of it. `responses` holds the objective, then one value per
// inequality that must not exceed zero. An unknown response is NaN.
struct Design {
  std::vector<double> genes;
  std::vector<double> responses;
  Status status = Status::failed;
  double violation = infinity;

  bool evaluated() const { return status == Status::evaluated; }
  bool feasible() const { return violation == 0; }
  double objective() const { return responses[0]; }
  // The order of the gate: by status, then by violation, then by objective.
  bool beats(const Design& other) const {
    if (status != other.status) return status < other.status;
    if (violation != other.violation) return violation < other.violation;
    return evaluated() && objective() < other.objective();
  }
};

// Lays outcomes out as responses. An equality becomes the two sides of its tolerance band, so the
// rest of the method knows only inequalities.
class Responses {
 public:
  void define(std::span<const Constraint> constraints) {
    constraints_.assign(constraints.begin(), constraints.end());
    for (const Constraint& constraint : constraints) {
      if (constraint.equality) {
        equalities_.push_back(room_.size());
        room_.insert(room_.end(), 2, constraint.tolerance);
      } else {
        room_.push_back(infinity);
      }
    }
    prechecked_.resize(room_.size());
  }

  std::size_t size() const { return room_.size(); }
  // How far below zero a response can be pushed before it meets the other side of its band.
  double room(std::size_t response) const { return room_[response]; }
  // The upper side of each equality's band; the lower side follows it.
  std::span<const std::size_t> equalities() const { return equalities_; }
  // Whether violating this response keeps the model from being called.
  bool prechecked(std::size_t response) const { return prechecked_[response]; }

  void read(const Outcome& outcome, Design& design) {
    design.status = outcome.status;
    design.violation = outcome.violation;
    design.responses.assign(size(), unknown);
    double* response = design.responses.data();
    *response++ = outcome.objective;
    for (std::size_t j = 0; j < outcome.constraints.size(); ++j) {
      const double value = outcome.constraints[j];
      *response++ = value - constraints_[j].tolerance;
      if (constraints_[j].equality) *response++ = -value - constraints_[j].tolerance;
    }
    if (outcome.status != Status::rejected) return;
    for (std::size_t j = 1; j < size(); ++j) {
      if (design.responses[j] > 0) prechecked_[j] = true;
    }
  }

  // The largest of each constraint's numbers, given one per response or none at all.
  void per_constraint(std::span<const double> by_response, std::vector<double>& numbers) const {
    numbers.assign(constraints_.size(), 0.0);
    for (std::size_t j = 0, response = 1; response < by_response.size(); ++j) {
      numbers[j] = by_response[response++];
      if (constraints_[j].equality) numbers[j] = std::max(numbers[j], by_response[response++]);
    }
  }

 private:
  std::vector<Constraint> constraints_;
  std::vector<double> room_{infinity};
  std::vector<std::size_t> equalities_;
  std::vector<bool> prechecked_{false};
};

}  // namespace apm::hybrid
