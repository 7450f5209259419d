#pragma once

#include <span>
#include <vector>

#include "search/hybrid/context.hpp"
#include "search/hybrid/differences.hpp"
#include "search/hybrid/quadratic_program.hpp"

namespace apm::hybrid {

// Local search for responses with kinks, such as a max() of many stresses. One gradient sees only
// one side of a kink, so the tangent planes met at earlier trials are kept and obeyed together.
// Each step lowers the objective and the constraints at once (the method of centres), which keeps
// the designs feasible.
class Bundle {
 public:
  Bundle(Context& context, Probes& probes) : context_(context), probes_(probes) {}

  Task<Ending> run(Design& design, std::span<const Axis> axes, double to_beat);

 private:
  struct Plane {
    std::size_t response;
    double value;  // at the anchor
    std::vector<double> anchor, slopes;
    int idle = 0;  // steps since it last shaped one
  };

  Task<Ending> converge(Design& design, double radius, double to_beat);
  Task<bool> try_step(const Design& centre);
  Task<bool> add_planes(const Design& near, double radius);
  double plan(const Design& centre, double radius);
  void drop_idle_planes();
  double shortfall(const Design& design, const Design& centre) const;
  void locate(const Design& design);
  std::span<const double> step() const { return program_.step().first(axes_.size()); }

  Context& context_;
  Probes& probes_;
  std::span<const Axis> axes_;
  std::size_t steps_left_ = 0;
  std::vector<Plane> planes_;
  std::vector<double> weights_, position_, constants_, sizes_, lower_, upper_;
  Matrix jacobian_, rows_, proximity_;
  QuadraticProgram program_;
  Design sample_, trial_;
};

}  // namespace apm::hybrid
