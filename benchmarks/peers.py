"""The other libraries, each behind one signature and with its default settings.

A peer runs on a `Task` until the task raises `Finished`, and is restarted if it returns sooner.
"""

import contextlib
import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import nlopt
import numpy as np
import pygmo
import pymoo.optimize
from fcmaes import bitecpp, decpp
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from python_models import Answer, Design, Function
from scipy import optimize

_ENDLESS = 10**9


class Finished(Exception):
    """Raised by a task's function, the only way to stop every peer at the same point."""


@dataclass(frozen=True)
class Task:
    """A box whose last `integers` coordinates should be whole numbers."""

    function: Function  # rounds those coordinates
    relaxed: Function  # does not
    low: Design
    high: Design
    integers: int
    constraints: int
    budget: int

    @property
    def whole(self) -> np.ndarray[Any, np.dtype[np.bool_]]:
        return np.arange(len(self.low)) >= len(self.low) - self.integers

    @property
    def rounding_box(self) -> tuple[Design, Design]:
        """For peers without integers: the end values get as wide a share as the others."""
        return self.low - 0.499 * self.whole, self.high + 0.499 * self.whole


Peer = Callable[[Task, np.random.Generator], object]


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def _remembered(function: Function) -> Function:
    """For peers that ask for objective and constraints apart, so that a design costs one call."""
    cached = functools.lru_cache(256)(lambda key: function(np.frombuffer(key)))
    return lambda x: cached(x.tobytes())


def scipy_de(task: Task, rng: np.random.Generator) -> None:
    function = _remembered(task.function)
    optimize.differential_evolution(
        lambda x: function(x)[0],
        optimize.Bounds(task.low, task.high),
        constraints=optimize.NonlinearConstraint(lambda x: function(x)[1], -np.inf, 0),
        integrality=task.whole,
        tol=1e-6,  # the default of 0.01 would end it far short of the target
        maxiter=_ENDLESS,
        polish=False,
        rng=rng,
    )


def _slsqp(function: Function, start: Design, low: Design, high: Design) -> Design:
    """On the unit box and with the objective scaled, without which it often stops early."""
    free = low < high

    def design(unit: Design) -> Design:
        x = low.copy()
        x[free] += unit.clip(0, 1) * (high - low)[free]
        return x

    answer = _remembered(lambda unit: function(design(unit)))
    unit = (start - low)[free] / (high - low)[free]
    scale = abs(answer(unit)[0]) or 1.0
    if free.any():
        unit = optimize.minimize(
            lambda unit: answer(unit)[0] / scale,
            unit,
            method="SLSQP",
            bounds=optimize.Bounds(0, 1),
            constraints={"type": "ineq", "fun": lambda unit: np.negative(answer(unit)[1])},
            options={"ftol": 1e-9},
        ).x
    return design(unit)


def scipy_slsqp(task: Task, rng: np.random.Generator) -> None:
    """From a random start with the integers relaxed, then held at ever further roundings."""
    relaxed = _slsqp(task.relaxed, rng.uniform(task.low, task.high), task.low, task.high)
    for attempt in range(100 if task.integers else 0):
        reach = attempt**0.5 / 5
        nearby = np.rint(relaxed + rng.uniform(-reach, reach, len(relaxed)))
        x = np.where(task.whole, nearby.clip(task.low, task.high), relaxed)
        low, high = np.where(task.whole, x, [task.low, task.high])
        _slsqp(task.function, x, low, high)


def pymoo_de(task: Task, rng: np.random.Generator) -> None:
    class Rows(Problem):
        def _evaluate(self, x: Design, out: dict[str, Design], *_: Any, **__: Any) -> None:
            out["F"], out["G"] = map(np.array, zip(*map(task.function, x), strict=True))

    low, high = task.rounding_box
    problem = Rows(n_var=len(low), n_ieq_constr=task.constraints, xl=low, xu=high)
    pymoo.optimize.minimize(problem, DE(), ("n_eval", _ENDLESS), seed=_seed(rng))


def _pygmo(task: Task, rng: np.random.Generator, algorithm: Any, size: int, integers: int) -> None:
    function = task.function

    class Model:
        def fitness(self, x: Design) -> list[float]:
            f, g = function(x)
            return [f, *g]

        def get_bounds(self) -> tuple[Design, Design]:
            return (task.low, task.high) if integers else task.rounding_box

        def get_nic(self) -> int:
            return task.constraints

        def get_nix(self) -> int:
            return integers

    pygmo.algorithm(algorithm).evolve(pygmo.population(Model(), size, seed=_seed(rng)))


def pygmo_gaco(task: Task, rng: np.random.Generator) -> None:
    # Its step sizes shrink over the generations it is promised.
    algorithm = pygmo.gaco(gen=task.budget // 100, seed=_seed(rng))
    _pygmo(task, rng, algorithm, 100, task.integers)


def pygmo_adaptive_de(task: Task, rng: np.random.Generator) -> None:
    inner = pygmo.de(gen=1, seed=_seed(rng))
    _pygmo(task, rng, pygmo.cstrs_self_adaptive(task.budget // 40, inner, seed=_seed(rng)), 40, 0)


def nlopt_isres(task: Task, rng: np.random.Generator) -> None:
    latest: list[Answer] = []

    def objective(x: Design, _: Design) -> float:
        latest[:] = [task.function(x)]
        return latest[0][0]

    def constraints(out: Design, x: Design, _: Design) -> None:
        out[:] = latest[0][1]  # ISRES asks for them straight after the objective

    low, high = task.rounding_box
    nlopt.srand(_seed(rng))
    solver = nlopt.opt(nlopt.GN_ISRES, len(low))
    solver.set_lower_bounds(low)
    solver.set_upper_bounds(high)
    solver.set_min_objective(objective)
    solver.add_inequality_mconstraint(constraints, np.zeros(task.constraints))
    solver.optimize(rng.uniform(low, high))


def _fcmaes(minimize: Any, task: Task, rng: np.random.Generator, **options: Any) -> None:
    """These take no constraints, so every infeasible design is put behind every feasible one."""
    function, finished = task.function, []

    def penalised(x: Design) -> float:
        try:
            f, g = function(x)
        except Finished:  # fcmaes would swallow it
            finished.append(True)
            return -1e30
        return f if max(g) <= 0 else 1e9 * (1 + sum([value for value in g if value > 0]))

    minimize(penalised, stop_fitness=-1e29, rg=rng, **options)
    if finished:
        raise Finished


def fcmaes_de(task: Task, rng: np.random.Generator) -> None:
    bounds = optimize.Bounds(task.low, task.high)
    _fcmaes(decpp.minimize, task, rng, bounds=bounds, ints=task.whole if task.integers else None)


def fcmaes_bite(task: Task, rng: np.random.Generator) -> None:
    _fcmaes(bitecpp.minimize, task, rng, bounds=optimize.Bounds(*task.rounding_box))


POPULATION_PEERS: dict[str, Peer] = {
    "SciPy DE": scipy_de,
    "pymoo DE": pymoo_de,
    "pygmo gaco": pygmo_gaco,
    "pygmo adaptive DE": pygmo_adaptive_de,
    "NLopt ISRES": nlopt_isres,
    "fcmaes DE": fcmaes_de,
    "fcmaes BiteOpt": fcmaes_bite,
}
PEERS = POPULATION_PEERS | {"SciPy SLSQP": scipy_slsqp}


def run_until_finished(peer: Peer, task: Task, seed: int) -> None:
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(Finished):
        while True:
            peer(task, rng)
