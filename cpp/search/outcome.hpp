#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

namespace apm {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

// How a search reads one signed constraint: g <= 0, or |h| <= tolerance.
struct Constraint {
  bool equality = false;
  double tolerance = 0;

  double violation(double value) const {
    return std::max(equality ? std::abs(value) - tolerance : value, 0.0);
  }
};

// From best to worst: any evaluated design outranks any rejected one, and so on.
enum class Status {
  evaluated,  // the objective and every constraint are finite
  rejected,   // a cheap constraint was violated, so the model was never called
  failed,
};

// What a search learns about a design. The objective is always minimised.
struct Outcome {
  Status status = Status::failed;
  double objective = unknown;
  // One value per constraint if evaluated. If rejected: the cheap constraints then NaN for the
  // rest, or empty while the constraints are undefined. Empty if failed.
  std::span<const double> constraints;
  // The largest violation in the model's own units: zero exactly when the design is feasible.
  double violation = infinity;

  bool feasible() const { return violation == 0; }
};

}  // namespace apm
