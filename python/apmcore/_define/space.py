"""A problem's variables taken together, and the forms in which a design is handed over."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._checks import shown
from .axes import Axis, NumberAxis, as_variable, make_axis
from .sizes import MAX_SET_SIZE, MAX_VARIABLES, bounded
from .variables import Variable

# A design as the user sees it: an array in the sequence form, a dict in the mapping form.
Design = Any


def _is_listing(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | set | frozenset)


def _is_labelled(design: Any) -> bool:
    """Whether it is a mapping, or a pandas Series with names for labels."""
    series = hasattr(design, "iloc") and all(isinstance(key, str) for key in design.index)
    return series or isinstance(design, Mapping)


class DesignSpace:
    """Converts between designs and the core's `values`: one float per variable."""

    def __init__(self, variables: Any, labels: Sequence[str] | None = None) -> None:
        if not _is_listing(variables):
            raise TypeError(f"variables must be a sequence or a mapping, got {shown(variables)}")
        self.by_keyword = isinstance(variables, Mapping)
        given = bounded(
            "variables", variables.values() if self.by_keyword else variables, MAX_VARIABLES
        )
        if not given:
            raise ValueError(f"variables must not be empty, got {shown(variables)}")
        if self.by_keyword:
            labels = list(variables)
        elif labels is None or len(labels) != len(given):
            labels = [f"x[{i}]" for i in range(len(given))]
        self.names = tuple(labels)

        checked: dict[int, tuple[Variable, Axis]] = {}  # one catalogue often serves many members
        for name, each in zip(self.names, given, strict=True):
            if id(each) not in checked:
                checked[id(each)] = _check_variable(name, each)
        self.variables = tuple(checked[id(each)][0] for each in given)
        self.axes = tuple(checked[id(each)][1] for each in given)

        indexed = [axis for axis in self.axes if not isinstance(axis, NumberAxis)]
        # Whether the core's values are the design itself, with no index among them.
        self.direct = not indexed
        self.dtype = np.dtype(object if any(a.cells.dtype == object for a in indexed) else float)

    def __len__(self) -> int:
        return len(self.axes)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "core"}

    @cached_property
    def core(self) -> _core.Space:
        return _core.Space([axis.build() for axis in self.axes])

    def named(self, values: NDArray[np.float64]) -> dict[str, Any]:
        """A design by name, whatever the problem's form."""
        triples = zip(self.names, self.axes, values.tolist(), strict=True)
        return {name: axis.decode(number) for name, axis, number in triples}

    def decode(self, values: NDArray[np.float64]) -> Design:
        if self.by_keyword:
            return self.named(values)
        if self.direct:
            return values.copy()
        return np.fromiter(self.named(values).values(), self.dtype, len(self))

    def call(self, function: Callable[..., Any], values: NDArray[np.float64]) -> Any:
        """Calls `function` on fresh arguments: one design, or one per row of a 2-D `values`."""
        design = self.decode(values) if values.ndim == 1 else self._decode_rows(values)
        return function(**design) if self.by_keyword else function(design)

    def _decode_rows(self, rows: NDArray[np.float64]) -> Design:
        if self.direct and not self.by_keyword:
            return rows.copy()
        columns = [axis.column(column) for axis, column in zip(self.axes, rows.T, strict=True)]
        if self.by_keyword:
            return dict(zip(self.names, columns, strict=True))
        return np.column_stack([column.astype(self.dtype) for column in columns])

    def encode(self, what: str, design: Design) -> NDArray[np.float64]:
        """The values of a design given by name or in order. Numbers may lie out of bounds."""
        if _is_labelled(design):
            design = dict(design)
            missing = [name for name in self.names if name not in design]
            if missing or len(design) != len(self):
                unknown = [name for name in design if name not in self.names]
                raise ValueError(
                    f"{what} must give exactly the variables {shown(list(self.names))}; "
                    f"missing {shown(missing)}, unknown {shown(unknown)}"
                )
            design = [design[name] for name in self.names]
        items = bounded(
            f"values in {what}", design if _is_listing(design) else [design], MAX_VARIABLES
        )
        if len(items) != len(self):
            raise ValueError(
                f"{what} must have {len(self)} values, one for each of "
                f"{shown(list(self.names))}, got {len(items)}: {shown(design)}"
            )
        triples = zip(self.names, self.axes, items, strict=True)
        return np.array([axis.encode(f"{what}: {name}", item) for name, axis, item in triples])

    def nearest(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        pairs = zip(self.axes, values.tolist(), strict=True)
        return np.array([axis.nearest(number) for axis, number in pairs])

    def at_bounds(self, values: NDArray[np.float64]) -> dict[str, str]:
        triples = zip(self.names, self.axes, values.tolist(), strict=False)  # none before a design
        return {name: side for name, axis, number in triples if (side := axis.bound(number))}

    def starts(self, x0: Any) -> list[NDArray[np.float64]]:
        """The values of one or several starting designs, each of which must be allowed."""
        if _is_labelled(x0) or not _is_listing(x0):
            return [self._allowed("x0", x0)]
        items = list(bounded("designs in x0", x0, MAX_SET_SIZE))
        several = bool(items) and all(map(_is_listing, items))
        try:
            return [self._allowed("x0", items)]  # first, as options and rows can look like designs
        except (TypeError, ValueError):
            if not several:
                raise
        return [self._allowed(f"x0[{i}]", design) for i, design in enumerate(items)]

    def _allowed(self, what: str, design: Design) -> NDArray[np.float64]:
        values = self.encode(what, design)
        nearest = self.nearest(values)
        for i in np.flatnonzero(values != nearest):
            raise ValueError(
                f"{what}: {self.names[i]} must be a value of {_shown_variable(self.variables[i])}, "
                f"got {values[i]}; the nearest is {nearest[i]}"
            )
        return values


def _shown_variable(variable: Variable) -> str:
    settings = (value for value in vars(variable).values() if value is not None)
    return f"{type(variable).__name__}({', '.join(shown(s) for s in settings if s is not False)})"


def _check_variable(name: object, given: object) -> tuple[Variable, Axis]:
    if not isinstance(name, str):
        raise TypeError(f"the name of a variable must be a string, got {shown(name)}")
    try:
        variable = as_variable(given)
        return variable, make_axis(variable)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"variable {name!r}: {error}") from None
