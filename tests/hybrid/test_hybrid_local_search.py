"""Each kind of local search, on problems with an independent answer.

The budgets are far too small for the population to get there alone.
"""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize

import apmcore as apm

pytestmark = pytest.mark.parametrize("seed", range(3))


def best(problem, budget, seed, **options):
    result = apm.solve(problem, max_evaluations=budget, seed=seed, **options)
    assert result.feasible
    return result


def test_a_linear_program_matches_scipy(seed):
    rng = np.random.default_rng(seed)
    prices, rows = rng.normal(size=12), rng.normal(size=(30, 12))
    exact = optimize.linprog(prices, rows, np.ones(30), bounds=(-3, 3)).fun
    problem = apm.Problem(lambda x: (prices @ x, rows @ x - 1), [(-3, 3)] * 12)
    assert best(problem, 300, seed).fun == pytest.approx(exact, rel=1e-8)


def test_a_knapsack_matches_scipy(seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (2, 14))
    values, room = weights.mean(axis=0) + rng.integers(0, 30, 14), weights.sum(axis=1)
    limit = optimize.LinearConstraint(weights, ub=room)
    exact = optimize.milp(-values, constraints=limit, integrality=1, bounds=(0, 3)).fun
    problem = apm.Problem(lambda x: (-values @ x, weights @ x - room), [apm.Integer(0, 3)] * 14)
    assert best(problem, 1_000, seed).fun == pytest.approx(exact)


def test_an_equality_is_met_at_the_cheap_edge_of_its_tolerance(seed):
    problem = apm.Problem(lambda x: (x.sum(), [], [x @ x - 4]), [(-5, 5)] * 4)
    assert best(problem, 300, seed).fun == pytest.approx(-2 * math.sqrt(4 + 1e-4), abs=1e-8)


def test_materials_and_sizes_are_chosen_together(seed):
    """A beam's depth is the least that its strength allows, which leaves a list to search."""
    materials = [(1.0, 250), (1.1, 150), (9.0, 800), (1.3, 500), (0.6, 40)]

    def beam(material, width, depth):
        price, strength = material
        return price * width * depth, 6e6 / (width * depth**2) - strength

    exact = min(
        price * width * math.sqrt(6e6 / (width * strength))
        for (price, strength), width in itertools.product(materials, range(20, 61))
    )
    variables = {"material": apm.Choice(materials), "width": apm.Integer(20, 60), "depth": (5, 300)}
    assert best(apm.Problem(beam, variables), 400, seed).fun == pytest.approx(exact, rel=1e-8)


def test_options_that_move_the_best_real_values_far(seed):
    """Each option is a bowl of its own, so it looks poor until its real variables have followed."""
    rng = np.random.default_rng(seed)
    centres, depths = rng.uniform(-3, 3, (3, 6, 2)), rng.uniform(1, 3, (3, 6))

    def bowls(x):
        chosen = range(3), x[:3].astype(int)
        return depths[chosen].sum() + ((x[3:] - centres[chosen].ravel()) ** 2).sum()

    problem = apm.Problem(bowls, [apm.Choice(range(6))] * 3 + [(-4, 4)] * 6)
    assert best(problem, 700, seed).fun == pytest.approx(depths.min(axis=1).sum())


def test_a_shared_limit_over_catalogues_matches_scipy(seed):
    """The best rows lie beyond the most similar ones, where only the fit can see them."""
    sizes = itertools.product([27, 34, 42, 48, 60, 76, 89, 114], [2, 2.5, 3, 4, 5, 6.3, 8])
    tubes = [{"d": d, "t": t, "area": (d - t) * t} for d, t in sizes]
    areas = np.array([tube["area"] for tube in tubes])
    lengths, loads = np.random.default_rng(seed).uniform(1, 5, (2, 5))

    def frame(x):
        chosen = np.array([tube["area"] for tube in x])
        return lengths @ chosen, 20 * loads @ (1 / chosen) - 1

    one_each = optimize.LinearConstraint(np.kron(np.eye(5), np.ones(len(tubes))), 1, 1)
    sag = optimize.LinearConstraint(np.kron(20 * loads, 1 / areas), ub=1)
    exact = optimize.milp(
        np.kron(lengths, areas),
        constraints=[one_each, sag],
        integrality=1,
        options={"mip_rel_gap": 0},
    ).fun
    problem = apm.Problem(frame, [apm.Catalogue(tubes)] * 5)
    assert best(problem, 400, seed).fun == pytest.approx(exact, rel=1e-4)


def test_catalogue_rows_are_found_among_hundreds(seed):
    tubes = [{"d": d, "t": t} for d in range(20, 220, 5) for t in range(1, 9)]
    needs = [3e4, 4e5, 2e6]

    def area(tube):
        return (tube["d"] - tube["t"]) * tube["t"]

    def lack(tube, need):
        return need - area(tube) * tube["d"] ** 2 / 2.5

    def frame(x):
        return sum(map(area, x)), list(map(lack, x, needs))

    exact = sum(min(area(tube) for tube in tubes if lack(tube, need) <= 0) for need in needs)
    assert best(apm.Problem(frame, [apm.Catalogue(tubes)] * 3), 1_500, seed).fun == exact


def test_huge_integer_ranges_are_resolved_to_the_last_digit(seed):
    problem = apm.Problem(
        lambda x: ((x[0] - 123_456_789_012) ** 2 + (x[1] - 777) ** 2, x[1] - 500),
        [apm.Integer(0, 10**12)] * 2,
    )
    assert list(best(problem, 1_000, seed).x) == [123_456_789_012, 500]


def test_a_kink_in_the_objective_and_in_a_constraint(seed):
    centre = np.arange(6) / 7
    problem = apm.Problem(lambda x: (np.abs(x - centre).sum(), x.max() - 0.5), [(-2, 3)] * 6)
    assert best(problem, 3_000, seed).fun == pytest.approx(9 / 7 - 1, abs=1e-6)


def test_an_optimum_against_a_price_break(seed):
    def priced(x):
        return (x[0] - 3) ** 2 + ((x[1:] - x[0]) ** 2).sum() + (100 if x[0] > 2 else 0)

    assert best(apm.Problem(priced, [(-5, 5)] * 6), 1_200, seed).fun == pytest.approx(1, abs=1e-6)


def test_a_model_that_fails_on_its_bounds(seed):
    """Entropy is greatest when the shares are equal."""

    def entropy(x):
        return (math.nan if x.min() == 0 else x @ np.log(x)), x.sum() - 1

    result = best(apm.Problem(entropy, [(0, 10)] * 8), 800, seed)
    assert result.fun == pytest.approx(-math.log(8), abs=1e-7)


def test_outputs_rounded_to_six_digits(seed):
    def rounded(x):
        return float(f"{x.sum():.6g}"), float(f"{(1 / x).sum():.6g}") - 1

    assert best(apm.Problem(rounded, [(1, 30)] * 6), 600, seed).fun == pytest.approx(36, rel=1e-4)


def test_a_precheck_that_is_active_at_the_optimum(seed):
    def model(x):
        assert x.sum() <= 1
        return ((x - 1) ** 2).sum()

    problem = apm.Problem(model, [(-3, 3)] * 5, precheck=lambda x: x.sum() - 1)
    assert best(problem, 200, seed).fun == pytest.approx(3.2, abs=1e-5)


def test_a_limit_met_only_up_to_rounding_on_a_bound(seed):
    """0.1 + 0.2 exceeds 0.3 in floating point, so the optimum lies a hair inside the bound."""
    problem = apm.Problem(lambda x: (-x.sum(), x + 0.2 - 0.3), [(-1, 0.1)] * 8)
    assert best(problem, 100, seed).fun == pytest.approx(-0.8, abs=1e-9)


def test_a_knapsack_whose_room_is_prechecked(seed):
    """A full knapsack rejects every addition, so an item is valued by swapping it in."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (2, 30))
    values, room = rng.integers(10, 100, 30), weights.sum(axis=1) // 2
    limit = optimize.LinearConstraint(weights, ub=room)
    exact = optimize.milp(-values, constraints=limit, integrality=1, bounds=(0, 1)).fun
    items = [apm.Integer(0, 1)] * 30
    problem = apm.Problem(lambda x: -values @ x, items, precheck=lambda x: weights @ x - room)
    assert best(problem, 150, seed).fun == pytest.approx(exact)


def test_a_discrete_move_that_passes_the_precheck_only_on_a_bound(seed):
    """One machine a stage is cheapest, but keeps up only at exactly the longest cycle."""
    work = np.array([20, 8, 16, 20])

    def line(x):
        return 100 * x[:4].sum() + 3 * x[4]

    problem = apm.Problem(
        line, [apm.Integer(1, 3)] * 4 + [(5, 20)], precheck=lambda x: work - x[:4] * x[4]
    )
    assert best(problem, 60, seed).fun == 460


@pytest.mark.parametrize("bound", [1e6, 1e9, 1e12])
def test_bounds_far_wider_than_the_design(seed, bound):
    """The point of the unit ball nearest (3, 4, 0) is 4 away."""
    point = np.array([3, 4, 0])
    problem = apm.Problem(lambda x: (((x - point) ** 2).sum(), x @ x - 1), [(-bound, bound)] * 3)
    assert best(problem, 1_000, seed).fun == pytest.approx(16, rel=1e-7)


def test_positive_values_decades_apart(seed):
    lowest = np.array([3e-6, 2e-3, 5, 1e-7])
    problem = apm.Problem(lambda x: (np.log(x / lowest) ** 2).sum(), [(1e-8, 100)] * 4)
    assert best(problem, 800, seed).x == pytest.approx(lowest, rel=1e-3)
