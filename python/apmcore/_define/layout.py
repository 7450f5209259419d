"""The name and limit of every constraint, settled by the first return of a function."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .constraints import EQUALITY_TOLERANCE, Declared, Limit
from .reading import Field, Reading

_AT_MOST_ZERO = Limit(-math.inf, 0.0)
_ZERO = Limit(0.0, 0.0, EQUALITY_TOLERANCE)


class Layout:
    """Arrays `lower`, `upper` and `tolerance` hold one entry for each scalar response."""

    def __init__(
        self,
        fields: tuple[Field, ...],
        declared: Declared | None = None,
        native_names: Sequence[str] | None = None,
    ) -> None:
        self.fields = fields
        self.size = sum(field.size for field in fields)
        self.lower, self.upper, self.tolerance = bounds = np.empty((3, self.size))
        # Each field's name, with its place among the responses.
        self.groups: dict[str, tuple[slice, tuple[int, ...]]] = {}
        self._native_names = native_names if declared is None else None

        names = list(declared) if isinstance(declared, Mapping) else None
        limits = list(declared.values()) if isinstance(declared, Mapping) else declared
        start = position = 0
        for field in fields:
            name, limit = field.label, _ZERO if field.part == "h" else _AT_MOST_ZERO
            if field.part == "g" and isinstance(limits, Limit):
                limit = limits
            elif field.part == "g" and isinstance(declared, Mapping) and isinstance(field.key, str):
                limit = declared[field.key]
            elif field.part == "g" and isinstance(limits, Sequence):
                index = field.key if isinstance(field.key, int) else position
                name, limit = names[index] if names else name, limits[index]
                position += 1
            if field.part == "precheck" and name in (names or ()):
                name = f"precheck.{name}"
            while name in self.groups:
                name = f"{field.part}.{name}"
            place = slice(start, start := start + field.size)
            self.groups[name] = place, field.shape
            _fill(bounds[:, place], name, field.shape, limit)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """A name for each scalar response: `stress[2]` for an element of an array."""
        names: list[str] = []
        for field, name in zip(self.fields, self.groups, strict=True):
            if field.part == "g" and self._native_names is not None:
                names += self._native_names
            elif field.shape:
                names += (f"{name}{list(index)}" for index in np.ndindex(field.shape))
            else:
                names.append(name)
        return tuple(names)

    def violations(self, responses: NDArray[np.float64]) -> NDArray[np.float64]:
        """How far past its limit each response is, by the same sums as the core: < 0 if within."""
        with np.errstate(invalid="ignore", over="ignore"):
            excess: NDArray[np.float64] = np.maximum(self.lower - responses, responses - self.upper)
        return excess - self.tolerance


def _fill(bounds: NDArray[np.float64], name: str, shape: tuple[int, ...], limit: Limit) -> None:
    for row, side in zip(bounds, (limit.lower, limit.upper, limit.tolerance), strict=True):
        try:
            row[:] = side if isinstance(side, float) else np.broadcast_to(side, shape or 1).ravel()
        except ValueError:
            raise ValueError(
                f"constraint {name!r} has limits of shape {limit.shape}, "
                f"but the function returned shape {shape}"
            ) from None


def aligned(reading: Reading, expected: tuple[Field, ...]) -> NDArray[np.float64]:
    """A reading's responses in the expected order. A dict may change its order, but no more."""
    if reading.fields == expected:
        return reading.responses
    places, start = {}, 0
    for field in reading.fields:
        places[field.part, field.key, field.size] = slice(start, start := start + field.size)
    wanted = [(field.part, field.key, field.size) for field in expected]
    if set(wanted) != set(places):
        raise ValueError(
            "the constraints must be the same for every design: "
            f"expected {_summary(expected)} as at first, got {_summary(reading.fields)}"
        )
    return np.concatenate([reading.responses[..., places[key]] for key in wanted], axis=-1)


def _summary(fields: tuple[Field, ...]) -> str:
    parts = [f"{field.size} in {field.label}" for field in fields[:20]]
    total = sum(field.size for field in fields)
    return f"{total} ({', '.join(parts)})" if fields else "0"
