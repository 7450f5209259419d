"""The default method on problems whose optima are published."""

import awkward_problems
import numpy as np
import pytest
from outside_problems import FASTEST_ENTRANT, cec2006
from python_models import python_problem

import apmcore as apm

# The paper's budget, and the evaluations that reaching 1e-4 may take on average.
SEVEN = {
    "spring": (36_000, 500),
    "speed_reducer": (36_000, 300),
    "welded_beam": (320_000, 310),
    "pressure_vessel": (80_000, 1_000),
    "cantilever_beam": (35_000, 1_000),
    "ten_bar_discrete": (90_000, 780),
    "ten_bar_continuous": (280_000, 730),
}
TRUSSES = {
    "bar25_continuous": 330,
    "bar25_discrete": 3_000,
    "bar72_continuous": 1_170,
    "bar72_discrete": 3_000,
    "bar200_continuous": 2_700,
}


def cost(problem, target, budget, runs):
    """Mean evaluations to the target, which every run must reach."""
    results = [
        apm.solve(problem, target=target, max_evaluations=budget, seed=seed)
        for seed in range(100, 100 + runs)
    ]
    assert [result.stop_reason for result in results] == ["target"] * runs
    return np.mean([result.nfev for result in results])


@pytest.mark.parametrize("build", [apm.get_problem, python_problem])
@pytest.mark.parametrize("name", SEVEN)
def test_the_papers_problems_are_solved_every_time_and_cheaply(name, build):
    problem, (budget, allowed) = build(name), SEVEN[name]
    assert cost(problem, problem.best_known * (1 + 1e-4), budget, 50) <= allowed
    assert cost(problem, problem.best_known * (1 + 1e-6), budget, 50) <= 2 * allowed


@pytest.mark.parametrize("name", SEVEN)
def test_without_a_budget_it_stops_by_itself_at_the_optimum(name):
    for seed in range(3):
        result = apm.solve(name, seed=seed)
        assert result.stop_reason == "converged"
        assert result.nfev < SEVEN[name][0]
        assert result.fun == pytest.approx(apm.get_problem(name).best_known, rel=1e-7)


@pytest.mark.parametrize("name", TRUSSES)
def test_the_large_trusses_are_solved(name):
    problem = apm.get_problem(name)
    assert cost(problem, problem.best_known * (1 + 1e-4), 50_000, 25) <= TRUSSES[name]


def test_cec2006_costs_under_a_tenth_of_the_fastest_entrant():
    ratios = [
        cost(*cec2006(number), 500_000, 1 if number == 2 else 5) / fastest
        for number, fastest in FASTEST_ENTRANT.items()
    ]
    assert np.exp(np.log(ratios).mean()) < 0.1


@pytest.mark.parametrize("label", awkward_problems.cases())
def test_awkward_problems_are_solved(label):
    case = awkward_problems.cases()[label]
    assert cost(case.problem(), case.target, 5 * case.budget, 2) <= 2.5 * case.budget


@pytest.mark.parametrize("name", SEVEN)
@pytest.mark.parametrize(
    ("factor", "offset", "scale", "order"),
    [(1e6, 0, 1.0, 1), (1e-6, 0, 1e6, 1), (1, 1e6, 1e-6, 1), (1, 0, 1.0, -1)],
)
def test_units_offsets_and_order_change_the_cost_less_than_twice(
    name, factor, offset, scale, order
):
    problem = python_problem(name)
    target = problem.best_known * (1 + 1e-4)

    def restated(x):
        f, g = problem.function(x[::order])
        return factor * f + offset, [value * scale ** (-1) ** j for j, value in enumerate(g)]

    changed = apm.Problem(restated, problem.variables[::order])
    usual = cost(apm.get_problem(name), target, 20_000, 25)
    assert 0.5 < cost(changed, factor * target + offset, 20_000, 25) / usual < 2
