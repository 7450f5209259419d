#include <set>
#include <stdexcept>

#include "check.hpp"
#include "search/rcss/rcss.hpp"
#include "search/run.hpp"

using namespace apm;

namespace {

const Space unit_line({Variable::real(0, 1)});
const std::vector<Limit> one_inequality(1);

bool tell(Run& run, double objective, double response) {
  return run.tell(*run.ask(), objective, {&response, 1});
}

}  // namespace

TEST(outstanding_designs_hold_the_budget) {
  Run run(unit_line, paper::rcss(), {.max_evaluations = 2});
  run.define({});
  const auto first = run.ask(), second = run.ask();
  CHECK(first && second && !run.ask() && run.stop() == Stop::running);
  run.reject(*first, {});
  run.tell(*second, 1, {});
  run.fail(*run.ask());
  CHECK(run.stop() == Stop::max_evaluations && !run.ask());
  CHECK(run.evaluations() == 2 && run.failures() == 1 && run.rejections() == 1);
}

TEST(the_incumbent_is_the_least_violating_and_then_the_cheapest) {
  Run run(unit_line, paper::rcss(), {.max_evaluations = 10});
  run.define(one_inequality);
  CHECK(tell(run, 1, 5) && tell(run, 9, 2) && !tell(run, 0, 3));
  CHECK(tell(run, 20, 0) && !tell(run, 1, 1e-300) && tell(run, 15, -1) && !tell(run, 15, -2));
  CHECK(!tell(run, -infinity, 0) && !tell(run, 0, unknown));
  CHECK(run.incumbent().objective == 15 && run.failures() == 2);
  CHECK(run.history().entries().size() == 4 && run.history().entries().back().evaluations == 6);
}

TEST(a_maximised_run_stops_at_its_first_feasible_design_past_the_target) {
  Run run(unit_line, paper::rcss(), {.max_evaluations = 10, .maximize = true, .target = 5});
  run.define(one_inequality);
  tell(run, 9, 1);
  tell(run, 4, 0);
  CHECK(run.stop() == Stop::running);
  tell(run, 5, 0);
  CHECK(run.stop() == Stop::target && run.incumbent().objective == 5);
}

TEST(a_small_space_is_tried_once_over) {
  Run run(Space({Variable::integer(-3, 4), Variable::choice(5)}), paper::rcss({.population = 4}),
          {.max_evaluations = 1000});
  run.define({});
  std::set<std::pair<double, double>> seen;
  while (const auto slot = run.ask()) {
    const auto x = run.values(*slot);
    CHECK(seen.emplace(x[0], x[1]).second);
    run.tell(*slot, x[0] + x[1], {});
  }
  CHECK(seen.size() == 40 && run.stop() == Stop::exhausted && run.incumbent().objective == -3);
}

TEST(limits_become_scaled_signed_constraints) {
  Limits limits(std::vector<Limit>{{2, 4, 0}, {10, 10, 1}});
  const Outcome outcome = limits.judge(0, std::vector{5.0, 7.0});
  CHECK(outcome.constraints.size() == 3 && outcome.violation == 2);
  CHECK(outcome.constraints[0] == -1.5 && outcome.constraints[1] == 0.25);
  CHECK(check::near(outcome.constraints[2], -0.3));
}

TEST(wrong_sizes_are_refused) {
  Run run(unit_line, paper::rcss(), {.max_evaluations = 10});
  run.define(one_inequality);
  CHECK(check::throws<std::invalid_argument>([&] { run.tell(*run.ask(), 0, {}); }));
  CHECK(check::throws<std::invalid_argument>([&] { run.suggest(std::vector{0.0, 0.0}); }));
}
