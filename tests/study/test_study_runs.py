import itertools
import os
import pickle
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import apmcore as apm
from apmcore._study.job import Job

SMALL = {"runs": 4, "seed": 5, "max_evaluations": 300}


def bowl(**settings):
    return apm.Problem(lambda x: (x @ x, 1 - x[0]), [(-3, 3)] * 2, **settings)


def mixed_study(**settings):
    return apm.study(["spring", bowl(name="bowl")], ["hybrid", "rcss"], **SMALL, **settings)


@pytest.fixture(scope="module")
def serial():
    return mixed_study(workers=1)


@pytest.mark.parametrize("workers", [None, 3])
def test_the_worker_count_changes_nothing(serial, workers):
    parallel = mixed_study(workers=workers)
    assert parallel == serial
    for case in serial.cases:
        assert parallel.best_result(*case.key).seed == serial.best_result(*case.key).seed


def test_an_executor_changes_nothing(serial):
    with ThreadPoolExecutor(2) as executor:
        assert mixed_study(executor=executor) == serial


def test_a_dask_cluster_changes_nothing(serial):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        assert mixed_study(executor=client) == serial


def test_native_runs_overlap_on_threads(monkeypatch):
    both_started, solve = threading.Barrier(2, timeout=60), Job.solve

    def meeting(*arguments):
        both_started.wait()
        return solve(*arguments)

    monkeypatch.setattr(Job, "solve", meeting)
    assert apm.study("spring", **SMALL, workers=2).summary().failed == 0


def test_python_runs_go_to_other_processes():
    problem = apm.Problem(lambda x: os.getpid(), [(0, 1)])
    processes = {run.fun for run in apm.study(problem, **SMALL, workers=2).runs}
    assert len(processes) == 2 and os.getpid() not in processes


@pytest.mark.filterwarnings("ignore:.*No feasible design")
def test_a_run_is_the_solve_of_its_seed(serial):
    for run in serial.runs_of("spring", "rcss"):
        alone = apm.solve("spring", method="rcss", seed=run.seed, max_evaluations=300)
        assert (alone.fun, alone.x.tolist(), alone.nfev) == (run.fun, run.x, run.nfev)
    run = serial.runs_of("bowl", "hybrid")[2]
    assert serial.repeat(run).x.tolist() == run.x


def test_more_problems_methods_or_runs_change_no_run(serial):
    smaller = apm.study("spring", "rcss", **SMALL | {"runs": 2})
    assert smaller.runs == serial.runs_of("spring", "rcss")[:2]
    assert len({run.fun for run in serial.runs_of("spring", "rcss")}) == 4


def test_a_drawn_seed_is_reported():
    first = apm.study("spring", runs=2, max_evaluations=50)
    assert apm.study("spring", runs=2, max_evaluations=50, seed=first.seed) == first
    assert apm.study("spring", runs=2, max_evaluations=50, seed=first.seed + 1).runs != first.runs


@pytest.mark.parametrize("sign", [1, -1])
def test_success_is_dated_at_the_first_good_enough_evaluation(sign):
    seen = []

    def model(x):
        seen.append(float(x[0]))
        return sign * (10 + x[0])

    problem = apm.Problem(model, [(0, 1)], maximize=sign < 0, best_known=sign * 10)
    (run,) = apm.study(problem, "rcss", **SMALL | {"runs": 1}, tolerance=1e-3).runs
    assert run.nfev_to_target == 1 + next(i for i, x in enumerate(seen) if x <= 0.01)
    assert run.nfev == len(seen) == 300


def test_runs_can_stop_at_the_target():
    study = apm.study(bowl(), runs=3, seed=1, target=1.5, stop_at_target=True, workers=1)
    assert all(run.nfev == run.nfev_to_target and run.fun <= 1.5 for run in study.runs)


def test_a_long_history_is_thinned_but_keeps_its_ends():
    falling = itertools.count(-1, -1)
    problem = apm.Problem(lambda x: next(falling), [(0, 1)])
    (run,) = apm.study(problem, "rcss", runs=1, seed=1, max_evaluations=1000).runs
    assert 50 < len(run.history) <= 100 and all(fun == -nfev for nfev, fun in run.history)
    assert (run.history[0], run.history[-1]) == ((1, -1), (1000, -1000))


def test_the_bar_counts_runs(capsys):
    apm.study("spring", **SMALL, progress=True)
    assert "4/4 runs" in capsys.readouterr().err


def test_budgets_can_differ_by_problem():
    budgets = {"spring": 20, "welded_beam": 30}
    study = apm.study(list(budgets), runs=1, seed=1, max_evaluations=budgets)
    assert {run.problem: run.nfev for run in study.runs} == budgets


def test_labels_tell_variants_and_namesakes_apart():
    methods = ["hybrid", "hybrid", apm.RCSS(population=10), apm.RCSS(population=20)]
    study = apm.study([bowl(), bowl()], methods, runs=1, max_evaluations=5, workers=1)
    assert study.problems == ("problem", "problem (2)")
    assert study.methods == ("hybrid", "hybrid (2)", "rcss(population=10)", "rcss(population=20)")
    named = apm.study({"coil": "spring"}, {"GA": "rcss"}, runs=1, max_evaluations=5)
    assert named.runs[0].key == ("coil", "GA")


FEW = {"methods": "rcss", "runs": 3, "seed": 2, "max_evaluations": 5}


@pytest.fixture(scope="module")
def sound():
    return apm.study(apm.Problem(lambda x: x[0], [(0, 1)]), **FEW, workers=1).runs


def failing_in(run, failure):
    design = run.x[0]
    return apm.Problem(lambda x: failure() if x[0] == design else x[0], [(0, 1)])


@pytest.mark.parametrize(
    ("failure", "kind", "workers"),
    [
        (lambda: 1 / 0, ZeroDivisionError, 1),
        (lambda: 1 / 0, ZeroDivisionError, 2),
        (lambda: sys.exit(3), SystemExit, 1),
    ],
)
def test_a_run_that_raises_does_not_lose_the_others(sound, failure, kind, workers):
    with pytest.warns(RuntimeWarning, match=f"(?s)1 of 3 runs ended in an error.*{kind.__name__}"):
        study = apm.study(failing_in(sound[1], failure), **FEW, workers=workers)
    assert study.runs[::2] == sound[::2] and study.summary().failed == 1
    with pytest.raises(kind):
        study.repeat(study.runs[1])


def test_a_run_that_kills_its_process_does_not_lose_the_others(sound):
    with pytest.warns(RuntimeWarning, match="died"):
        study = apm.study(failing_in(sound[1], lambda: os._exit(1)), **FEW, workers=2)
    assert study.runs[::2] == sound[::2] and study.summary().failed == 1


def test_errors_can_cost_a_design_instead_of_a_run(sound):
    study = apm.study(failing_in(sound[1], lambda: 1 / 0), **FEW, on_error="skip", workers=1)
    assert [(run.feasible, run.failures) for run in study.runs] == [(1, 0), (1, 1), (1, 0)]


def test_infeasible_runs_do_not_warn_one_by_one(recwarn):
    study = apm.study(apm.Problem(lambda x: (x[0], 1.0), [(0, 1)]), **SMALL, workers=1)
    assert study.summary().infeasible == 4 and not recwarn


def test_a_problem_that_cannot_be_sent_runs_here_unless_workers_are_asked_for():
    lock = threading.Lock()
    problem = apm.Problem(lambda x: x[0] + lock.locked(), [(0, 1)])
    study = apm.study(problem, **SMALL)
    assert study.summary().feasible == 4
    assert pickle.loads(pickle.dumps(study)) == study
    with pytest.raises(TypeError, match="cannot be sent"):
        apm.study(problem, **SMALL, workers=2)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_endless_runs_and_keeps_the_finished_ones(monkeypatch, request, workers):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    solve, once = Job.solve, threading.Lock()
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))

    def interrupted(job, *arguments):
        if job.case.problem == "welded_beam" and once.acquire(blocking=False):
            timer.start()
        return solve(job, *arguments)

    monkeypatch.setattr(Job, "solve", interrupted)
    budgets = {"spring": 10, "welded_beam": 10**12}
    with pytest.raises(KeyboardInterrupt) as caught:
        apm.study(list(budgets), "rcss", runs=3, max_evaluations=budgets, workers=workers)
    assert caught.value.study.problems == ("spring",)
    assert not [thread for thread in threading.enumerate() if "apmcore" in thread.name]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"runs": 0}, "runs must be a whole number from 1 to 100,000, got 0"),
        ({"runs": 10**9}, "runs must be"),
        ({"methods": []}, "methods must hold at least one"),
        ({"methods": ["rcss", "de"]}, "method must be one of"),
        ({"methods": {1: "rcss"}}, "keys of methods must be"),
        ({"workers": 0}, "workers"),
        ({"executor": 4}, "executor must be"),
        ({"seed": -1}, "seed must be"),
        ({"tolerance": float("nan")}, "tolerance must be"),
        ({"max_evaluations": {"sprung": 5}}, "keyed by the study's problems"),
        ({"max_evaluations": 0}, "max_evaluations must be"),
        ({"stop_at_target": True}, "stop_at_target needs a target"),
        ({"on_error": "ignore"}, "on_error must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_arguments_are_refused_before_any_evaluation(arguments, message):
    calls = []
    with pytest.raises((TypeError, ValueError), match=message):
        apm.study(replace(bowl(), function=lambda x: calls.append(x)), **{"workers": 1} | arguments)
    assert not calls
