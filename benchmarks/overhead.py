"""The time that each method adds to a call of a Python function: 4 variables, 3 constraints."""

import itertools
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from peers import POPULATION_PEERS, Finished, Peer, Task, run_until_finished
from python_models import Answer, Design, Function
from reporting import table

import apmcore as apm

LOW, HIGH = np.array([0.0625, 0.0625, 10, 10]), np.array([5.0, 5, 200, 200])


def vessel(calls: int) -> Function:
    """A continuous pressure vessel that raises `Finished` after that many calls."""
    counter = itertools.count()

    def function(x: Design) -> Answer:
        if next(counter) >= calls:
            raise Finished
        shell, head, radius, length = x.tolist()
        cost = 0.6224 * shell * radius * length + 1.7781 * head * radius * radius
        cost += shell * shell * (3.1661 * length + 19.84 * radius)
        volume = 3.141592653589793 * radius * radius * (length + 4 / 3 * radius)
        return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1296000]

    return function


def call_alone(calls: int) -> None:
    function, x = vessel(calls), (LOW + HIGH) / 2
    for _ in itertools.repeat(None, calls):
        function(x)


def call_from_apmcore(method: str, calls: int) -> None:
    problem = apm.Problem(vessel(calls), list(zip(LOW, HIGH, strict=True)))
    apm.solve(problem, method=method, max_evaluations=calls, seed=1, progress=False)


def call_from_peer(peer: Peer, calls: int) -> None:
    function = vessel(calls)
    run_until_finished(peer, Task(function, function, LOW, HIGH, 0, 3, calls), seed=1)


ALONE, RCSS = "the function alone", "apmcore rcss"
CALLERS: dict[str, Callable[[int], None]] = {
    ALONE: call_alone,
    RCSS: partial(call_from_apmcore, "rcss"),
    "apmcore hybrid": partial(call_from_apmcore, "hybrid"),
    **{name: partial(call_from_peer, peer) for name, peer in POPULATION_PEERS.items()},
}


def report(calls: int, rounds: int) -> Iterator[str]:
    for caller in CALLERS.values():
        caller(1000)  # imports what is lazy
    micros: dict[str, list[float]] = {name: [] for name in CALLERS}
    for _, (name, caller) in itertools.product(range(rounds), CALLERS.items()):
        start = time.perf_counter()
        caller(calls)
        micros[name].append((time.perf_counter() - start) / calls * 1e6)
    alone = min(micros.pop(ALONE))
    added = {name: min(times) - alone for name, times in micros.items()}
    yield table(
        ["Method", f"µs added to a call of {alone:.2f} µs", "Against rcss"],
        [
            [name, f"{added[name]:.2f}", f"{added[name] / added[RCSS]:.1f}×"]
            for name in sorted(added, key=added.__getitem__)
        ],
    )
