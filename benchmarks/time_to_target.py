"""How long each method takes to a feasible design within 1e-4 of the optimum."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np
from peers import PEERS, POPULATION_PEERS, Finished, Peer, Task, run_until_finished
from python_models import FUNCTIONS, Answer, Design, python_problem
from reporting import table

import apmcore as apm
from apmcore._study.published import EXPERIMENTS

TOLERANCE = 1e-4
# Peers may exceed a constraint by this much, as SLSQP ends just outside. apmcore gets no slack.
PEER_SLACK = 1e-6
PYTHON, NATIVE = "apmcore", "apmcore, native model"


@dataclass
class Tally:
    runs: int = 0
    hits: int = 0
    seconds: float = 0.0
    evaluations: int = 0

    def add(self, hit: bool, seconds: float, evaluations: int) -> None:
        self.runs += 1
        self.hits += hit
        self.seconds += seconds
        self.evaluations += evaluations

    @property
    def expected_seconds(self) -> float:
        """All the time spent over the successes. With none, it is a lower bound."""
        return self.seconds / max(self.hits, 1)

    def cell(self, total: float) -> str:
        expected = total / max(self.hits, 1)
        figure = f"{expected:,.0f}" if expected >= 100 else f"{expected:.3g}"
        if self.hits == self.runs:
            return figure
        return f"{figure} ({self.hits}/{self.runs})" if self.hits else f"> {figure}"


def _target(name: str) -> float:
    best = apm.get_problem(name).best_known
    assert best is not None
    return best * (1 + TOLERANCE)


def _levels(variable: object) -> list[float]:
    """The values of a discrete variable, and none for a continuous one."""
    match variable:
        case apm.Integer(low, high):
            return list(range(low, high + 1))
        case apm.Discrete(values):
            return sorted(values)
        case apm.Real(low, high, step=step) if step:
            return np.arange(low, high + step / 2, step).tolist()
    return []


class Race:
    """One peer's run on one problem. It sees the reals first, then the discrete values' indices."""

    def __init__(self, name: str, seconds: float) -> None:
        variables = list(apm.get_problem(name).variables)
        levels = [_levels(variable) for variable in variables]
        order = sorted(range(len(levels)), key=lambda i: bool(levels[i]))
        box = [
            (0, len(levels[i]) - 1) if levels[i] else (variables[i].low, variables[i].high)
            for i in order
        ]
        low, high = np.array(box, dtype=float).T.copy()
        self._places = np.argsort(order)
        self._tables = [(i, values) for i, values in enumerate(levels) if values]
        self._function, self._target = FUNCTIONS[name], _target(name)
        self._budget, self._seconds = EXPERIMENTS[name].max_evaluations, seconds
        constraints = len(apm.get_problem(name).function.constraint_names)
        self._task = Task(
            self._rounded, self._relaxed, low, high, len(self._tables), constraints, self._budget
        )
        self._evaluations, self._start = 0, 0.0
        self._ending: tuple[bool, float, int] | None = None

    def run(self, peer: Peer, seed: int) -> tuple[bool, float, int]:
        self._start = time.perf_counter()
        run_until_finished(peer, self._task, seed)
        assert self._ending is not None
        return self._ending

    def _rounded(self, x: Design) -> Answer:
        if self._tables:
            values = x[self._places].tolist()
            for i, levels in self._tables:
                values[i] = levels[round(values[i])]
            x = np.array(values)
        return self._judge(x, allowed=True)

    def _relaxed(self, x: Design) -> Answer:
        x = x[self._places]
        for i, levels in self._tables:
            below = min(int(x[i]), len(levels) - 2)
            x[i] = levels[below] + (x[i] - below) * (levels[below + 1] - levels[below])
        return self._judge(x, allowed=not self._tables)

    def _judge(self, x: Design, allowed: bool) -> Answer:
        f, g = answer = self._function(x)
        self._evaluations += 1
        hit = f <= self._target and allowed and max(g) <= PEER_SLACK
        seconds = time.perf_counter() - self._start
        if hit or self._evaluations >= self._budget or seconds > self._seconds:
            self._ending = self._ending or (hit, seconds, self._evaluations)
        if self._ending:
            raise Finished
        return answer


def _solve(problem: apm.Problem, name: str, seed: int) -> tuple[bool, float, int]:
    budget, target = EXPERIMENTS[name].max_evaluations, _target(name)
    start = time.perf_counter()
    result = apm.solve(problem, max_evaluations=budget, target=target, seed=seed, progress=False)
    return result.stop_reason == "target", time.perf_counter() - start, result.nfev


def measure(name: str, runs: int, seconds: float) -> dict[str, Tally]:
    """Each method runs `runs` times; quick ones go on, to ten times as many or a second in all."""
    ours = {PYTHON: python_problem(name), NATIVE: apm.get_problem(name)}
    tallies = {method: Tally() for method in [*ours, *PEERS]}
    for problem in ours.values():
        _solve(problem, name, 0)  # imports what is lazy, as the peers' imports are not timed either
    for seed in range(1000, 1000 + 10 * runs):
        for method, tally in tallies.items():
            if tally.runs >= runs and tally.seconds > min(seconds, 1):
                continue
            if method in ours:
                tally.add(*_solve(ours[method], name, seed))
            else:
                tally.add(*Race(name, seconds).run(PEERS[method], seed))
    return tallies


def report(runs: int, seconds: float) -> Iterator[str]:
    results = {name: measure(name, runs, seconds) for name in FUNCTIONS}
    names = [f"`{name}`" for name in results]
    for heading, total in [
        ("Milliseconds", lambda tally: 1000 * tally.seconds),
        ("Evaluations", lambda tally: tally.evaluations),
    ]:
        rows = [
            [method, *(row[method].cell(total(row[method])) for row in results.values())]
            for method in [PYTHON, NATIVE, *PEERS]
        ]
        yield table([heading, *names], rows)

    def speed_ups(ours: str, rivals: list[str]) -> list[str]:
        ratios = [
            min(row[rival].expected_seconds for rival in rivals)
            / (row[ours].expected_seconds if row[ours].hits else math.inf)
            for row in results.values()
        ]
        mean = geometric_mean(ratios) if all(ratios) else 0
        return [f"{ratio:,.1f}×" for ratio in [*ratios, mean]]

    yield table(
        ["apmcore's speed-up over", *names, "Geometric mean"],
        [
            ["SciPy DE", *speed_ups(PYTHON, ["SciPy DE"])],
            ["the fastest population method", *speed_ups(PYTHON, list(POPULATION_PEERS))],
            ["the fastest peer, SLSQP included", *speed_ups(PYTHON, list(PEERS))],
            ["SciPy DE, with our native model", *speed_ups(NATIVE, ["SciPy DE"])],
        ],
    )
