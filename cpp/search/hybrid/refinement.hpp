#pragma once

#include <cstdint>
#include <optional>

#include "search/hybrid/bundle.hpp"
#include "search/hybrid/descent.hpp"
#include "search/hybrid/hybrid.hpp"
#include "search/hybrid/lattice_walk.hpp"
#include "search/hybrid/starts.hpp"

namespace apm::hybrid {

// One local search from one start, over whatever kinds of variable there are.
class Refinement {
 public:
  Refinement(Context& context, const Options& options)
      : context_(context),
        options_(options),
        model_(probes_),
        precheck_(context, probes_),
        descent_(context, probes_, model_),
        walk_(context, probes_, precheck_, descent_, model_),
        bundle_(context, probes_) {}

  Task<Ending> run(Start start);
  Probes& probes() { return probes_; }
  const Design& design() const { return design_; }

 private:
  Axis axis_of(std::size_t variable, Layout layout) const;
  Task<bool> evaluate_start(std::span<const std::size_t> variables, Layout layout);
  Task<Ending> refine_in_parts(std::span<std::size_t> variables, std::size_t most, Layout layout);
  Task<Ending> refine(std::span<const std::size_t> variables, Layout layout, Goal goal);
  Task<Ending> polish(Goal goal);
  Task<Ending> zoom_in(Ending ending, Goal goal);
  bool contends(Goal goal) const;
  Task<bool> ends_on_kink(Ending ending);
  Task<bool> adjust_difference_step();

  Context& context_;
  const Options& options_;
  Probes probes_;
  LocalModel model_;
  Precheck precheck_;
  Descent descent_;
  LatticeWalk walk_;
  Bundle bundle_;
  Design design_;
};

}  // namespace apm::hybrid
