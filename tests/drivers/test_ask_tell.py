import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from costly_models import METHODS, START, bowl, essence, problem

import apmcore as apm


@pytest.mark.parametrize("method", [*METHODS, "apm-bc", "sr"])
def test_one_trial_at_a_time_is_the_serial_run(method):
    settings = {"method": method, "max_evaluations": 400, "seed": 3}
    optimizer = apm.Optimizer(problem(None), **settings)
    while not optimizer.done:
        (trial,) = optimizer.ask()
        optimizer.tell(trial, bowl(**trial.x))
    assert essence(optimizer.result()) == essence(apm.solve(problem(), **settings))


@pytest.mark.parametrize(("method", "tolerance"), [("hybrid", 1e-4), ("rcss", 0.1)])
def test_trials_may_come_back_in_any_order_failed_or_never(method, tolerance):
    chance = random.Random(0)
    optimizer = apm.Optimizer(problem(None), method=method, max_evaluations=8000, seed=1)
    out, never, failed, feasible = [], [], 0, []
    while out := out + optimizer.ask(20 - len(out)):
        trial = out.pop(chance.randrange(len(out)))
        if (luck := chance.random()) < 0.02:
            never.append(trial)
        elif luck < 0.07:
            optimizer.tell(trial, chance.choice([None, math.nan, OSError("no licence")]))
            failed += 1
        else:
            cost, responses = bowl(**trial.x)
            optimizer.tell(trial, (cost, responses))
            feasible += [cost] * (responses["total"] >= 2)
    result = optimizer.result()
    assert (result.nfev, result.failures) == (8000 - len(never), failed)
    assert result.fun == min(feasible) == pytest.approx(1.5, abs=tolerance)

    assert set(optimizer.pending) == set(never) and not optimizer.done
    for trial in never:
        optimizer.tell(trial.id, None)
    assert optimizer.done and optimizer.ask(5) == []


def test_ask_never_hands_out_more_than_the_budget():
    optimizer = apm.Optimizer(problem(None), max_evaluations=7, seed=1, x0=START)
    trials = optimizer.ask(5) + optimizer.ask(5) + optimizer.ask(5)
    assert [trial.id for trial in trials] == list(range(7))
    assert trials[0].x == START


def test_a_repeated_or_foreign_tell_is_refused():
    ours, theirs = (apm.Optimizer(problem(None), seed=1) for _ in range(2))
    (first, second), (foreign, _) = ours.ask(2), theirs.ask(2)
    value = bowl(**first.x)
    with pytest.raises(ValueError, match="another Optimizer"):
        ours.tell(foreign, value)
    ours.tell(pickle.loads(pickle.dumps(first)), value)
    with pytest.raises(ValueError, match="trial 0 has already been told"):
        ours.tell(first, value)
    with pytest.raises(ValueError, match="trial 9 was never asked"):
        ours.tell(9, value)
    with pytest.raises(TypeError, match="one trial from ask"):
        ours.tell([second], value)
    assert ours.result().nfev == 1


def test_a_malformed_value_leaves_the_trial_pending():
    optimizer = apm.Optimizer(apm.Problem(None, [(0, 1)]), seed=1)
    first, second = optimizer.ask(2)
    optimizer.tell(first, (1.0, [-1.0]))
    with pytest.raises(ValueError, match="same for every design"):
        optimizer.tell(second, (0.5, [-1.0, -1.0]))
    with pytest.raises(TypeError):
        optimizer.tell(second, "0.5")
    optimizer.tell(second, (0.5, [-1.0]))
    assert (optimizer.result().fun, optimizer.result().failures) == (0.5, 0)


def test_changing_a_trials_design_does_not_change_the_result():
    optimizer = apm.Optimizer(apm.Problem(None, [(0, 1)] * 2), seed=1)
    (trial,) = optimizer.ask()
    asked = trial.x.copy()
    trial.x[:] = 99
    optimizer.tell(trial, 1.0)
    np.testing.assert_array_equal(optimizer.result().x, asked)


def test_trials_told_after_the_target_still_count():
    optimizer = apm.Optimizer(apm.Problem(None, [(0, 1)]), target=5, seed=1)
    first, second = optimizer.ask(2)
    optimizer.tell(first, 4.0)
    assert optimizer.done
    optimizer.tell(second, 3.0)
    assert (optimizer.result().fun, optimizer.result().stop_reason) == (3.0, "target")


def test_only_designs_that_pass_the_precheck_are_handed_out():
    optimizer = apm.Optimizer(problem(None, precheck=lambda a, b, n: a), seed=1)
    assert [trial.x["a"] <= 0 for trial in optimizer.ask(30)] == [True] * 30


def test_threads_may_share_an_optimizer():
    optimizer = apm.Optimizer(problem(None), max_evaluations=2000, seed=1)

    def work(_):
        told = []
        while trials := optimizer.ask():
            optimizer.tell(trials[0], bowl(**trials[0].x))
            told.append(trials[0].id)
        return told

    with ThreadPoolExecutor(4) as threads:
        ids = [number for told in threads.map(work, range(4)) for number in told]
    assert sorted(ids) == list(range(2000)) and optimizer.result().nfev == 2000


def test_a_loop_that_can_never_end_is_warned(monkeypatch):
    monkeypatch.setattr("apmcore._solve.optimizer._EMPTY_ASKS_BEFORE_WARNING", 3)
    optimizer = apm.Optimizer(problem(None), max_evaluations=1)
    with pytest.warns(RuntimeWarning, match="1 pending trials"):
        for _ in range(4):
            optimizer.ask()
