#pragma once

#include <cstddef>
#include <memory>

namespace apm {

// A model that runs without Python. It may keep scratch space, so each run uses its own clone.
class Model {
 public:
  virtual ~Model() = default;

  virtual std::size_t variables() const = 0;
  virtual std::size_t responses() const = 0;
  // Returns the objective. A number that is not finite marks a failed design.
  virtual double evaluate(const double* values, double* responses) = 0;
  virtual std::unique_ptr<Model> clone() const = 0;
};

}  // namespace apm
