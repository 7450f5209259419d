#include <algorithm>
#include <numeric>
#include <vector>

#include "check.hpp"
#include "search/baselines/gray_code.hpp"
#include "search/baselines/ranking.hpp"
#include "search/rcss/population.hpp"

using namespace apm;
using namespace apm::paper;
using check::near;

namespace {

// An objective and two inequalities.
struct Row {
  double f;
  std::vector<double> g;
  operator Outcome() const { return {Status::evaluated, f, g, std::max({g[0], g[1], 0.0})}; }
};

const std::vector<Constraint> inequalities(2);
// The mean objective is 20 and the mean violations are 1 and 2, whose squares sum to 5.
const std::vector<Row> mixed = {{10, {-1, 0}}, {40, {0, -3}}, {5, {1, 6}}, {25, {3, 2}}};

Population population_of(const std::vector<Row>& rows) {
  Population population(rows.size(), 1);
  population.define(inequalities);
  for (const Row& row : rows) population.add({&row.f, 1}, row);
  return population;
}

Standing infeasible(double fitness) { return standing_of(fitness) + 1; }

template <class Ranking>
std::vector<std::size_t> order_of(Ranking& ranking, const std::vector<Row>& rows, Random& random) {
  std::vector<std::size_t> order(rows.size());
  ranking.define(inequalities);
  ranking.rank(std::vector<Outcome>(rows.begin(), rows.end()), random, order);
  return order;
}

}  // namespace

TEST(equations_1_4_and_5_with_a_feasible_member) {
  Population population = population_of(mixed);
  population.update(10);
  CHECK(population.coefficients()[0] == 2 && population.coefficients()[1] == 4);
  CHECK(population.standing(0) == standing_of(10) && population.standing(1) == standing_of(40));
  CHECK(population.standing(2) == infeasible(10 + 2 * 1 + 4 * 6));
  CHECK(population.standing(3) == infeasible(10 + 2 * 3 + 4 * 2));
  CHECK(population.worst() == standing_of(40));
}

TEST(without_a_feasible_member_h_is_the_worst_objective_with_its_sign) {
  Population population = population_of({{-30, {2, 1}}, {-10, {0, 3}}});
  population.update(infinity);
  CHECK(population.coefficients()[0] == 2 && population.coefficients()[1] == 4);
  CHECK(population.standing(0) == infeasible(-10 + 4 + 4));
  CHECK(population.standing(1) == infeasible(-10 + 12));
}

TEST(coefficients_never_decrease) {
  Population population = population_of(mixed);
  population.update(10);
  population.update(5);
  CHECK(population.coefficients()[0] == 2 && population.coefficients()[1] == 4);
  CHECK(population.standing(3) == infeasible(5 + 2 * 3 + 4 * 2));
}

TEST(a_zero_h_leaves_the_penalty_on) {
  Population population = population_of({{0, {0, 0}}, {-5, {2, 4}}});
  population.update(0);
  CHECK(population.coefficients()[0] == 1 && population.coefficients()[1] == 2);
}

TEST(extreme_violations_give_finite_positive_coefficients) {
  for (const double size : {1e-320, 1e-200, 1e200, 1.7e308}) {
    Population population = population_of({{1, {size, 0}}, {1, {size, 0}}});
    population.update(infinity);
    CHECK(std::isfinite(population.coefficients()[0]) && population.coefficients()[0] > 0);
    CHECK(population.coefficients()[1] == 0);
  }
}

TEST(an_equality_is_violated_on_both_sides_of_its_tolerance) {
  const Constraint equality{true, 0.5};
  const double low = -2.5, inside = 0.25, high = 1.5;
  Penalty penalty({&equality, 1});
  penalty.start_census();
  penalty.count({Status::evaluated, 6, {&low, 1}, 2});
  penalty.raise(6);
  CHECK(penalty.of({&low, 1}) == 6 && penalty.of({&inside, 1}) == 0 && penalty.of({&high, 1}) == 3);
}

TEST(standings_put_evaluated_before_rejected_before_failed) {
  const auto rejected = [](double violation) {
    return unevaluated_standing({Status::rejected, unknown, {}, violation});
  };
  const Standing rising[] = {standing_of(-1e308), standing_of(-1),    standing_of(0),
                             infeasible(0),       standing_of(1e308), infeasible(infinity),
                             rejected(1e-300),    rejected(2),        rejected(infinity),
                             failed_standing};
  CHECK(std::ranges::adjacent_find(rising, std::greater_equal{}) == std::end(rising));
  CHECK(standing_of(-0.0) == standing_of(0.0));
}

TEST(replacement_agrees_with_a_plain_list) {
  Random random(1);
  for (const std::size_t size : {2, 3, 7, 64}) {
    std::vector<Row> rows;
    std::vector<double> plain(size);
    std::iota(plain.begin(), plain.end(), 500.0);
    for (const double f : plain) rows.push_back({f, {0, 0}});
    Population population = population_of(rows);
    population.update(500);
    for (int step = 0; step < 2000; ++step) {
      const Row row{static_cast<double>(random.below(600)), {0, 0}};
      const bool fresh = std::ranges::find(plain, row.f) == plain.end();
      CHECK(population.replace_worst({&row.f, 1}, row, standing_of(row.f)) == fresh);
      if (fresh) *std::ranges::max_element(plain) = row.f;
      CHECK(population.worst() == standing_of(std::ranges::max(plain)));
    }
  }
}

TEST(equations_1_to_3_rank_a_generation) {
  Random random(1);
  PenaltyRanking ranking;
  // The fitnesses are 10, 40, 20 + 4 + 48 and 25 + 12 + 16.
  CHECK(order_of(ranking, mixed, random) == std::vector<std::size_t>{0, 1, 3, 2});
  CHECK(near(ranking.penalties()[0], 4) && near(ranking.penalties()[1], 8));
}

TEST(stochastic_ranking_lies_between_two_plain_sorts) {
  Random random(1);
  StochasticRanking never(0), always(1), sometimes(0.45);
  CHECK(order_of(never, mixed, random) == std::vector<std::size_t>{0, 1, 3, 2});
  CHECK(order_of(always, mixed, random) == std::vector<std::size_t>{2, 0, 3, 1});
  // The cheap infeasible design ends first only if both of the two sweeps compare objectives.
  int first = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    first += order_of(sometimes, {mixed[0], mixed[2]}, random)[0] == 1;
  }
  CHECK(near(first, 10000 * 0.45 * 0.45, 0.06));
}

TEST(gray_codes_of_neighbours_differ_in_one_bit) {
  const Variable real = Variable::real(0, 255);
  const GrayCode code(real, 8);
  for (int value = 0; value < 255; ++value) {
    CHECK(std::popcount(code.encode(value) ^ code.encode(value + 1)) == 1);
    CHECK(near(code.decode(code.encode(value)), value));
  }
}

TEST(every_discrete_value_has_a_gray_code) {
  for (std::size_t count = 1; count < 70; ++count) {
    const Variable choice = Variable::choice(count);
    const GrayCode code(choice, 25);
    CHECK(std::size_t{1} << code.bits() == std::bit_ceil(count));
    for (double gene = 0; gene < count; ++gene) CHECK(code.decode(code.encode(gene)) == gene);
  }
}
