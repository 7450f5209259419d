"""Problems on which local models mislead: rugged, non-smooth, rounded, noisy or failing.

Each case has the objective that counts as success and a budget. The textbook functions are shifted
off the centre of their box, and most are given a constraint.
"""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import apmcore as apm

Vector = NDArray[np.float64]
Model = Callable[[Vector], tuple[float, Vector]]

SHIFT = np.sin(np.arange(1.0, 11.0))
TURN = np.linalg.qr(np.cos(np.arange(100.0) ** 2).reshape(10, 10))[0]
TURN_4 = np.linalg.qr(np.cos(np.arange(16.0) ** 2).reshape(4, 4))[0]
NODES = np.linspace(-1, 1, 61)
POWERS = np.vander(NODES, 6)


@dataclass(frozen=True)
class Case:
    function: Model
    bounds: list[tuple[float, float]]
    target: float
    budget: int

    def problem(self) -> apm.Problem:
        return apm.Problem(self.function, self.bounds)


def rastrigin(x: Vector) -> tuple[float, Vector]:
    z = x - SHIFT[: len(x)]
    return (z * z + 10 - 10 * np.cos(2 * np.pi * z)).sum(), np.array([z.sum() - 1])


def turned_rastrigin(x: Vector) -> tuple[float, Vector]:
    z = (TURN_4 * (x - SHIFT[:4])).sum(axis=1)
    return (z * z + 10 - 10 * np.cos(2 * np.pi * z)).sum(), np.array([z.sum() - 1])


def ackley(x: Vector) -> tuple[float, Vector]:
    z = x - 5 * SHIFT
    funnel = 20 * math.exp(-0.2 * math.sqrt((z * z).mean()))
    return 20 + math.e - funnel - math.exp(np.cos(2 * np.pi * z).mean()), np.array([z[0] - z[1]])


def griewank(x: Vector) -> tuple[float, Vector]:
    z = x - 50 * SHIFT[:5]
    ripple = np.cos(z / np.sqrt(np.arange(1.0, 6.0))).prod()
    return 1 + (z * z).sum() / 4000 - ripple, np.array([z.sum() - 100])


def schwefel(x: Vector) -> tuple[float, Vector]:
    return (418.9828872724 - x * np.sin(np.sqrt(np.abs(x)))).sum(), np.array([x.mean() - 450])


def eggholder(x: Vector) -> tuple[float, Vector]:
    a, b = x[0], x[1] + 47
    height = b * math.sin(math.sqrt(abs(a / 2 + b))) + a * math.sin(math.sqrt(abs(a - b)))
    return -height, np.array([x[1] - x[0]])


def michalewicz(x: Vector) -> tuple[float, Vector]:
    spikes = np.sin(np.arange(1.0, 11.0) * x * x / np.pi) ** 20
    return -(np.sin(x) * spikes).sum(), np.array([x.sum() - 20])


def turned_absolute(x: Vector) -> tuple[float, Vector]:
    z = (TURN * (x - SHIFT)).sum(axis=1)
    return (np.abs(z) * np.arange(1.0, 11.0)).sum(), np.array([z.sum()])


def minimax_fit(x: Vector) -> tuple[float, Vector]:
    """The best fit of degree 5 to t**6 misses by 2**-5 (Chebyshev)."""
    return np.abs((POWERS * x).sum(axis=1) - NODES**6).max(), np.array([x.sum() - 5])


def terraces(x: Vector) -> tuple[float, Vector]:
    z = np.floor(np.abs(x - SHIFT) * 4)
    return (z * z).sum(), np.array([np.floor(x.sum()) - 3])


def printed(digits: int) -> Callable[[Model], Model]:
    """As if the cost and each response, in units of its limit, were read from a text file."""

    def spoil(model: Model) -> Model:
        def function(x: Vector) -> tuple[float, Vector]:
            f, g = model(x)
            ratios = [float(f"{value + 1:.{digits}g}") for value in g.tolist()]
            return float(f"{f:.{digits}g}"), np.array(ratios) - 1

        return function

    return spoil


def worst_only(model: Model) -> Model:
    def function(x: Vector) -> tuple[float, Vector]:
        f, g = model(x)
        return f, g.max(keepdims=True)

    return function


def clipped(model: Model) -> Model:
    def function(x: Vector) -> tuple[float, Vector]:
        f, g = model(x)
        return f, np.maximum(g, 0)

    return function


def noisy(model: Model) -> Model:
    """Repeatable noise of up to 0.05%, like that of a mesh which changes with the design."""

    def function(x: Vector) -> tuple[float, Vector]:
        f, g = model(x)
        noise = 1 + 5e-4 * np.sin(zlib.crc32(x.tobytes()) * np.arange(1.0, len(g) + 2))
        return f * noise[0], (g + 1) * noise[1:] - 1

    return function


def failing(model: Model) -> Model:
    """Fails on one design in five, and wherever a limit is exceeded by a tenth."""

    def function(x: Vector) -> tuple[float, Vector]:
        f, g = model(x)
        return (math.nan if g.max() > 0.1 or zlib.crc32(x.tobytes()) % 5 == 0 else f), g

    return function


def spoilt(name: str, spoil: Callable[[Model], Model], tolerance: float, budget: int) -> Case:
    problem = apm.get_problem(name)
    bounds = [(variable.low, variable.high) for variable in problem.variables]
    return Case(spoil(problem.function), bounds, problem.best_known * (1 + tolerance), budget)


def cases() -> dict[str, Case]:
    return {
        "Rastrigin, 5 variables": Case(rastrigin, [(-5.12, 5.12)] * 5, 1e-4, 10_000),
        "Rastrigin, 10 variables": Case(rastrigin, [(-5.12, 5.12)] * 10, 1e-4, 50_000),
        "Rastrigin, 4, rotated": Case(turned_rastrigin, [(-5.12, 5.12)] * 4, 1e-4, 20_000),
        "Ackley, 10": Case(ackley, [(-32, 32)] * 10, 1e-3, 20_000),
        "Griewank, 5": Case(griewank, [(-600, 600)] * 5, 1e-4, 40_000),
        "Schwefel, 10": Case(schwefel, [(-500, 500)] * 10, 1e-2, 30_000),
        "Eggholder, 2": Case(eggholder, [(-512, 512)] * 2, -959.64, 5_000),
        "Michalewicz, 10": Case(michalewicz, [(0, math.pi)] * 10, -9.66, 50_000),
        "absolute values, 10, rotated": Case(turned_absolute, [(-5, 5)] * 10, 1e-3, 30_000),
        "minimax fit, 6": Case(minimax_fit, [(-3, 3)] * 6, 2**-5 * 1.001, 20_000),
        "terraces, 10": Case(terraces, [(-5, 5)] * 10, 0, 10_000),
        "spring, max of constraints": spoilt("spring", worst_only, 1e-4, 10_000),
        "welded beam, max of constraints": spoilt("welded_beam", worst_only, 1e-4, 10_000),
        "ten-bar, max of constraints": spoilt("ten_bar_continuous", worst_only, 1e-3, 30_000),
        "welded beam, violations only": spoilt("welded_beam", clipped, 1e-4, 10_000),
        "spring, 6 digits": spoilt("spring", printed(6), 1e-4, 10_000),
        "ten-bar, 6 digits": spoilt("ten_bar_continuous", printed(6), 1e-4, 30_000),
        "welded beam, 3 digits": spoilt("welded_beam", printed(3), 5e-3, 10_000),
        "welded beam, noise": spoilt("welded_beam", noisy, 1e-3, 10_000),
        "ten-bar, noise": spoilt("ten_bar_continuous", noisy, 1e-3, 30_000),
        "welded beam, failures": spoilt("welded_beam", failing, 1e-4, 15_000),
    }
