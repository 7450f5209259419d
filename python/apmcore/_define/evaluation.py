"""How one design stands against its constraints."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .layout import Layout

# A constraint is active within this share of its limit, or this distance of a limit of zero.
ACTIVE_WITHIN = 1e-4


@dataclass(frozen=True)
class ConstraintValue:
    """A response and its limits. `margin` is the room left, negative when violated.

    An equality has `lower == upper` and a `tolerance`. An absent side is infinite.
    """

    value: float
    lower: float
    upper: float
    margin: float
    active: bool
    satisfied: bool
    tolerance: float = 0.0


class ConstraintValues(Mapping[str, ConstraintValue]):
    """Constraints by name.

    An array is listed by element, as `stress[0]`; its own name gives one record of arrays.
    """

    def __init__(self, layout: Layout, responses: NDArray[np.float64]) -> None:
        self._layout = layout
        self._responses = responses

    @cached_property
    def _columns(self) -> tuple[NDArray[Any], ...]:
        layout, values = self._layout, self._responses
        margin = 0.0 - layout.violations(values)
        with np.errstate(invalid="ignore", over="ignore"):
            below_middle = values - layout.lower < layout.upper - values
        nearer = np.where(below_middle, layout.lower, layout.upper)
        scale = np.where((nearer == 0) | np.isinf(nearer), 1, np.abs(nearer))
        satisfied = (margin >= 0) & np.isfinite(values)
        active = satisfied & ((margin <= ACTIVE_WITHIN * scale) | (layout.lower == layout.upper))
        return values, layout.lower, layout.upper, margin, active, satisfied, layout.tolerance

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self._layout.names)}

    def __getitem__(self, name: str) -> ConstraintValue:
        columns: tuple[Any, ...] = self._columns
        if name in self._positions:
            return ConstraintValue(*(column[self._positions[name]].item() for column in columns))
        place, shape = self._layout.groups[name]
        return ConstraintValue(*(column[place].reshape(shape).copy() for column in columns))

    def __iter__(self) -> Iterator[str]:
        return iter(self._layout.names)

    def __len__(self) -> int:
        return self._layout.size

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True)
class Evaluation:
    """One design's objective and constraints. `maxcv` is the largest violation."""

    fun: float
    feasible: bool
    maxcv: float
    constraints: Mapping[str, ConstraintValue]
    outputs: dict[str, Any]
