"""Reads what a user's function returned into plain numbers."""

import copy
import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import shown
from .arrays import described, real_array
from .constraints import Declared, Limit
from .sizes import MAX_CONSTRAINTS, check_size


class Field(NamedTuple):
    """Where one number or array of responses was found."""

    part: str  # "precheck", "g" or "h"
    key: str | int | None  # its name or position within the part, or None for the whole part
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def label(self) -> str:
        if self.key is None:
            return self.part
        return self.key if isinstance(self.key, str) else f"{self.part}[{self.key}]"


class Reading(NamedTuple):
    """One call's numbers. From a vectorised call, each has a leading axis of designs."""

    objective: Any
    responses: NDArray[np.float64]  # the fields, flattened and joined
    fields: tuple[Field, ...]
    outputs: dict[str, Any]

    def row(self, index: int) -> "Reading":
        """One design's share of a vectorised call."""
        outputs = {
            name: value[index] if _has_rows(value, len(self.objective)) else value
            for name, value in self.outputs.items()
        }
        return Reading(float(self.objective[index]), self.responses[index], self.fields, outputs)


def _has_rows(value: object, rows: int) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0 and len(value) == rows
    return isinstance(value, list | tuple) and len(value) == rows


def _by_name(value: Any) -> dict[str, Any] | None:
    """The entries of a dict, a named tuple, a dataclass or a labelled pandas object."""
    if isinstance(value, list | np.ndarray | float):
        return None
    if isinstance(value, Mapping):
        return {str(key): item for key, item in value.items()}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if hasattr(value, "items") and all(isinstance(key, str) for key, _ in value.items()):
        return dict(value.items())
    return None


def detached(value: Any) -> Any:
    """A copy, since the model may reuse its buffers."""
    try:
        return np.array(value) if hasattr(value, "iloc") else copy.deepcopy(value)
    except Exception:
        return value


class Reader:
    """Reads the return of one design, or of `rows` designs from a vectorised function."""

    def __init__(self, declared: Declared | None, rows: int | None = None) -> None:
        self._declared = declared
        self._lead: tuple[int, ...] = () if rows is None else (rows,)

    def read(self, returned: Any) -> Reading:
        objective, *parts = self._split(returned)
        objective = self._objective(objective)
        if not (math.isfinite(objective) if not self._lead else np.isfinite(objective).any()):
            # A model that gives up often returns a bare NaN, so the rest is not held to any shape.
            return self._join(objective, [], {})
        if self._declared is None:
            found = [
                each for pair in zip("gh", parts, strict=False) for each in self._undeclared(*pair)
            ]
            return self._join(objective, found, {})
        if len(parts) != 1 and (parts or self._declared):
            raise ValueError(
                "with constraints= given, the function must return (objective, responses), "
                f"got {described(returned)}"
            )
        responses = parts[0] if parts else {}
        return self._join(objective, list(self._held(responses)), self.outputs(responses))

    def read_precheck(self, returned: Any) -> Reading:
        return self._join(np.zeros(self._lead), list(self._undeclared("precheck", returned)), {})

    def outputs(self, responses: Any) -> dict[str, Any]:
        """The named responses that no constraint claims."""
        if not isinstance(self._declared, Mapping):
            return {}
        named = _by_name(responses) or {}
        return {key: detached(item) for key, item in named.items() if key not in self._declared}

    def _split(self, returned: Any) -> tuple[Any, ...]:
        # A list of bare numbers is not taken apart: [f, g1, g2] would pass for f, g, h.
        listed = isinstance(returned, list) and not self._lead and len(returned) > 1
        if listed and all(isinstance(p, list | tuple | Mapping | np.ndarray) for p in returned[1:]):
            returned = tuple(returned)
        if not isinstance(returned, tuple):
            return (returned,)
        if not 1 <= len(returned) <= 3:
            raise ValueError(
                "the function must return f, (f, g) or (f, g, h), with several constraints in one "
                f"list or dict, got {len(returned)} values: {shown(returned)}"
            )
        return returned

    def _objective(self, value: Any) -> Any:
        array = real_array("the objective", value)
        if self._lead:
            if array.shape not in (self._lead, (*self._lead, 1)):
                raise ValueError(
                    f"the objective must have shape {self._lead}, one value per design, "
                    f"got shape {array.shape}"
                )
            return array.ravel()
        if array.size != 1:
            raise ValueError(
                f"the objective must be one number, got {described(value)}; "
                "with constraints, return a tuple such as (f, [g1, g2])"
            )
        return array.item()

    def _array(self, what: str, value: Any) -> NDArray[np.float64]:
        if isinstance(value, list | tuple | np.ndarray) and not self._lead:
            count = value.size if isinstance(value, np.ndarray) else len(value)
            check_size("constraints", count, MAX_CONSTRAINTS)
        array = real_array(what, value)
        if array.shape[: len(self._lead)] == self._lead:
            return array
        if array.size == 0:
            return np.empty((*self._lead, 0))
        rows = self._lead[0]
        raise ValueError(
            f"{what} must have one row per design, shape ({rows},) or ({rows}, m), got shape "
            f"{array.shape}; np.column_stack joins one column per constraint"
        )

    def _found(self, part: str, key: str | int | None, value: Any) -> tuple[Field, Any]:
        label = Field(part, key, ()).label
        array = self._array(f"constraint {label!r}" if isinstance(key, str) else label, value)
        return Field(part, key, array.shape[len(self._lead) :]), array

    def _undeclared(self, part: str, value: Any) -> Iterator[tuple[Field, Any]]:
        named = _by_name(value)
        for key, item in [(None, value)] if named is None else named.items():
            yield self._found(part, key, item)

    def _held(self, responses: Any) -> Iterator[tuple[Field, Any]]:
        """The responses that the declared limits apply to."""
        declared, named = self._declared, _by_name(responses)
        assert declared is not None
        if isinstance(declared, Limit):
            yield from self._undeclared("g", responses)
        elif named is None:
            yield from self._by_position(responses, declared)
        elif isinstance(declared, Mapping):
            for name in declared:
                if name not in named:
                    raise ValueError(
                        f"constraint {name!r} is declared, but the function returned only "
                        f"{list(named)[:50]}; is a name misspelt?"
                    )
                yield self._found("g", name, named[name])
        else:
            _check_count(len(declared), len(named), responses)
            yield from self._undeclared("g", named)

    def _by_position(self, responses: Any, declared: Any) -> Iterator[tuple[Field, Any]]:
        listed = isinstance(responses, list | tuple) and not self._lead
        if not listed:
            array = self._array("the responses", responses)
            responses = [array] if array.shape == self._lead else array.swapaxes(0, len(self._lead))
        if len(declared) == 1 and len(responses) > 1:
            # One limit takes a whole array. A longer list more likely means a forgotten limit.
            (limit,) = declared.values() if isinstance(declared, Mapping) else declared
            if not listed or limit.shape == (len(responses),):
                yield self._found("g", None, responses if listed else array)
                return
        _check_count(len(declared), len(responses), responses)
        for position, item in enumerate(responses):
            yield self._found("g", position, item)

    def _join(self, objective: Any, found: list[tuple[Field, Any]], outputs: Any) -> Reading:
        found = [(field, array) for field, array in found if array.size]
        flat = [array.reshape(*self._lead, -1) for _, array in found]
        responses = np.concatenate(flat, axis=-1) if flat else np.empty((*self._lead, 0))
        check_size("constraints", responses.shape[-1], MAX_CONSTRAINTS)
        return Reading(objective, responses, tuple(field for field, _ in found), outputs)


def _check_count(declared: int, returned: int, responses: object) -> None:
    if declared != returned:
        raise ValueError(
            f"expected {declared} responses, one for each declared constraint, "
            f"got {returned}: {shown(responses)}"
        )
