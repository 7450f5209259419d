import json
import math
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from costly_models import (
    METHODS,
    START,
    bowl,
    calls,
    essence,
    launch,
    logged,
    problem,
    query,
    wait_until,
)

import apmcore as apm

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses SIGKILL")


class Watched:
    """The bowl with failures, noting its designs. It can be interrupted at a given call."""

    def __init__(self, interrupt_at=None):
        self.designs, self.interrupt_at = [], interrupt_at

    def __call__(self, a, b, n):
        if len(self.designs) == self.interrupt_at:
            raise KeyboardInterrupt
        self.designs.append((a, b, n))
        return math.nan if a > 2.5 else bowl(a, b, n)


def solve_watched(journal, interrupt_at=None, precheck=None, **settings):
    model = Watched(interrupt_at)
    try:
        result = apm.solve(problem(model, precheck=precheck), journal=journal, **settings)
    except KeyboardInterrupt as interrupt:
        result = interrupt.result
    return result, model.designs


@posix_only
@pytest.mark.parametrize(
    ("method", "mode", "in_flight"),
    [("hybrid", {}, 1), ("rcss", {"batch_size": 8}, 1), ("hybrid", {"batch_size": 8}, 2)],
)
def test_a_killed_run_ends_exactly_as_an_uninterrupted_one(tmp_path, method, mode, in_flight):
    settings = {"method": method, "max_evaluations": 260, "seed": 5, **mode}
    journal, log = str(tmp_path / "run.db"), tmp_path / "calls"
    kills = [1, 37, 230]
    for call in kills:
        run = launch(tmp_path, f"kill at {call}", journal=journal, workers=in_flight, **settings)
        run.communicate(timeout=120)
        assert run.returncode == -signal.SIGKILL
    output, _ = launch(tmp_path, "finish", journal=journal, **settings).communicate(timeout=120)
    assert json.loads(output) == json.loads(json.dumps(essence(apm.solve(problem(), **settings))))
    assert 260 + len(kills) <= len(calls(log)) <= 260 + len(kills) * in_flight


@posix_only
def test_a_kill_from_outside_may_come_at_any_moment(tmp_path):
    settings = {"max_evaluations": 600, "seed": 5}
    journal, log, chance = tmp_path / "run.db", tmp_path / "calls", random.Random(1)
    for moment in [journal.exists, *(lambda n=n: len(calls(log)) > n for n in (50, 150, 250))]:
        with launch(tmp_path, "finish", journal=str(journal), **settings) as run:
            wait_until(moment)
            time.sleep(chance.random() * 0.003)
            run.kill()
    stored = query(journal, "SELECT count(*) FROM evaluations")[0][0]
    assert len(calls(log)) - 4 <= stored
    result = apm.solve(logged(log), journal=journal, **settings)
    assert essence(result) == essence(apm.solve(problem(), **settings))


@pytest.mark.parametrize("method", [*METHODS, "apm-bc", "sr"])
@pytest.mark.parametrize(
    "extra",
    [{}, {"batch_size": 9}, {"x0": START, "precheck": lambda a, b, n: b - 2, "batch_size": 4}],
    ids=["serial", "batched", "precheck"],
)
def test_interruptions_change_neither_the_designs_nor_the_result(tmp_path, method, extra):
    settings = {"method": method, "max_evaluations": 350, "seed": 8, **extra}
    expected, designs = solve_watched(None, **settings)
    evaluated = []
    for interrupt_at in [0, 1, 13, 100, 150, None, None]:
        result, new = solve_watched(tmp_path / "run.db", interrupt_at, **settings)
        evaluated += new
    assert expected.failures > 0
    assert (essence(result), evaluated) == (essence(expected), designs)


def test_a_call_without_seed_or_budget_resumes(tmp_path):
    first, before = solve_watched(tmp_path / "run.db", interrupt_at=30)
    result, after = solve_watched(tmp_path / "run.db")
    expected, designs = solve_watched(None, seed=first.seed)
    assert (essence(result), before + after) == (essence(expected), designs)


def test_a_vectorised_run_is_the_same_with_a_journal(tmp_path):
    rows = apm.Problem(lambda x: ((x * x).sum(axis=1), 1 - x), [(-2, 2)] * 3, vectorized=True)
    expected = essence(apm.solve(rows, max_evaluations=300, seed=1))
    for _ in range(2):
        result = apm.solve(rows, max_evaluations=300, seed=1, journal=tmp_path / "run.db")
        assert essence(result) == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "change", [{}, {"seed": 2}, {"batch_size": 7}, {"method": "sr"}, {"x0": START}], ids=str
)
def test_other_settings_reuse_every_stored_evaluation(tmp_path, method, change):
    journal = tmp_path / "run.db"
    first, before = solve_watched(journal, method=method, max_evaluations=120, seed=1)
    second, after = solve_watched(
        journal, **{"method": method, "max_evaluations": 200, "seed": 1, **change}
    )
    assert (second.nfev, len(after)) == (200, 80)
    assert second.fun <= first.fun and not set(before) & set(after)


@pytest.mark.parametrize("method", METHODS)
def test_an_asynchronous_run_pays_for_nothing_twice(tmp_path, method):
    def uneven(a, b, n):
        time.sleep(0.002 * (n % 2))

    log, journal = tmp_path / "calls", tmp_path / "run.db"
    with ThreadPoolExecutor(8) as threads:
        for budget in (60, 150):
            settings = {"method": method, "max_evaluations": budget, "seed": 1}
            result = apm.solve(logged(log, uneven), executor=threads, journal=journal, **settings)
    assert result.nfev == len(calls(log)) == len(set(calls(log))) == 150


def test_a_warm_start_can_itself_be_resumed_exactly(tmp_path):
    results = []
    for journal, interruptions in [(tmp_path / "a.db", []), (tmp_path / "b.db", [3, 40])]:
        solve_watched(journal, method="rcss", max_evaluations=100, seed=1)
        for interrupt_at in [*interruptions, None]:
            result, _ = solve_watched(journal, interrupt_at, max_evaluations=200, batch_size=5)
        results.append(essence(result))
    assert results[0] == results[1]


def test_a_smaller_budget_evaluates_nothing_and_gives_the_best_stored(tmp_path):
    first, _ = solve_watched(tmp_path / "run.db", max_evaluations=150, seed=1)
    for seed in (1, 2):
        result, designs = solve_watched(tmp_path / "run.db", max_evaluations=10, seed=seed)
        assert (result.x, result.nfev, designs) == (first.x, 150, [])


def test_the_design_that_raised_is_tried_again_once_the_model_is_mended(tmp_path):
    broken = [True]

    def before(a, b, n):
        if broken[0] and len(calls(tmp_path / "calls")) == 20:
            raise OSError("no licence")

    model, settings = logged(tmp_path / "calls", before), {"max_evaluations": 50, "seed": 1}
    with pytest.raises(OSError, match="no licence"):
        apm.solve(model, journal=tmp_path / "run.db", **settings)
    broken[0] = False
    result = apm.solve(model, journal=tmp_path / "run.db", **settings)
    assert essence(result) == essence(apm.solve(problem(), **settings))
    assert len(calls(tmp_path / "calls")) == 51


def test_outputs_come_back_as_they_were(tmp_path):
    exact = {
        "array": np.arange(6, dtype=np.float32).reshape(2, 3),
        "nested": {"$float": [1, (2.5, None)], 3: {"a"}, "z": 1j},
        "odd": [math.inf, -0.0, True, "\udc80'; DROP TABLE evaluations; --"],
    }
    model = problem(lambda a, b, n: (a, {"total": 2, **exact, "other": range(3)}))
    for _ in range(2):
        outputs = apm.solve(model, max_evaluations=3, journal=tmp_path / "run.db").outputs
    assert repr(outputs) == repr({**exact, "other": "range(0, 3)"})
