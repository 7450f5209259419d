"""The paper's three methods on users' problems, and their options."""

import dataclasses
import math

import pytest

import apmcore as apm

METHODS = ["rcss", "apm-bc", "sr"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("offset", [-1000, -2, 0, 1000])
def test_negative_zero_and_positive_optima_are_found(method, offset):
    problem = apm.Problem(lambda x: (x[0] + x[1] + offset, 1 - x[0] * x[1]), [(0, 3)] * 2)
    result = apm.solve(problem, method=method, max_evaluations=20_000, seed=1)
    assert result.feasible
    assert result.fun - offset == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_zero_objective_still_leads_to_a_small_feasible_region(method):
    problem = apm.Problem(lambda x: (0.0, abs(x - 0.7) - 0.01), [(0, 1)] * 4)
    assert apm.solve(problem, method=method, max_evaluations=20_000, seed=1).feasible


@pytest.mark.parametrize("method", METHODS)
def test_an_equality_is_met(method):
    problem = apm.Problem(lambda x: (x[0] ** 2 + x[1] ** 2, [], x[0] + x[1] - 1), [(-1, 1)] * 2)
    result = apm.solve(problem, method=method, max_evaluations=30_000, seed=1)
    assert abs(result.x.sum() - 1) <= 1e-4
    assert 0.4999 <= result.fun < 0.75


@pytest.mark.parametrize("method", METHODS)
def test_discrete_variables_keep_to_their_values(method):
    def cost(count, plate, size, free):
        assert count in range(-5, 6) and plate % 0.25 == 0 and size in (1, 2.5, 7)
        return (count - 2.2) ** 2 + (plate - 1.3) ** 2 + (size - 3) ** 2 + free**2

    variables = {
        "count": apm.Integer(-5, 5),
        "plate": apm.Real(0, 5, step=0.25),
        "size": apm.Discrete([1, 2.5, 7]),
        "free": (-1, 1),
    }
    result = apm.solve(apm.Problem(cost, variables), method=method, max_evaluations=8000, seed=1)
    assert result.x == {"count": 2, "plate": 1.25, "size": 2.5, "free": pytest.approx(0, abs=0.02)}


@pytest.mark.parametrize("method", METHODS)
def test_a_run_spends_its_budget_exactly_and_repeats_from_its_seed(method):
    first, again, other = (
        apm.solve("welded_beam", method=method, max_evaluations=2345, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.nfev == 2345
    assert first.fun == again.fun != other.fun


@pytest.mark.parametrize("method", METHODS)
def test_without_a_budget_a_run_ends_once_it_stalls(method):
    result = apm.solve("speed_reducer", method=method, seed=1)
    assert result.stop_reason == "converged"
    assert result.fun == pytest.approx(2996.348165, rel=1e-4)


@pytest.mark.parametrize("options", [apm.RCSS, apm.APMBC, apm.StochasticRanking])
def test_every_option_is_checked_and_reaches_the_search(options):
    def path(method):
        return apm.solve("spring", method=method, max_evaluations=8000, seed=1).history.tobytes()

    default = options()
    for field in dataclasses.fields(options):
        for bad in (-1, math.nan, math.inf, "1", None, True):
            with pytest.raises((TypeError, ValueError), match=f"{field.name} must .*, got "):
                options(**{field.name: bad})
        value = getattr(default, field.name)
        changed = value + 3 if isinstance(value, int) else 0.1 if value == 3 else value * 1.1
        assert path(options(**{field.name: changed})) != path(default), field.name


def test_options_that_contradict_each_other_are_refused():
    with pytest.raises(ValueError, match="elites must be a whole number from 0 to 9, got 10"):
        apm.APMBC(population=10, elites=10)
    with pytest.raises(ValueError, match="sbx_crossover must be greater than 0"):
        apm.RCSS(200, 1.1, 0, 0, 0, 0, 0)
