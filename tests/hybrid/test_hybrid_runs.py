"""The default method's options, its size limits, and outcomes that come late or never."""

import numpy as np
import pytest
from scipy import optimize

import apmcore as apm


def sizing(variable):
    rng = np.random.default_rng(0)
    loads = rng.random((1_000, 100)) * (rng.random((1_000, 100)) < 0.1)
    prices = rng.uniform(1, 2, 100)
    return apm.Problem(lambda x: (prices @ x, loads @ (1 / x) - 1), [variable] * 100), prices, loads


def lower_bound(prices, loads, x):
    """Weak duality: any multipliers bound the cost of the sizing problem from below."""
    active = loads[loads @ (1 / x) > 1 - 1e-3]
    multipliers = optimize.nnls(active.T, prices * x**2)[0]
    return 2 * np.sqrt(prices * (multipliers @ active)).sum() - multipliers.sum()


def test_a_hundred_variables_and_a_thousand_constraints():
    problem, prices, loads = sizing(apm.Real(1, 50))
    real = apm.solve(problem, max_evaluations=4_000, seed=1)
    floor = lower_bound(prices, loads, real.x)
    assert real.feasible
    assert floor <= real.fun <= floor * (1 + 1e-4)

    whole = apm.solve(sizing(apm.Integer(1, 50))[0], max_evaluations=1_300, seed=1)
    assert whole.feasible
    assert floor <= whole.fun < prices @ np.ceil(real.x) * 0.98


def test_more_variables_than_one_local_model_holds():
    centre = np.sin(np.arange(450))
    problem = apm.Problem(lambda x: ((x - centre) ** 2).sum(), [(-5, 5)] * 450)
    assert apm.solve(problem, max_evaluations=8_000, target=1e-6, seed=1).stop_reason == "target"


def test_trials_that_are_never_told_do_not_block_the_refinement():
    problem = apm.get_problem("welded_beam")
    optimizer = apm.Optimizer(problem, max_evaluations=3_000, seed=1)
    rng = np.random.default_rng(1)
    while trials := optimizer.ask(2):
        for trial in reversed(trials):
            if rng.random() > 0.05:
                optimizer.tell(trial, problem.function(trial.x))
    assert optimizer.result().fun == pytest.approx(problem.best_known, rel=1e-6)


def test_a_starting_design_is_refined_first():
    """The well is too narrow to be found by chance."""

    def well(x):
        return -np.exp(-1e4 * ((x - 0.3) ** 2).sum())

    result = apm.solve(apm.Problem(well, [(0, 1)] * 6), x0=[0.305] * 6, max_evaluations=150, seed=1)
    assert result.fun == pytest.approx(-1)


@pytest.mark.parametrize("curvature", [0, 0.005])
def test_the_population_searches_along_an_equality(curvature):
    """Rastrigin's function, whose lowest valley lies on the equality."""
    lowest = np.array([1.2, -2, 0.5, 3, -1.7, 0.4])

    def rugged(x):
        z = x - lowest
        balance = z.sum() + curvature * (x @ x - lowest @ lowest)
        return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(), [], [balance]

    problem = apm.Problem(rugged, [(-5, 5)] * 6)
    for seed in range(3):
        result = apm.solve(problem, max_evaluations=25_000, target=1e-4, seed=seed)
        assert result.stop_reason == "target"


def test_no_design_is_paid_for_twice():
    seen = []
    problem = apm.get_problem("ten_bar_discrete")

    def model(x):
        seen.append(tuple(x))
        return problem.function(x)

    apm.solve(apm.Problem(model, problem.variables), max_evaluations=10_000, seed=1)
    assert len(set(seen)) == len(seen) == 10_000


def test_a_larger_budget_continues_the_same_run():
    short, long = (apm.solve("cantilever_beam", max_evaluations=n, seed=4) for n in (150, 3_000))
    assert np.array_equal(short.history, long.history[: len(short.history)])


@pytest.mark.parametrize(
    ("name", "switch"),
    [("welded_beam", "continuous_refinement"), ("ten_bar_discrete", "discrete_refinement")],
)
def test_the_population_gets_there_alone_but_later(name, switch):
    target = apm.get_problem(name).best_known * 1.001
    alone, refined = (
        apm.solve(name, method=method, target=target, max_evaluations=100_000, seed=1)
        for method in (apm.Hybrid(**{switch: False}), apm.Hybrid())
    )
    assert alone.stop_reason == refined.stop_reason == "target"
    assert alone.nfev > 5 * refined.nfev


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"population": 4}, ValueError, "population must be a whole number from 5 to 4,000, got 4"),
        ({"population": 10**400}, ValueError, "population must be"),
        ({"population": float("nan")}, ValueError, "population must be"),
        ({"population": "50"}, TypeError, "population must be"),
        ({"restarts": 1}, TypeError, "restarts must be True or False, got 1"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        apm.Hybrid(**options)
