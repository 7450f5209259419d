"""The paper's seven problems as plain Python functions, as a user would write them.

Each takes an array of values and returns the cost and a list of constraints, feasible when <= 0.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import apmcore as apm

Design = NDArray[np.float64]
Answer = tuple[float, list[float]]
Function = Callable[[Design], Answer]


def spring(x: Design) -> Answer:
    coils, winding, wire = x.tolist()
    shear = (4 * winding**2 - wire * winding) / (12566 * wire**3 * (winding - wire) or 1e-300)
    return (coils + 2) * winding * wire**2, [
        1 - winding**3 * coils / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (winding**2 * coils),
        (winding + wire) / 1.5 - 1,
    ]


def speed_reducer(x: Design) -> Answer:
    x1, x2, x3, x4, x5, x6, x7 = x.tolist()
    weight = (
        0.7854 * x1 * x2**2 * (3.3333 * x3**2 + 14.9334 * x3 - 43.0934)
        - 1.508 * x1 * (x6**2 + x7**2)
        + 7.4777 * (x6**3 + x7**3)
        + 0.7854 * (x4 * x6**2 + x5 * x7**2)
    )
    return weight, [
        27 / (x1 * x2**2 * x3) - 1,
        397.5 / (x1 * x2**2 * x3**2) - 1,
        1.93 * x4**3 / (x2 * x3 * x6**4) - 1,
        1.93 * x5**3 / (x2 * x3 * x7**4) - 1,
        math.sqrt((745 * x4 / (x2 * x3)) ** 2 + 16.9e6) / (0.1 * x6**3) / 1100 - 1,
        math.sqrt((745 * x5 / (x2 * x3)) ** 2 + 157.5e6) / (0.1 * x7**3) / 850 - 1,
        x2 * x3 / 40 - 1,
        1 - x1 / x2 / 5,
        x1 / x2 / 12 - 1,
        (1.5 * x6 + 1.9) / x4 - 1,
        (1.1 * x7 + 1.9) / x5 - 1,
    ]


def welded_beam(x: Design) -> Answer:
    weld, length, depth, width = x.tolist()
    radius = math.sqrt(0.25 * (length**2 + (weld + depth) ** 2))
    inertia = 2 * 0.707 * weld * length * (length**2 / 12 + 0.25 * (weld + depth) ** 2)
    direct = 6000 / (math.sqrt(2) * weld * length)
    torsion = 6000 * (14 + 0.5 * length) * radius / inertia
    shear = math.sqrt(direct**2 + torsion**2 + length * direct * torsion / radius)
    buckling_load = 64746.022 * (1 - 0.0282346 * depth) * depth * width**3
    return 1.10471 * weld**2 * length + 0.04811 * depth * width * (14 + length), [
        shear / 13600 - 1,
        504000 / (depth**2 * width) / 30000 - 1,
        weld - width,
        1 - buckling_load / 6000,
        2.1952 / (depth**3 * width) / 0.25 - 1,
    ]


def pressure_vessel(x: Design) -> Answer:
    shell, head, radius, length = x.tolist()
    weight = (
        0.6224 * shell * radius * length
        + 1.7781 * head * radius**2
        + 3.1661 * shell**2 * length
        + 19.84 * shell**2 * radius
    )
    volume = math.pi * radius**2 * length + 4 / 3 * math.pi * radius**3
    return weight, [
        0.0193 * radius - shell,
        0.00954 * radius - head,
        1 - volume / 1_296_000,
        length / 240 - 1,
    ]


def cantilever_beam(x: Design) -> Answer:
    values = x.tolist()
    steps = list(zip(values[:5], values[5:], (500, 400, 300, 200, 100), strict=True))
    shares = zip((61, 37, 19, 7, 1), steps, strict=True)
    flexibility = sum(share / (b * h**3 / 12) for share, (b, h, _) in shares)
    return 100 * sum(b * h for b, h, _ in steps), [
        *(6 * 50_000 * arm / (b * h**2) / 14_000 - 1 for b, h, arm in steps),
        *(h / b / 20 - 1 for b, h, _ in steps),
        50_000 * 100**3 / (3 * 2e7) * flexibility / 2.7 - 1,
    ]


def _ten_bar_geometry() -> tuple[Design, Design]:
    """The bars' lengths, and their elongations per unit displacement of the four free nodes."""
    nodes = np.array([(x, y) for x in (720.0, 360.0, 0.0) for y in (360.0, 0.0)])
    bars = [(5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1)]
    lengths, elongation = np.empty(10), np.zeros((10, 6, 2))
    for bar, (start, end) in enumerate(bars):
        span = nodes[end - 1] - nodes[start - 1]
        lengths[bar] = math.hypot(*span)
        elongation[bar, [start - 1, end - 1]] = np.array([-span, span]) / lengths[bar]
    return lengths, elongation[:, :4].reshape(10, 8)


_LENGTHS, _ELONGATION = _ten_bar_geometry()
_STRESS = 10_000 * _ELONGATION / _LENGTHS[:, None]
_LOADS = np.array([0, 0, 0, -100.0, 0, 0, 0, -100.0])


def ten_bar(x: Design) -> Answer:
    displacements = np.linalg.solve((_ELONGATION.T * x) @ _STRESS, _LOADS)
    ratios = np.concatenate([_STRESS @ displacements / 25, displacements / 2])
    return 0.1 * float(_LENGTHS @ x), (np.abs(ratios) - 1).tolist()


FUNCTIONS: dict[str, Function] = {
    "spring": spring,
    "speed_reducer": speed_reducer,
    "welded_beam": welded_beam,
    "pressure_vessel": pressure_vessel,
    "cantilever_beam": cantilever_beam,
    "ten_bar_discrete": ten_bar,
    "ten_bar_continuous": ten_bar,
}


def python_problem(name: str) -> apm.Problem:
    """The built-in problem of that name, with its Python function in place of the native model."""
    return dataclasses.replace(apm.get_problem(name), function=FUNCTIONS[name])
