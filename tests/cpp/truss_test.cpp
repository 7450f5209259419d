#include "check.hpp"
#include "models/truss/sizing.hpp"

using namespace apm::truss;

namespace {

// Two bars of length 5 hang 16 from a ceiling, 4 below it: each carries 10.
Structure hanger() {
  Structure structure{};
  structure.dimension = 2;
  structure.coordinates = {-3, 4, 3, 4, 0, 0};
  structure.fixed = {true, true, true, true, false, false};
  structure.members = {{0, 2}, {1, 2}};
  structure.groups = {0, 1};
  structure.loads = {0, 0, 0, 0, 0, -16};
  structure.modulus = 100;
  structure.density = 0.5;
  return structure;
}

}  // namespace

TEST(a_two_bar_hanger_matches_the_hand_calculation) {
  Checks checks;
  checks.limits = {{0, 1, 4}, {1, 1, 4}};
  const auto model = make_sizing(hanger(), checks)->clone();
  const double areas[] = {2, 5};
  double responses[2];
  CHECK(check::near(model->evaluate(areas, responses), 0.5 * 5 * (2 + 5)));
  CHECK(check::near(responses[0], 5.0 / 4 - 1) && check::near(responses[1], 2.0 / 4 - 1));
}
