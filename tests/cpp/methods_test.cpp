// What every method owes the gate, whatever the model does.

#include <functional>

#include "check.hpp"
#include "models/design_problems.hpp"
#include "search/baselines/binary_ga.hpp"
#include "search/hybrid/hybrid.hpp"
#include "search/rcss/rcss.hpp"
#include "search/serial.hpp"

using namespace apm;

namespace {

std::vector<Method> all_methods() {
  return {hybrid::method({}), paper::rcss({.population = 30}),
          paper::binary_apm({.population = 30}), paper::stochastic_ranking({.population = 30})};
}

Space every_kind_of_variable() {
  return Space({Variable::real(-2, 3), Variable::real(1e-3, 1e3, true), Variable::real(7, 7),
                Variable::integer(-4, 9), Variable::table({0.5, 2, 8}), Variable::choice(4),
                Variable::catalogue(3, {0, 1, 1, 0, 0.5, 0.5})});
}

void check_is_valid(const Space& space, std::span<const double> values) {
  for (std::size_t i = 0; i < space.size(); ++i) {
    CHECK(check::near(space[i].value(space[i].gene(values[i])), values[i], 1e-9));
  }
}

// Keeps up to `width` designs outstanding and settles them in random order.
void drive(Run& run, std::size_t width, const std::function<void(Run::Slot)>& settle) {
  Random random(width);
  std::vector<Run::Slot> open;
  while (true) {
    for (std::optional<Run::Slot> slot; open.size() < width && (slot = run.ask());) {
      check_is_valid(run.space(), run.values(*slot));
      open.push_back(*slot);
    }
    if (open.empty()) return;
    std::swap(open[random.below(open.size())], open.back());
    settle(open.back());
    open.pop_back();
  }
}

// Under x0 >= 1 and x3 = 2 +- 0.5, the least cost is 1.5.
void evaluate(Run& run, Run::Slot slot) {
  const auto x = run.values(slot);
  if (!run.limits()) run.define(std::vector<Limit>{{1, infinity, 0}, {2, 2, 0.5}});
  const double cost = x[0] * x[0] + std::pow(std::log(x[1]), 2) + x[4] + x[5] + x[6];
  run.tell(slot, cost, std::vector{x[0], x[3]});
}

Variable random_variable(Random& random) {
  const std::size_t count = 1 + random.below(random.chance(0.5) ? 3 : 90);
  std::vector<double> properties(count * (1 + random.below(6)));
  for (double& property : properties) property = random.below(20) / 19.0;
  const Variable kinds[] = {Variable::real(0, random.below(4)), Variable::real(0.1, 9, true),
                            Variable::integer(1, count), Variable::choice(count),
                            Variable::catalogue(count, properties)};
  return kinds[random.below(std::size(kinds))];
}

// Ranges from 0 to 1, linearly in the values and in the catalogues' first properties.
double weighted_mean(const Space& space, std::span<const double> values, Random weights) {
  double sum = 0, total = 0;
  for (std::size_t i = 0; i < space.size(); ++i) {
    const bool row = space[i].kind() == Variable::Kind::catalogue;
    const double top = std::max(space[i].value(space[i].high()), 1.0), weight = weights.uniform();
    sum += weight * (row ? space[i].properties(values[i])[0] : values[i] / top);
    total += weight;
  }
  return sum / total;
}

}  // namespace

TEST(the_hybrid_keeps_to_random_spaces_with_prechecks_and_equalities) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    std::vector<Variable> variables{Variable::integer(0, 5000)};
    for (std::size_t i = random.below(7); i > 0; --i) variables.push_back(random_variable(random));
    const double scale = std::pow(1e100, random.below(5) - 2.0), bend = random.uniform(1, 1.5);
    Run run(Space(variables), hybrid::method({}), {.max_evaluations = 700, .seed = seed});
    run.define(std::vector<Limit>{{}, {}, {0, 0, random.chance(0.5) ? 1e-3 * scale : 0}});
    drive(run, 1 + 9 * random.below(2), [&](Run::Slot slot) {
      const auto mean = [&](int k) {
        return weighted_mean(run.space(), run.values(slot), Random(4 * seed + k));
      };
      const std::vector responses{scale * (mean(0) - 0.6), 0.1 - mean(1),
                                  seed % 2 * scale * (std::pow(mean(2), bend) - 0.4)};
      if (responses[0] > 0) return run.reject(slot, std::span(responses).first(1));
      return random.chance(0.01) ? run.fail(slot) : run.tell(slot, -std::exp(mean(3)), responses);
    });
    CHECK(run.evaluations() == 700 || run.stop() == Stop::exhausted);
  }
}

TEST(methods_solve_a_mixed_problem_told_in_any_order) {
  for (const Method& method : all_methods()) {
    for (const std::size_t width : {1, 7, 100}) {
      Run run(every_kind_of_variable(), method, {.max_evaluations = 6000, .seed = width});
      run.suggest(std::vector{0.0, 1.0, 7.0, 0.0, 2.0, 1.0, 1.0});
      drive(run, width, [&](Run::Slot slot) { evaluate(run, slot); });
      CHECK(run.evaluations() == 6000 && run.incumbent().violation == 0);
      CHECK(run.incumbent().objective >= 1.5 && run.incumbent().objective < 2);
    }
  }
}

TEST(methods_outlast_failures_and_rejections_from_the_first_design_on) {
  for (const Method& method : all_methods()) {
    Random random(3);
    Run run(every_kind_of_variable(), method, {.max_evaluations = 4000});
    drive(run, 5, [&](Run::Slot slot) {
      if (run.evaluations() > 100 && random.chance(0.7)) return evaluate(run, slot);
      random.chance(0.5) ? run.fail(slot) : run.reject(slot, std::vector{random.uniform()});
    });
    CHECK(run.evaluations() == 4000 && run.incumbent().violation == 0);
  }
}

TEST(methods_propose_valid_designs_whatever_numbers_come_back) {
  const double numbers[] = {0, -0.0, 1, -1, 5e-324, 1e-200, 1e200, 1.7e308, -1.7e308, unknown};
  const Space spaces[] = {every_kind_of_variable(), Space({Variable::real(-8e307, 8e307)}),
                          Space({Variable::integer(0, 4e15), Variable::real(0, 1e-300)})};
  for (const Method& method : all_methods()) {
    for (const Space& space : spaces) {
      Random random(4);
      const auto draw = [&] { return numbers[random.below(std::size(numbers))]; };
      Run run(space, method, {.max_evaluations = 2000});
      run.define(std::vector<Limit>{{}, {0, 0, 1e-4}});
      drive(run, 3, [&](Run::Slot slot) { run.tell(slot, draw(), std::vector{draw(), draw()}); });
      CHECK(run.evaluations() == 2000);
    }
  }
}

TEST(methods_converge_on_a_flat_function) {
  for (const Method& method : all_methods()) {
    Run run(every_kind_of_variable(), method,
            {.max_evaluations = 100'000, .stop_when_converged = true});
    run.define({});
    drive(run, 1, [&](Run::Slot slot) { run.tell(slot, 0, {}); });
    CHECK(run.stop() == Stop::converged);
  }
}

TEST(pausing_the_serial_loop_changes_nothing) {
  const Variable plate = Variable::grid(625, 625, 1e4, 80), size = Variable::real(10, 200);
  const auto model = design_problem("pressure_vessel");
  for (const Method& method : all_methods()) {
    const auto solve = [&](const Pause& pause) {
      Run run(Space({plate, plate, size, size}), method, {.max_evaluations = 4000, .seed = 5});
      run.define(std::vector<Limit>(model->responses()));
      while (run.stop() == Stop::running) advance_model(run, *model, pause);
      CHECK(run.incumbent().violation == 0 && run.incumbent().objective > 6059.714);
      return run.incumbent().values;
    };
    CHECK(solve({}) == solve({.designs = 7, .on_improvement = true}));
  }
}
