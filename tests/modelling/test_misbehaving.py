import dataclasses
import itertools
import math
import signal
import subprocess
import sys
import traceback
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import apmcore as apm

SQUARE = [(-2, 2), (-2, 2)]


def solve(function, constraints=None, **options):
    options = {"method": "rcss", "max_evaluations": 400, "seed": 1, **options}
    return apm.solve(apm.Problem(function, SQUARE, constraints=constraints), **options)


def turning(sound, unsound, after):
    """A model that returns `sound` at first, then `unsound`."""
    calls = itertools.count()
    return lambda x: sound if next(calls) < after else unsound


@pytest.mark.parametrize(
    "failed",
    [
        math.nan,
        (-math.inf, [-1.0]),
        (math.inf, None),
        (-9.0, [math.nan]),
        (-9.0, [-math.inf]),
        (-9.0, np.ma.masked_all(1)),
        (-(10**400), [-1.0]),
    ],
)
def test_a_number_that_is_not_finite_is_counted_and_never_wins(method, failed):
    log = []

    def model(x):
        log.append(x[0] < 0)
        return failed if x[0] < 0 else ((x[0] - 1) ** 2 + x[1] ** 2, [x[0] - 1.5])

    result = solve(model, method=method, max_evaluations=3000, x0=[-1, 0])
    assert result.failures == sum(log)
    assert 0 <= result.fun < 0.01
    assert np.isfinite(result.history["fun"]).all()
    assert np.isfinite(result.penalties.coefficients).all()
    assert "x[0]=-1.0, x[1]=0.0" in result.first_failure


@pytest.mark.parametrize(
    ("model", "says"),
    [
        (lambda x: math.nan, "the objective was nan"),
        (lambda x: (1, {"sag": math.inf}), "constraint sag was inf"),
        (lambda x: {}["mesh"], "KeyError: 'mesh'"),
    ],
)
def test_when_every_design_fails_the_first_failure_is_shown(method, model, says):
    with pytest.warns(apm.InfeasibleWarning, match="Every design failed"):
        result = solve(model, method=method, on_error="skip", x0=[0.25, 1], max_evaluations=250)
    assert (result.failures, result.feasible, result.success) == (250, False, False)
    assert math.isnan(result.fun)
    assert "x[0]=0.25" in result.message
    assert says in result.message
    assert says in str(result)


def test_without_a_budget_a_model_that_always_fails_is_given_up(method):
    with pytest.warns(apm.InfeasibleWarning):
        result = solve(lambda x: math.nan, method=method, max_evaluations=None)
    assert result.stop_reason == "failed"
    assert result.nfev <= 10_000


@dataclasses.dataclass(frozen=True)
class MeshError(Exception):
    element: int


@pytest.mark.parametrize("after", [0, 50])
@pytest.mark.parametrize("error", [OSError("disk"), StopIteration(), MeshError(3)])
def test_an_exception_keeps_its_type_traceback_design_and_the_best_so_far(error, after):
    log = []

    def fragile(x):
        log.append(x.tolist())
        if len(log) > after:
            raise error
        return x[0]

    with pytest.raises(type(error)) as caught:
        solve(fragile)
    assert caught.value is error
    text = "".join(traceback.format_exception(error))
    assert "in fragile" in text
    assert f"x[0]={log[-1][0]!r}, x[1]={log[-1][1]!r}" in text
    best = error.result
    assert (best.nfev, best.stop_reason, best.success) == (after + 1, "error", False)
    assert best.x.tolist() == min(log[:after] or log)


def test_an_exceptions_own_result_attribute_survives():
    error = RuntimeError()
    error.result = "solver log"

    def model(x):
        raise error

    with pytest.raises(RuntimeError, match="apmcore_result"):
        solve(model)
    assert (error.result, error.apmcore_result.nfev) == ("solver log", 1)


def test_skip_carries_on_and_keeps_the_first_traceback():
    calls = itertools.count(1)

    def flaky(x):
        if (call := next(calls)) % 10 == 0:
            raise RuntimeError(f"call {call} diverged")
        return x[0]

    result = solve(flaky, on_error="skip")
    assert (result.nfev, result.failures, result.success) == (400, 40, True)
    assert "in flaky" in result.first_failure
    assert "call 10 diverged" in result.first_failure


def test_ctrl_c_is_not_skipped_and_keeps_the_best_so_far():
    log = []

    def model(x):
        if len(log) == 30:
            signal.raise_signal(signal.SIGINT)
        log.append(x[0])
        return x[0]

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(model, on_error="skip")
    assert (caught.value.result.fun, caught.value.result.stop_reason) == (min(log), "interrupted")


@pytest.mark.parametrize("problem", ["'spring'", "apm.Problem(math.fsum, [(0, 1)])"])
def test_ctrl_c_stops_a_loop_that_runs_no_python(problem):
    script = f"""
import math, os, signal, threading, apmcore as apm
signal.signal(signal.SIGINT, signal.default_int_handler)
apm.solve({problem}, method="rcss", max_evaluations=1000, seed=1)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    apm.solve({problem}, method="rcss", max_evaluations=10**13, seed=1)
except KeyboardInterrupt as error:
    print(error.result.stop_reason, error.result.feasible)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60)
    assert printed.split() == ["interrupted", "True"]


def whole(x):
    return round(x[0] * 100), [round(x[1] * 100), -round(x[0] * 100) - 50]


@dataclasses.dataclass
class Pair:
    first: int
    second: int


@pytest.mark.parametrize(
    "dress",
    [
        lambda f, g: (float(f), tuple(map(float, g))),
        lambda f, g: (np.float32(f), np.array(g, np.float32)),
        lambda f, g: (np.int16(f), [np.int64(g[0]), np.float32(g[1])]),
        lambda f, g: (np.array(float(f)), [np.array(float(each)) for each in g]),
        lambda f, g: (np.array([f]), np.array([g], float)),
        lambda f, g: (f, np.array(g[::-1], float)[::-1]),
        lambda f, g: (f, np.array(g, ">f8")),
        lambda f, g: (Fraction(f), [Decimal(each) for each in g]),
        lambda f, g: (f, {"a": g[0], "b": g[1]}, []),
        lambda f, g: (f, {"a": g[0], "b": g[1]} if f > -150 else {"b": g[1], "a": g[0]}),
        lambda f, g: (f, {0: g[0], 1: g[1]}),
        lambda f, g: (f, Pair(*g)),
        lambda f, g: (f, pd.Series(g, ["a", "b"])),
    ],
)
def test_every_way_of_writing_the_numbers_gives_the_same_run(dress):
    plain, dressed = solve(whole, x0=[0, 0]), solve(lambda x: dress(*whole(x)), x0=[0, 0])
    assert dressed.history.tolist() == plain.history.tolist()
    assert [*dressed.constraints.values()] == [*plain.constraints.values()]


def test_a_model_may_overwrite_or_keep_its_argument(method):
    kept, copies = [], []

    def vandal(x):
        returned = whole(x)
        x[:] = 99
        return returned

    def hoarder(x):
        kept.append(x)
        copies.append(x.copy())
        return whole(x)

    assert solve(vandal, method=method).to_dict() == solve(hoarder, method=method).to_dict()
    np.testing.assert_array_equal(kept, copies)


def test_a_model_may_reuse_its_buffers(method):
    responses = {"g": np.empty(2), "shape": np.empty(2)}

    def model(x):
        f, responses["g"][:] = whole(x)
        responses["shape"][:] = x
        return f, responses

    result = solve(model, {"g": apm.at_most(0)}, method=method)
    assert result.history.tolist() == solve(whole, method=method).history.tolist()
    assert result.outputs["shape"].tolist() == result.x.tolist()
    assert result.constraints["g"].value.tolist() == whole(result.x)[1]


def test_a_model_may_call_solve():
    def worst_case(a):
        inner = apm.Problem(lambda b: abs(a - b), {"b": apm.Integer(0, 6)}, maximize=True)
        return apm.solve(inner, seed=1).fun

    result = apm.solve(apm.Problem(worst_case, {"a": apm.Integer(0, 6)}), seed=1)
    assert (result.x, result.fun) == ({"a": 3}, 3)


@pytest.mark.parametrize("after", [0, 5], ids=["at first", "later"])
@pytest.mark.parametrize(
    ("unsound", "says"),
    [
        (None, "objective must be a real number.*got None"),
        ((1.0, None), "g must be a real number.*got None"),
        ((1.0, [0.0, None]), r"g\[1\] must be a real number.*got None"),
        ((1 + 2j, [0.0, 0.0]), r"objective must be a real number.*\(1\+2j\)"),
        ((1.0, np.zeros(2, complex)), "complex128 array"),
        ((1.0, [0.0, np.complex128(1)]), "complex"),
        ((1.0, [0.0, True]), r"g\[1\].*got True.*stress - limit"),
        ((1.0, [np.False_, 0.0]), r"g\[0\].*got False"),
        ((1.0, np.zeros(2, bool)), "bool array"),
        ((True, [0.0, 0.0]), "objective.*got True"),
        (("1.0", [0.0, 0.0]), r"got '1.0' \(str\)"),
        ([1.0, 0.0, 0.0], "objective must be one number"),
        ((1.0, 0.0, 0.0, 0.0), "got 4 values"),
        ((), "got 0 values"),
        ((1.0, np.zeros(100_001)), "limit is 100,000"),
    ],
)
def test_a_malformed_return_is_explained_even_under_skip(unsound, says, after):
    with pytest.raises((TypeError, ValueError), match=says) as caught:
        solve(turning((1.0, [0.0, 0.0]), unsound, after), on_error="skip")
    assert caught.value.result.feasible == (after > 0)


@pytest.mark.parametrize(
    ("sound", "changed", "says"),
    [
        ((1, [0, 0]), (1, [0, 0, 0]), r"expected 2 \(2 in g\) as at first, got 3"),
        ((1, [0, 0]), 1, "expected 2.*got 0"),
        (1, (1, [0]), "expected 0.*got 1"),
        ((1, [0, 0]), (1, [0], [0]), r"got 2 \(1 in g, 1 in h\)"),
        ((1, {"a": 0}), (1, {"b": 0}), "1 in a.*1 in b"),
        ((1, {"a": 0}), (1, {"a": 0, "b": 0}), "expected 1.*got 2"),
    ],
)
def test_changing_constraints_are_explained(sound, changed, says):
    with pytest.raises(ValueError, match=says):
        solve(turning(sound, changed, 5))


@pytest.mark.parametrize("after", [0, 5], ids=["at first", "later"])
@pytest.mark.parametrize(
    ("unsound", "says"),
    [
        ((1, {"stres": 0, "sag": [0, 0]}), r"'stress' is declared.*\['stres', 'sag'\]"),
        ((1, {"stress": False, "sag": [0, 0]}), "constraint 'stress'.*got False"),
        ((1, {"stress": 0, "sag": [0, 0, 0]}), r"'sag' has limits of shape \(2,\)|3 in sag"),
        ((1, [0, 0, 0]), "expected 2 responses.*got 3"),
        (1, r"must return \(objective, responses\)"),
        ((1, {"stress": 0, "sag": [0, 0]}, []), r"must return \(objective, responses\)"),
    ],
)
def test_responses_that_miss_their_limits_are_explained(unsound, says, after):
    limits = {"stress": apm.at_most(1), "sag": apm.at_most([1, 2])}
    with pytest.raises((TypeError, ValueError), match=says):
        solve(turning((1, {"stress": 0, "sag": [0, 0]}), unsound, after), limits)
