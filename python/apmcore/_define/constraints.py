"""The limits that a model's responses are held to."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import shown
from .arrays import real_array
from .sizes import MAX_CONSTRAINTS, bounded

EQUALITY_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Limit:
    """lower <= response <= upper, or |response - lower| <= tolerance where the two coincide.

    Each is a float, or an array with one entry per element of the response.
    """

    lower: Any
    upper: Any
    tolerance: Any = 0.0

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(self.lower, self.upper, self.tolerance).shape


Declared = Limit | Mapping[str, Limit] | Sequence[Limit]


def checked_limit(call: str, lower: Any, upper: Any, tolerance: Any = 0.0) -> Limit:
    sides = [real_array(f"the limit of {call}", side) for side in (lower, upper, tolerance)]
    low, high, tol = sides
    try:
        np.broadcast(*sides)
    except ValueError:
        raise ValueError(f"the arrays in {call} must have the same shape") from None
    if not np.all((low < math.inf) & (high > -math.inf)):
        raise ValueError(f"{call} can never be met: a limit must be a finite number")
    if np.any(low > high):
        raise ValueError(f"{call} can never be met: low must not exceed high")
    if not np.all((tol >= 0) & (tol < math.inf)):
        raise ValueError(f"tol must be a finite number of at least 0, got {shown(tolerance)}")
    return Limit(*(side if side.ndim else float(side) for side in sides))


def at_most(value: ArrayLike) -> Limit:
    """The response must not exceed `value`."""
    return checked_limit(f"at_most({shown(value)})", -math.inf, value)


def at_least(value: ArrayLike) -> Limit:
    """The response must not fall below `value`."""
    return checked_limit(f"at_least({shown(value)})", value, math.inf)


def between(low: ArrayLike, high: ArrayLike) -> Limit:
    """The response must lie from `low` to `high`, both included."""
    return checked_limit(f"between({shown(low)}, {shown(high)})", low, high)


def equal_to(value: ArrayLike, tol: ArrayLike = EQUALITY_TOLERANCE) -> Limit:
    """The response must be within `tol` of `value`, in the response's own units."""
    return checked_limit(f"equal_to({shown(value)})", value, value, tol)


def check_declared(constraints: Any) -> Limit | dict[str, Limit] | tuple[Limit, ...] | None:
    """A private copy of a Problem's `constraints`."""
    if constraints is None or isinstance(constraints, Limit):
        return constraints
    rule = "at_most(...), at_least(...), between(...) or equal_to(...)"
    if not isinstance(constraints, Mapping | list | tuple):
        raise TypeError(f"constraints must be a dict or a list of {rule}, got {shown(constraints)}")
    named = isinstance(constraints, Mapping)
    pairs = constraints.items() if isinstance(constraints, Mapping) else enumerate(constraints)
    limits: dict[Any, Limit] = dict(bounded("constraints", pairs, MAX_CONSTRAINTS))
    for key, limit in limits.items():
        if named and not isinstance(key, str):
            raise TypeError(f"the name of a constraint must be a string, got {shown(key)}")
        if not isinstance(limit, Limit):
            raise TypeError(f"constraint {key!r} must be {rule}, got {shown(limit)}")
    return limits if named else tuple(limits.values())
