import itertools
import multiprocessing
import os
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from costly_models import (
    METHODS,
    START,
    bowl,
    calls,
    die,
    essence,
    first_time,
    is_start,
    logged,
    problem,
    wait_until,
)

import apmcore as apm

BATCHED = {"batch_size": 6, "max_evaluations": 90, "seed": 4}


class Announced:
    """The bowl, noting each process that unpickles it."""

    def __init__(self, log):
        self.log = log

    def __call__(self, a, b, n):
        return bowl(a, b, n)

    def __setstate__(self, state):
        self.log = state["log"]
        with open(self.log, "a") as file:
            file.write(f"{os.getpid()} loaded\n")


def spawning(size):
    return ProcessPoolExecutor(size, mp_context=multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


def test_threads_share_a_model_that_cannot_be_pickled_and_stay_open():
    lock, seen = threading.Lock(), []

    def function(a, b, n):
        with lock:
            seen.append(threading.get_ident())
        return bowl(a, b, n)

    with ThreadPoolExecutor(3) as threads:
        result = apm.solve(problem(function), executor=threads, **BATCHED)
        assert threads.submit(int).result() == 0
    assert len(seen) == 90 and threading.get_ident() not in seen
    assert essence(result) == essence(apm.solve(problem(), **BATCHED))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("slow", [0, 45, 120])
def test_without_batches_one_slow_design_holds_up_no_other(method, slow):
    count, others_finished = itertools.count(), threading.Event()

    def function(a, b, n):
        if (number := next(count)) == 299:
            others_finished.set()
        assert number != slow or others_finished.wait(60)
        return bowl(a, b, n)

    with ThreadPoolExecutor(2) as threads:
        result = apm.solve(
            problem(function), method=method, executor=threads, max_evaluations=300, seed=1
        )
    assert (result.nfev, result.failures) == (300, 0)


@pytest.mark.parametrize("method", METHODS)
def test_every_slot_is_kept_busy(method):
    all_busy = threading.Barrier(16, timeout=60)

    def function(a, b, n):
        all_busy.wait()
        return bowl(a, b, n)

    with ThreadPoolExecutor(16) as threads:
        result = apm.solve(
            problem(function), method=method, executor=threads, max_evaluations=480, seed=1
        )
    assert (result.nfev, result.failures) == (480, 0)


@pytest.mark.parametrize("stop", [{"target": 2}, {"callback": lambda best: best.nfev > 20}])
def test_designs_under_way_when_the_run_stops_are_counted(tmp_path, stop):
    with ThreadPoolExecutor(8) as threads:
        result = apm.solve(logged(tmp_path / "calls"), executor=threads, seed=1, **stop)
    assert (result.stop_reason, result.nfev) == (*stop, len(calls(tmp_path / "calls")))


def test_a_process_pool_is_not_sent_the_problem_with_every_task(tmp_path):
    with spawning(2) as processes:
        payloads, submit = [], processes.submit

        def counted(function, token, payload, argument):
            payloads.append(payload is not None)
            return submit(function, token, payload, argument)

        processes.submit = counted
        result = apm.solve(problem(Announced(tmp_path / "loads")), executor=processes, **BATCHED)
    loads = calls(tmp_path / "loads")
    assert len(set(loads)) == len(loads) <= sum(payloads) < 15
    assert essence(result) == essence(apm.solve(problem(), **BATCHED))


def test_a_broken_process_pool_ends_the_run_with_the_best_so_far(tmp_path):
    model = logged(tmp_path / "calls", lambda *x: is_start(*x) or die())
    with spawning(1) as processes, pytest.raises(BrokenExecutor, match="workers=n") as caught:
        apm.solve(model, executor=processes, x0=START, seed=1)
    assert caught.value.result.x == START


def test_a_design_that_overruns_counts_as_failed_and_keeps_only_its_own_slot(tmp_path):
    released = threading.Event()

    def function(a, b, n):
        if is_start(a, b, n):
            released.wait(120)
        return bowl(a, b, n)

    with ThreadPoolExecutor(2) as threads:
        result = apm.solve(problem(function), executor=threads, timeout=1.5, x0=START, **BATCHED)
        released.set()
    assert (result.nfev, result.failures) == (90, 1)


def test_a_run_ends_once_every_slot_hangs(monkeypatch):
    monkeypatch.setattr("apmcore._solve.parallel.executor._PATIENCE_SECONDS", 0.1)
    released = threading.Event()
    with ThreadPoolExecutor(2) as threads:
        with pytest.raises(RuntimeError, match="all 2 slots") as caught:
            apm.solve(
                apm.Problem(lambda x: released.wait(120), [(0, 1)]), executor=threads, timeout=0.02
            )
        released.set()
    assert caught.value.result.failures == 2


def test_dask_loads_the_problem_once_a_worker_and_gives_the_batched_result(client, tmp_path):
    result = apm.solve(problem(Announced(tmp_path / "loads")), executor=client, **BATCHED)
    assert sorted(pid for pid, _ in calls(tmp_path / "loads")) == sorted(
        client.run(os.getpid).values()
    )
    assert essence(result) == essence(apm.solve(problem(), **BATCHED))


def test_dask_refuses_at_once_what_cannot_be_sent(client):
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"cannot be sent.*lock"):
        apm.solve(apm.Problem(lambda x: lock.locked(), [(0, 1)]), executor=client)


def test_a_run_survives_a_dask_worker_being_killed(client, tmp_path):
    log, marker = tmp_path / "calls", tmp_path / "died"
    model = logged(log, lambda *x: len(calls(log)) > 30 and first_time(marker) and die())
    result = apm.solve(model, executor=client, **BATCHED)
    assert marker.exists() and 91 <= len(calls(log)) <= 92
    assert essence(result) == essence(apm.solve(problem(), **BATCHED))
    wait_until(lambda: len(client.nthreads()) == 2)
