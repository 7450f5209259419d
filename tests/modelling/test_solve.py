import dataclasses
import math
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import apmcore as apm
from apmcore._solve.serial import solve_serially
from apmcore._solve.settings import check_settings

SQUARE = [(-2, 2), (-2, 2)]


def bowl(x):
    """Least at (0.5, 0.5), where it is 0.5."""
    return x[0] ** 2 + x[1] ** 2, [1 - x[0] - x[1]]


BOWL = apm.Problem(bowl, SQUARE)


def recorded(function, log):
    return lambda x: log.append(x.copy()) or function(x)


def test_the_pressure_vessel_with_named_limits():
    def vessel(shell, head, radius, length):
        cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
        volume = math.pi * radius**2 * (length + 4 / 3 * radius)
        return cost, {"shell": shell / radius, "head": head / radius, "volume": volume}

    plate = apm.Real(0.0625, 5, step=0.0625)
    problem = apm.Problem(
        vessel,
        {"shell": plate, "head": plate, "radius": (10, 200), "length": (10, 200)},
        constraints={
            "shell": apm.at_least(0.0193),
            "head": apm.at_least(0.00954),
            "volume": apm.at_least(1_296_000),
        },
    )
    result = apm.solve(problem, max_evaluations=80_000, target=6059.72, seed=1)
    assert result.fun == pytest.approx(6059.714335, rel=1e-6)
    assert (result.x["shell"], result.x["head"]) == (0.8125, 0.4375)
    assert [name for name, each in result.constraints.items() if each.active] == ["shell", "volume"]


@pytest.mark.parametrize("budget", [1, 7, 333])
@pytest.mark.parametrize("vectorized", [False, True])
def test_the_budget_is_exact(method, budget, vectorized):
    log = []
    problem = apm.Problem(recorded(lambda x: x.sum(axis=-1), log), SQUARE, vectorized=vectorized)
    result = apm.solve(problem, method=method, max_evaluations=budget, seed=1)
    assert len(np.vstack(log)) == result.nfev == budget
    assert result.fun == np.vstack(log).sum(axis=1).min()
    assert result.stop_reason == "max_evaluations"


def test_a_tiny_space_ends_when_exhausted(method):
    log = []
    problem = apm.Problem(recorded(sum, log), [apm.Integer(1, 3), apm.Choice([5, 0])])
    result = apm.solve(problem, method=method, max_evaluations=10**6, seed=1)
    assert (result.stop_reason, result.nfev, len(log), result.fun) == ("exhausted", 6, 6, 1)


def test_without_a_budget_the_run_converges():
    result = apm.solve(BOWL, seed=1)
    assert (result.stop_reason, result.success) == ("converged", True)
    assert result.x == pytest.approx([0.5, 0.5], abs=1e-3)


def test_maximize_reports_the_objective_as_returned(method):
    problem = apm.Problem(lambda x: (x[0] * x[1], [x[0] + x[1] - 2]), [(0, 2)] * 2, maximize=True)
    result = apm.solve(problem, method=method, max_evaluations=50_000, target=0.98, seed=1)
    assert result.stop_reason == "target"
    assert 0.98 <= result.fun == result.x.prod() <= 1


def test_an_equality_is_met():
    problem = apm.Problem(lambda x: (x[0] + x[1], [], [x @ x - 2]), SQUARE)
    result = apm.solve(problem, max_evaluations=20_000, seed=1)
    assert abs(result.x @ result.x - 2) <= 1e-4
    assert result.fun == pytest.approx(-2, abs=1e-3)


def test_target_stops_at_the_first_feasible_design_that_meets_it(method):
    log = []
    result = apm.solve(apm.Problem(recorded(bowl, log), SQUARE), method=method, target=0.6, seed=1)
    met = [f <= 0.6 and g <= 0 for f, (g,) in map(bowl, log)]
    assert met.index(True) + 1 == len(log) == result.nfev


@pytest.mark.parametrize("problem", [BOWL, "spring"])
def test_max_time_ends_a_run(problem):
    result = apm.solve(problem, method="rcss", max_evaluations=10**12, max_time=0.05, seed=1)
    assert result.stop_reason == "max_time"
    assert result.elapsed >= 0.05


def test_max_time_is_noticed_as_soon_as_a_quick_model_turns_slow():
    log = []
    slowing = recorded(lambda x: time.sleep(0.3) or 0.0 if len(log) > 500 else 0.0, log)
    problem = apm.Problem(slowing, SQUARE)
    assert apm.solve(problem, method="rcss", max_time=0.25, seed=1).nfev <= 501


class TestSeeds:
    def run(self, seed):
        return apm.solve(BOWL, max_evaluations=60, seed=seed).to_dict()

    @pytest.mark.parametrize("seed", [None, 0, np.int32(5), 2**127, np.random.default_rng(3)])
    def test_the_reported_seed_repeats_the_run(self, seed):
        first = self.run(seed)
        assert self.run(first["seed"]) == first

    def test_seeds_differ(self):
        generator = np.random.default_rng(3)
        runs = [self.run(seed) for seed in (1, 2, None, None, generator, generator)]
        assert len({str(run["history"]) for run in runs}) == 6

    def test_numpys_global_state_is_untouched(self):
        before = np.random.get_state()
        self.run(None)
        np.testing.assert_equal(np.random.get_state(), before)


class TestStartingDesigns:
    def test_the_result_is_never_worse_than_a_feasible_start(self, method):
        needle = [0.123456789, 1e-3]
        problem = apm.Problem(
            lambda x: float(x.tolist() != needle), [(0, 1), apm.Real(1e-6, 1, log=True)]
        )
        result = apm.solve(problem, method=method, x0=[[1, 1], needle], max_evaluations=400, seed=1)
        assert (result.fun, result.x.tolist()) == (0, needle)

    ROWS = ({"area": 1.0}, {"area": 2.0})
    MIXED = apm.Problem(
        lambda t, pair, row: 0.0,
        {
            "t": apm.Real(0, 1, step=0.1),
            "pair": apm.Choice([(1, 2), (3, 4)]),
            "row": apm.Catalogue(ROWS),
        },
    )
    START = pd.Series({"row": {"area": 2.0}, "t": 0.3, "pair": (3, 4)})

    @pytest.mark.parametrize(
        "x0", [dict(START), [dict(START)], START, [0.1 + 0.2, (3, 4), ROWS[1]]]
    )
    def test_forms(self, x0):
        assert apm.solve(self.MIXED, x0=x0, max_evaluations=1).x == dict(self.START)

    @pytest.mark.parametrize(
        ("change", "says"),
        [
            ({"t": 1.5}, "x0: t must be.*got 1.5"),
            ({"t": 0.33}, "x0: t must be.*nearest is 0.3"),
            ({"t": math.nan}, "x0: t must be a finite number"),
            ({"t": "0.3"}, "x0: t must be a finite number"),
            ({"pair": (1, 3)}, "x0: pair must be one of"),
            ({"tt": 1}, r"unknown \['tt'\]"),
        ],
    )
    def test_a_bad_start_names_the_variable(self, change, says):
        with pytest.raises((TypeError, ValueError), match=says):
            apm.solve(self.MIXED, x0={**self.START, **change})


class TestCallback:
    @pytest.mark.parametrize("problem", [BOWL, "spring"])
    def test_sees_every_improvement_and_changes_nothing(self, method, problem):
        seen = []
        options = {"method": method, "max_evaluations": 1500, "seed": 1}
        result = apm.solve(problem, callback=seen.append, **options)
        assert result.to_dict() == apm.solve(problem, **options).to_dict()
        assert {(n, f) for n, f, _ in result.history.tolist()} <= {(r.nfev, r.fun) for r in seen}
        assert np.diff([r.nfev for r in seen]).max() <= 100

    def test_stops_a_run_that_no_longer_improves(self):
        flat = apm.Problem(lambda x: 0.0, SQUARE)
        result = apm.solve(flat, max_evaluations=10**6, callback=lambda r: r.nfev > 250, seed=1)
        assert (result.stop_reason, result.success) == ("callback", True)
        assert 250 < result.nfev <= 350

    def test_stop_iteration_stops_the_run(self):
        result = apm.solve(BOWL, x0=[1, 1], callback=lambda _: next(iter(())))
        assert (result.stop_reason, result.nfev) == ("callback", 1)

    def test_its_exception_keeps_the_result(self):
        with pytest.raises(ZeroDivisionError) as caught:
            apm.solve(BOWL, x0=[1, 1], callback=lambda _: 1 / 0)
        assert caught.value.result.fun == 2


class TestPrecheck:
    @pytest.mark.parametrize("vectorized", [False, True])
    def test_spares_the_costly_call(self, method, vectorized):
        log = []
        problem = apm.Problem(
            recorded(lambda x: (x**2).sum(axis=-1), log),
            SQUARE,
            precheck=lambda x: {"reach": 1 - x.sum(axis=-1)},
            vectorized=vectorized,
        )
        result = apm.solve(problem, method=method, max_evaluations=1500, seed=1)
        assert np.vstack(log).sum(axis=1).min() >= 1
        assert len(np.vstack(log)) == result.nfev == 1500
        assert result.rejections > 0
        assert result.constraints["reach"].value == 1 - result.x.sum()
        assert result.fun < 0.6

    def test_leads_the_search_to_a_small_region(self):
        problem = apm.Problem(sum, [(0, 1)] * 6, precheck=lambda x: abs(x - 0.3) - 0.02)
        assert apm.solve(problem, max_evaluations=100, seed=1).feasible

    def test_one_that_nothing_passes_is_named(self):
        problem = apm.Problem(
            lambda n: 1 / 0, {"n": apm.Integer(1, 9)}, precheck=lambda n: {"fits": n}
        )
        with pytest.warns(apm.InfeasibleWarning, match="precheck.*fits is 1 but must be <= 0"):
            result = apm.solve(problem, seed=1)
        assert (result.x, result.nfev, result.rejections) == ({"n": 1}, 0, 9)
        assert problem.evaluate({"n": 4}).maxcv == 4

    def test_its_exception_follows_the_failure_policy(self):
        problem = apm.Problem(sum, SQUARE, precheck=lambda x: math.sqrt(x[0]) - 1)
        with pytest.raises(ValueError, match="precheck of the design"):
            apm.solve(problem, x0=[-1, 0])
        result = apm.solve(problem, on_error="skip", max_evaluations=200, seed=1)
        assert 0 <= result.x[0] <= 1
        assert "ValueError" in result.first_failure


class TestVectorized:
    def test_keywords_arrive_as_columns(self):
        kinds = set()

        def model(t, n, grade):
            kinds.add((t.dtype.kind, n.dtype.kind, grade.dtype.kind, t.shape == grade.shape))
            cost = t * n * np.where(grade == "high", 1.5, 1)
            return cost, {"load": np.column_stack([t * n, t]), "cost": cost, "unit": "kg"}

        variables = {"t": (1, 2), "n": apm.Integer(1, 4), "grade": apm.Choice(["high", "low"])}
        limits = {"load": apm.at_least([3, 1.25])}
        problem = apm.Problem(model, variables, constraints=limits, vectorized=True)
        result = apm.solve(problem, max_evaluations=5000, seed=1)
        assert kinds == {("f", "i", "O", True)}
        assert result.x == {"t": pytest.approx(1.5, abs=1e-3), "n": 2, "grade": "low"}
        assert result.outputs == {"cost": result.fun, "unit": "kg"}
        assert problem.evaluate(result.x).fun == result.fun

    def test_whole_batches_are_told_as_their_rows_would_be(self, method):
        def model(x):
            return x[:, 0], {"g": np.where(x[:, 1] > 1.9, np.nan, -x.sum(axis=1)), "at": x}

        problem = apm.Problem(model, SQUARE, constraints={"g": apm.at_most(0)}, vectorized=True)
        options = {"method": method, "max_evaluations": 700, "seed": 1}
        whole = apm.solve(problem, **options)
        # A precheck sends each row through Python, and an empty one changes nothing else.
        by_row = apm.solve(dataclasses.replace(problem, precheck=lambda x: []), **options)
        assert whole.to_dict() == by_row.to_dict()
        assert whole.outputs["at"].tolist() == whole.x.tolist()

    def test_a_nan_fails_only_its_own_row(self):
        log = []
        model = recorded(lambda x: (x[:, 0], np.where(x[:, 0] < 0, np.nan, -1)), log)
        result = apm.solve(apm.Problem(model, SQUARE, vectorized=True), max_evaluations=99, seed=1)
        first = np.vstack(log)[:, 0]
        assert (result.failures, result.fun) == ((first < 0).sum(), first[first >= 0].min())

    @pytest.mark.parametrize(
        ("model", "says"),
        [
            (lambda x: x.sum(), r"shape \(31,\), one value per design, got shape \(\)"),
            (lambda x: x[0], r"shape \(31,\).*got shape \(2,\)"),
            (lambda x: (x[:, 0], [x[:, 0], x[:, 1]]), r"\(31, m\), got shape \(2, 31\)"),
            (lambda x: (x[:, 0], [x[:, 0]] * 31), r"\(32, m\), got shape \(31, 32\)"),
            (lambda x: (x[:, 0], x[:, 0] > 0), "True and False"),
        ],
    )
    def test_a_wrong_shape_is_explained(self, model, says):
        with pytest.raises((TypeError, ValueError), match=says):
            apm.solve(apm.Problem(model, SQUARE, vectorized=True), seed=1)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "newton"},
        {"method": apm.RCSS},
        {"max_evaluations": 0},
        {"max_evaluations": 2.5},
        {"max_evaluations": 10**30},
        {"max_time": -1},
        {"target": math.nan},
        {"seed": -1},
        {"seed": "1"},
        {"x0": [1]},
        {"x0": [[0, 0], [0, 3]]},
        {"x0": [[0, 0], [1, 1]], "max_evaluations": 1},
        {"callback": 3},
        {"progress": "yes"},
        {"on_error": "ignore"},
    ],
)
def test_bad_arguments_are_named_before_any_evaluation(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        apm.solve(apm.Problem(lambda x: 1 / 0, SQUARE), **options)


def test_an_absurd_population_is_refused():
    with pytest.raises(ValueError, match="population"):
        apm.RCSS(population=10**9)


def test_threads_may_solve_at_once():
    def run(seed):
        return apm.solve(BOWL, method="rcss", max_evaluations=20_000, seed=seed).to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(4))) == [run(seed) for seed in range(4)]


def test_a_run_on_a_thread_can_be_cancelled():
    problem, stop = apm.get_problem("spring"), threading.Event()
    settings = check_settings(problem, method="rcss", max_evaluations=10**12)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solve_serially, problem, settings, stop.is_set)
        stop.set()
        assert running.result().stop_reason == "interrupted"


def test_heavy_libraries_are_not_imported_for_a_plain_solve():
    script = (
        "import sys, apmcore; print('numpy' in sys.modules);"
        "print(apmcore.solve('spring', seed=1, progress=False).feasible);"
        "print({'scipy', 'rich', 'loky', 'matplotlib', 'pandas', 'sqlite3'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["False", "True", "set()"]
