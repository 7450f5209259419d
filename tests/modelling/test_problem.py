import math
import pickle

import numpy as np
import pytest

import apmcore as apm
from apmcore._define import registry


def standing(returned, constraints=None):
    return apm.Problem(lambda x: returned, [(0, 1)], constraints=constraints).evaluate([0.5])


@pytest.mark.parametrize(
    ("returned", "names", "maxcv"),
    [
        (1.0, [], 0),
        ((1.0, []), [], 0),
        ((1.0, 0.0), ["g"], 0),
        ((1.0, 1e-300), ["g"], 1e-300),
        ((1.0, [-1, 2]), ["g[0]", "g[1]"], 2),
        ([1.0, [-1, 2]], ["g[0]", "g[1]"], 2),
        ((1.0, [-1, np.array([2, 3])]), ["g[0]", "g[1]", "g[2]"], 3),
        ((1.0, {"a": -1, "b": [[0, 4]]}), ["a", "b[0, 0]", "b[0, 1]"], 4),
        ((1.0, [], [-1e-4]), ["h[0]"], 0),
        ((1.0, {"a": 0}, {"a": -0.5}), ["a", "h.a"], 0.4999),
    ],
)
def test_return_forms(returned, names, maxcv):
    evaluation = standing(returned)
    assert (evaluation.fun, list(evaluation.constraints)) == (1, names)
    assert (evaluation.maxcv, evaluation.feasible) == (maxcv, maxcv == 0)


@pytest.mark.parametrize(
    ("limit", "value", "margin", "active"),
    [
        (apm.at_most(200), 150, 50, False),
        (apm.at_most(200), 199.99, 0.01, True),
        (apm.at_most(200), 200, 0, True),
        (apm.at_most(200), math.nextafter(200, 300), -(2.0**-45), False),
        (apm.at_least(-3), -5, -2, False),
        (apm.between(1, 4), 3, 1, False),
        (apm.between(1, 4), 0.5, -0.5, False),
        (apm.equal_to(10, tol=0.5), 10.25, 0.25, True),
        (apm.equal_to(1000), 1000.001, -0.0009, False),
    ],
)
def test_margins(limit, value, margin, active):
    evaluation = standing((0, {"r": value}), {"r": limit})
    record = evaluation.constraints["r"]
    assert (record.value, record.active) == (value, active)
    assert record.margin == pytest.approx(margin, rel=1e-9, abs=0)
    assert record.satisfied == evaluation.feasible == (margin >= 0)


@pytest.mark.parametrize(
    ("responses", "constraints", "margins"),
    [
        ({"b": 5, "a": 1}, {"a": apm.at_most(3), "b": apm.at_least(1)}, {"a": 2, "b": 4}),
        ([1, 5], {"a": apm.at_most(3), "b": apm.at_least(1)}, {"a": 2, "b": 4}),
        (np.array([1, 5]), [apm.at_most(3), apm.at_least(1)], {"g[0]": 2, "g[1]": 4}),
        ({"a": 1, "b": 5}, [apm.at_most(3), apm.at_least(1)], {"a": 2, "b": 4}),
        ([[1, 2], 5], {"a": apm.at_most(3), "b": apm.at_least(1)}, {"a[0]": 2, "a[1]": 1, "b": 4}),
        ({"a": [1, 2]}, {"a": apm.at_most([3, 7])}, {"a[0]": 2, "a[1]": 5}),
        (np.array([1, 2]), {"a": apm.at_most(3)}, {"a[0]": 2, "a[1]": 1}),
        (1, {"a": apm.at_most(3)}, {"a": 2}),
        ([1, 2], apm.at_least(0), {"g[0]": 1, "g[1]": 2}),
    ],
)
def test_limits_are_matched_by_name_or_position(responses, constraints, margins):
    found = standing((0, responses), constraints).constraints
    assert {name: record.margin for name, record in found.items()} == margins


def test_an_array_can_be_read_whole():
    stress = standing((0, {"stress": [1, 5]}), {"stress": apm.at_most(3)}).constraints["stress"]
    assert stress.margin.tolist() == [2, -2]
    assert stress.satisfied.tolist() == [True, False]


def test_undeclared_names_are_outputs():
    evaluation = standing((0, {"a": 1, "mode": "buckling", "ok": True}), {"a": apm.at_most(3)})
    assert evaluation.outputs == {"mode": "buckling", "ok": True}


def test_a_design_outside_the_space_is_evaluated_but_not_feasible():
    problem = apm.Problem(lambda a, b: a + b, {"a": (0, 1), "b": apm.Real(0, 1, step=0.1)})
    assert problem.evaluate({"b": 0.1 + 0.2, "a": 1}).feasible
    outside = problem.evaluate([1.25, 0.5])
    assert (outside.fun, outside.feasible, outside.maxcv) == (1.75, False, 0.25)


@pytest.mark.parametrize("returned", [math.nan, (1, [-math.inf]), (math.inf, [-1])])
def test_a_failed_design_is_not_feasible(returned):
    assert (standing(returned).feasible, standing(returned).maxcv) == (False, math.inf)


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: apm.at_most(math.nan), r"at_most\(nan\)"),
        (lambda: apm.at_least(math.inf), "never be met"),
        (lambda: apm.at_most("5"), "real number"),
        (lambda: apm.between(2, 1), "low must not exceed high"),
        (lambda: apm.between([1, 2], [3, 4, 5]), "same shape"),
        (lambda: apm.equal_to(1, tol=-1), "tol must be"),
        (lambda: apm.Problem(None, [(0, 1)], constraints={"s": 5}), "constraint 's'"),
        (lambda: apm.Problem(None, [(0, 1)], constraints=[apm.at_most(0)] * 100_001), "100,000"),
        (lambda: apm.Problem(None, []), "must not be empty"),
        (lambda: apm.Problem(None, {1: (0, 1)}), "must be a string"),
        (lambda: apm.Problem(3, [(0, 1)]), "function must be callable"),
        (lambda: apm.Problem(None, [(0, 1)], maximize="yes"), "maximize"),
        (lambda: apm.Problem(lambda width: 0, {"widht": (0, 1)}), "widht.*width"),
        (lambda: apm.Problem(lambda a, b: 0, [(0, 1), (0, 1)]), "receives one array"),
        (lambda: apm.Problem(None, {"a": (0, 1)}, precheck=lambda b: 0), "precheck"),
    ],
)
def test_bad_definitions_are_refused(make, says):
    with pytest.raises((TypeError, ValueError), match=says):
        make()


def test_a_solved_problem_still_pickles():
    problem = apm.Problem(np.sum, [(0, 1), apm.Discrete([1, 2])])
    first = apm.solve(problem, max_evaluations=50, seed=1)
    again = apm.solve(pickle.loads(pickle.dumps(problem)), max_evaluations=50, seed=1)
    assert again.to_dict() == first.to_dict()


class TestRegistry:
    @pytest.fixture(autouse=True)
    def empty_registry(self, monkeypatch):
        monkeypatch.setattr(registry, "_registered", {})

    def test_a_name_works_as_the_problem(self):
        problem = apm.Problem(np.sum, [apm.Integer(2, 5)])
        apm.register("mine", problem)
        assert apm.get_problem("mine") is problem
        assert {"mine", "spring", "ten_bar_discrete"} <= set(apm.list_problems())
        assert (apm.solve("mine").fun, apm.solve("mine").name) == (2, "mine")

    def test_decorating_a_model(self):
        @apm.register("tall", variables={"n": apm.Integer(2, 5)}, maximize=True)
        def model(n):
            return n

        assert (model(3), apm.solve("tall").x) == (3, {"n": 5})

    def test_a_decorated_factory_is_called_once_and_late(self):
        calls = []

        @apm.register("late")
        def make():
            calls.append(1)
            return apm.Problem(np.sum, [(0, 1)])

        assert not calls
        assert apm.get_problem("late") is apm.get_problem("late")
        assert calls == [1]

    def test_a_taken_name_needs_replace(self):
        problem = apm.Problem(np.sum, [(0, 1)])
        with pytest.raises(ValueError, match="replace=True"):
            apm.register("spring", problem)
        apm.register("spring", problem, replace=True)
        assert apm.get_problem("spring") is problem

    def test_mistakes_are_explained(self):
        with pytest.raises(KeyError, match="did you mean 'welded_beam'"):
            apm.get_problem("welded-beam")
        with pytest.raises(TypeError, match="variables="):
            apm.register("bare")(lambda x: 0)
