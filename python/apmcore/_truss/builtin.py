"""The classic sizing benchmarks, with nodes, members and groups numbered from 1.

The ten-bar follows Lemonge, Barbosa, Borges and Silva (2010); the others have the geometry, loads
and limits usual in the structural optimisation literature.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from .._define.problem import Problem
from .truss import Truss

_UNITS = "in, kip, ksi, lb"
_ALUMINIUM = {"elastic_modulus": 10_000, "density": 0.1}
_STEEL = {"elastic_modulus": 30_000, "density": 0.283}

# fmt: off
_TEN_BAR_CATALOGUE = [
    1.62, 1.80, 1.99, 2.13, 2.38, 2.62, 2.63, 2.88, 2.93, 3.09, 3.13, 3.38, 3.47, 3.55,
    3.63, 3.84, 3.87, 3.88, 4.18, 4.22, 4.49, 4.59, 4.80, 4.97, 5.12, 5.74, 7.22, 7.97,
    11.5, 13.5, 13.9, 14.2, 15.5, 16.0, 16.9, 18.8, 19.9, 22.0, 22.9, 26.5, 30.0, 33.5,
]
# fmt: on

# A member's group and its two nodes.
_Bar = tuple[int, int, int]


def _grouped(bars: Sequence[_Bar]) -> dict[str, Any]:
    groups: dict[int, list[int]] = {}
    for member, (group, _, _) in enumerate(bars, start=1):
        groups.setdefault(group, []).append(member)
    return {
        "members": [ends for _, *ends in bars],
        "groups": {f"A{group}": {"members": groups[group]} for group in sorted(groups)},
    }


def _tenths(counts: Iterable[int]) -> dict[str, list[float]]:
    return {"catalogue": [count / 10 for count in counts]}


def _ten_bar() -> dict[str, Any]:
    ends = [(5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1)]
    return {
        **_grouped([(member, *pair) for member, pair in enumerate(ends, start=1)]),
        "nodes": [(x, y) for x in (720, 360, 0) for y in (360, 0)],
        "supports": dict.fromkeys([5, 6], "pinned"),
        "loads": [dict.fromkeys([2, 4], (0, -100))],
        "material": _ALUMINIUM,
        "limits": {"stress": 25, "displacement": 2},
    }


def _bar25(loads: object, compression: Sequence[float]) -> dict[str, Any]:
    ends_by_group = [
        [(1, 2)],
        [(1, 4), (2, 3), (1, 5), (2, 6)],
        [(2, 4), (2, 5), (1, 3), (1, 6)],
        [(3, 6), (4, 5)],
        [(3, 4), (5, 6)],
        [(3, 10), (6, 7), (4, 9), (5, 8)],
        [(4, 7), (3, 8), (5, 10), (6, 9)],
        [(6, 10), (3, 7), (4, 8), (5, 9)],
    ]
    tower = _grouped([(g, *pair) for g, ends in enumerate(ends_by_group, start=1) for pair in ends])
    for group, limit in zip(tower["groups"].values(), compression, strict=True):
        group["compression"] = limit
    corners = [(-1, 1), (1, 1), (1, -1), (-1, -1)]
    squares = [(x * half, y * half, z) for half, z in [(37.5, 100), (100, 0)] for x, y in corners]
    return {
        **tower,
        "nodes": [(-37.5, 0, 200), (37.5, 0, 200), *squares],
        "supports": dict.fromkeys([7, 8, 9, 10], "pinned"),
        "loads": loads,
        "material": _ALUMINIUM,
        "limits": {"tension": 40, "displacement": 0.35},
    }


def _bar25_continuous() -> dict[str, Any]:
    loads = [
        {1: (0, 20, -5), 2: (0, -20, -5)},
        {1: (1, 10, -5), 2: (0, 10, -5), 3: (0.5, 0, 0), 6: (0.5, 0, 0)},
    ]
    return _bar25(loads, [35.092, 11.59, 17.305, 35.092, 35.092, 6.759, 6.959, 11.082])


def _bar25_discrete() -> dict[str, Any]:
    return _bar25([{1: (1, -10, -10), 2: (0, -10, -10), 3: (0.5, 0, 0), 6: (0.6, 0, 0)}], [40] * 8)


def _bar72() -> dict[str, Any]:
    # One storey, with nodes 1 to 4 on its floor and 5 to 8 above them.
    columns = [(1, 5), (2, 6), (3, 7), (4, 8)]
    wall_braces = [(1, 6), (2, 5), (2, 7), (3, 6), (3, 8), (4, 7), (4, 5), (1, 8)]
    beams = [(5, 6), (6, 7), (7, 8), (8, 5)]
    floor_braces = [(5, 7), (6, 8)]
    bars = [
        (below + kind, below + a, below + b)
        for below in (0, 4, 8, 12)
        for kind, ends in enumerate([columns, wall_braces, beams, floor_braces], start=1)
        for a, b in ends
    ]
    corners, roof = [(0, 0), (120, 0), (120, 120), (0, 120)], [17, 18, 19, 20]
    return {
        **_grouped(bars),
        "nodes": [(x, y, 60 * floor) for floor in range(5) for x, y in corners],
        "supports": dict.fromkeys([1, 2, 3, 4], "pinned"),
        "loads": [{17: (5, 5, -5)}, dict.fromkeys(roof, (0, 0, -5))],
        "material": _ALUMINIUM,
        "limits": {
            "tension": 25,
            "compression": 25,
            "displacement": {"max": 0.25, "nodes": roof, "directions": "xy"},
        },
    }


def _bar200_storey(storey: int) -> list[_Bar]:
    """A row of five nodes, a row of nine below it, and the members down to the next five."""
    top, middle, bottom = (14 * storey + first for first in (1, 6, 15))
    groups = range(5 * storey + 2, 5 * storey + 7) if storey else (1, 2, 3, 5, 6)
    top_chord, upper_post, middle_chord, lower_post, diagonal = groups
    chord_ends = 4  # one group for all storeys
    # Each middle node meets the node straight above and below it, or the two nearest.
    web = [(i, j) for j in range(9) for i in range(5) if abs(2 * i - j) <= 1]
    return [
        *((top_chord, top + i, top + i + 1) for i in range(4)),
        *((diagonal if j % 2 else upper_post, top + i, middle + j) for i, j in web),
        *((middle_chord if j % 7 else chord_ends, middle + j, middle + j + 1) for j in range(8)),
        *((diagonal if j % 2 else lower_post, middle + j, bottom + i) for i, j in web),
    ]


def _bar200() -> dict[str, Any]:
    bars = [bar for storey in range(5) for bar in _bar200_storey(storey)]
    bars += [(27, *pair) for pair in pairwise(range(71, 76))]
    bars += [(28, 71, 76), (29, 72, 76), (28, 73, 76), (28, 73, 77), (29, 74, 77), (28, 75, 77)]
    grid = [
        (x, 1800 - 144 * row) for row in range(11) for x in range(0, 961, 120 if row % 2 else 240)
    ]
    posts = {node: x for node, (x, _) in enumerate(grid, start=1) if x % 240 == 0}
    sideways = {node: (1, 0) for node, x in posts.items() if x == 0}
    downwards = dict.fromkeys(posts, (0, -10))
    return {
        **_grouped(bars),
        "nodes": [*grid, (240, 0), (720, 0)],
        "supports": dict.fromkeys([76, 77], "pinned"),
        "loads": [sideways, downwards, downwards | dict.fromkeys(sideways, (1, -10))],
        "material": _STEEL,
        "limits": {"tension": 10, "compression": 10},
    }


def _builder(
    name: str, description: Callable[[], dict[str, Any]], areas: object, best_known: float
) -> Callable[[], Problem]:
    def build() -> Problem:
        truss = Truss(**description(), areas=areas, name=name, units=_UNITS)
        return truss.problem(best_known=best_known)

    return build


BUILTINS: dict[str, Callable[[], Problem]] = {
    name: _builder(name, description, areas, best_known)
    for name, description, areas, best_known in [
        ("ten_bar_discrete", _ten_bar, {"catalogue": _TEN_BAR_CATALOGUE}, 5490.737892),
        ("ten_bar_continuous", _ten_bar, {"min": 0.1, "max": 35}, 5060.853660),
        ("bar25_continuous", _bar25_continuous, {"min": 0.01, "max": 3.4}, 545.1627),
        ("bar25_discrete", _bar25_discrete, _tenths([*range(1, 27), 28, 30, 32, 34]), 484.8542),
        ("bar72_continuous", _bar72, {"min": 0.1, "max": 5}, 379.6148),
        ("bar72_discrete", _bar72, _tenths(range(1, 33)), 385.5427),
        ("bar200_continuous", _bar200, {"min": 0.1, "max": 20}, 25446.6575),
    ]
}
