import ctypes
import json
import os
import signal
import threading
import time
from contextlib import closing

import numpy as np
import pytest
from costly_models import (
    METHODS,
    START,
    alive,
    bowl,
    calls,
    die,
    essence,
    first_time,
    hang_with_children,
    is_start,
    launch,
    logged,
    noted,
    problem,
    query,
    wait_until,
)

import apmcore as apm
from apmcore._solve.parallel import Lost, spread

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and a shell")


def test_closures_run_on_other_processes_which_end_with_the_run(tmp_path):
    result = apm.solve(logged(tmp_path / "calls"), workers=2, max_evaluations=1500, seed=1)
    pids = [pid for pid, _ in calls(tmp_path / "calls")]
    assert result.nfev == len(pids) == 1500
    assert result.fun == pytest.approx(1.5, abs=1e-4)
    assert result.outputs == {"ratio": (result.x["a"] / 7, "of a")}
    assert len(set(pids)) == 2 and not any(map(alive, set(pids)))


@pytest.mark.parametrize("method", METHODS)
def test_a_batched_result_depends_on_neither_workers_nor_timing(method):
    def uneven(a, b, n):
        time.sleep(int.from_bytes(os.urandom(1)) * 4e-6)
        if n == 5:
            raise ValueError("no mesh")
        return bowl(a, b, n)

    settings = {"method": method, "max_evaluations": 300, "seed": 2, "on_error": "skip"}
    alone, three = (apm.solve(problem(uneven), workers=n, batch_size=7, **settings) for n in (1, 3))
    assert alone.failures == three.failures > 0
    assert (alone.x, alone.history.tolist()) == (three.x, three.history.tolist())


def test_a_vectorised_function_gets_whole_batches_here_and_single_rows_on_workers():
    sizes = []

    def rows(x):
        sizes.append(len(x))
        return (x * x).sum(axis=1), 1 - x[:, :1]

    rowwise = apm.Problem(rows, [(-2, 2)] * 3, vectorized=True)
    here = apm.solve(rowwise, batch_size=40, max_evaluations=100, seed=1)
    assert sizes == [40, 40, 20]
    there = apm.solve(rowwise, batch_size=40, max_evaluations=100, seed=1, workers=2)
    assert essence(here) == essence(there)


def test_max_time_stops_within_a_batch():
    slow = problem(lambda a, b, n: time.sleep(0.02) or bowl(a, b, n))
    result = apm.solve(slow, batch_size=100, max_time=0.01, x0=START)
    assert (result.stop_reason, result.nfev) == ("max_time", 1)


def test_a_built_in_problem_runs_on_workers():
    settings = {"batch_size": 4, "max_evaluations": 200, "seed": 1}
    name = apm.list_problems()[0]
    assert essence(apm.solve(name, workers=2, **settings)) == essence(apm.solve(name, **settings))


def test_what_cannot_be_sent_fails_at_once():
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"cannot be sent.*lock"):
        apm.solve(apm.Problem(lambda x: lock.locked(), [(0, 1)]), workers=2)


@pytest.mark.parametrize(
    ("load", "reason"),
    [((__import__, ("no_such_solver",)), "no_such_solver"), ((os._exit, (7,)), "exit status 7")],
)
def test_what_cannot_be_loaded_fails_with_the_reason(load, reason):
    class Model:
        def __call__(self, x):
            return 0.0

        def __reduce__(self):
            return load

    with pytest.raises(RuntimeError, match=f"(?s)could not load.*{reason}"):
        apm.solve(apm.Problem(Model(), [(0, 1)]), timeout=60)


def test_an_exception_keeps_its_type_traceback_and_the_best_so_far():
    class SolverError(Exception):
        def __init__(self, code, detail):
            super().__init__(f"{code}: {detail}")
            self.code, self.handle = code, threading.Lock()

    def fragile(a, b, n):
        if not is_start(a, b, n):
            raise SolverError(12, "diverged")
        return bowl(a, b, n)

    with pytest.raises(SolverError, match="12: diverged") as caught:
        apm.solve(problem(fragile), timeout=60, x0=START, seed=1)
    assert (caught.value.code, caught.value.result.x) == (12, START)
    assert "in fragile" in caught.value.__notes__[0]


def test_an_output_that_cannot_be_sent_back_becomes_text():
    model = problem(lambda a, b, n: (a, {"total": 3, "lock": threading.Lock(), "v": np.ones(2)}))
    outputs = apm.solve(model, timeout=60, max_evaluations=2, seed=1).outputs
    assert "lock" in outputs["lock"] and outputs["v"].tolist() == [1, 1]


def test_a_hung_model_is_ended_with_its_children_and_counts_as_failed(tmp_path):
    pids = tmp_path / "pids"
    model = logged(tmp_path / "calls", lambda *x: is_start(*x) and hang_with_children(pids))
    result = apm.solve(model, timeout=2, x0=START, max_evaluations=30, seed=1)
    assert (result.nfev, result.failures, len(noted(pids))) == (30, 1, 3)
    assert "timeout=2" in result.first_failure
    wait_until(lambda: not any(map(alive, noted(pids))))


def test_a_killed_worker_costs_one_repeat_and_leaves_the_result_as_it_was(tmp_path):
    log, marker = tmp_path / "calls", tmp_path / "died"
    model = logged(log, lambda a, b, n: n == 2 and first_time(marker) and die())
    settings = {"batch_size": 4, "max_evaluations": 60, "seed": 1}
    assert essence(apm.solve(model, workers=2, **settings)) == essence(
        apm.solve(problem(), **settings)
    )
    assert len(calls(log)) == 61


def test_a_design_that_always_crashes_is_tried_three_times(tmp_path):
    model = logged(tmp_path / "calls", lambda *x: is_start(*x) and ctypes.string_at(0))
    result = apm.solve(model, workers=2, x0=START, max_evaluations=40, seed=1)
    assert (result.nfev, result.failures, len(calls(tmp_path / "calls"))) == (40, 1, 42)
    assert f"signal {signal.SIGSEGV.value}" in result.first_failure


@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_a_signal_to_the_run_leaves_no_process_behind(tmp_path, sent):
    import psutil

    journal = str(tmp_path / "run.db")
    run = launch(tmp_path, "hang", workers=2, x0=START, seed=1, journal=journal)
    wait_until(lambda: len(noted(tmp_path / "pids")) == 6)
    family = [child.pid for child in psutil.Process(run.pid).children(recursive=True)]
    os.killpg(run.pid, getattr(signal, sent))
    output, errors = run.communicate(timeout=120)
    wait_until(lambda: not any(map(alive, family + noted(tmp_path / "pids"))))
    assert query(journal, "SELECT objective FROM evaluations") == [(8.0,)]
    if sent == "SIGINT":
        assert json.loads(output) == {"error": "KeyboardInterrupt()", "x": START, "nfev": 1}
        assert errors == ""


@pytest.mark.parametrize("workers", [1, 2])
def test_spread_gives_every_item_its_value_or_the_reason(workers):
    with closing(spread(lambda n: 6 // n, [3, 0, 2], workers=workers)) as finished:
        values = dict(finished)
    assert (values[0], values[2]) == (2, 3)
    assert isinstance(values[1], Lost) and "ZeroDivisionError" in values[1].reason


@pytest.mark.parametrize(
    "argument",
    [
        {"workers": 0},
        {"workers": -2},
        {"workers": 10**6},
        {"workers": True},
        {"workers": map},
        {"executor": "dask"},
        {"batch_size": 0},
        {"batch_size": 2.5},
        {"timeout": 0},
        {"timeout": float("nan")},
        {"journal": 3},
        {"journal": "."},
        {"journal": ""},
    ],
    ids=str,
)
def test_a_bad_argument_is_refused_by_name(argument, tmp_path):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(argument))}"):
        apm.solve(logged(tmp_path / "calls"), **argument)
    assert calls(tmp_path / "calls") == []
