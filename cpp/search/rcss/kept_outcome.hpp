#pragma once

#include <vector>

#include "search/outcome.hpp"

namespace apm::paper {

// An outcome that owns its constraint values, and reuses their memory when it is assigned.
class KeptOutcome {
 public:
  KeptOutcome& operator=(const Outcome& outcome) {
    outcome_ = outcome;
    constraints_.assign(outcome.constraints.begin(), outcome.constraints.end());
    return *this;
  }

  operator Outcome() const {
    return {outcome_.status, outcome_.objective, constraints_, outcome_.violation};
  }

 private:
  Outcome outcome_;
  std::vector<double> constraints_;
};

}  // namespace apm::paper
