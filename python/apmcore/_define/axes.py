"""Checked variables. Each converts between the user's values and the core's numbers."""

import bisect
import math
import numbers
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._checks import finite_number, flag, positive_number, shown, whole_number
from .catalogue import Row, arrange, is_number, records
from .grid import Grid, stepped_grid
from .sizes import MAX_SET_SIZE, MAX_STEPS, bounded, check_size
from .variables import Catalogue, Choice, Discrete, Integer, Real, Variable


@dataclass(frozen=True, eq=False)
class NumberAxis:
    """A Real, Integer or Discrete. The core's number is the value itself."""

    low: float
    high: float
    whole: bool = False
    log: bool = False
    grid: Grid | None = None
    table: tuple[float, ...] | None = None

    def build(self) -> _core.Variable:
        if self.table:
            return _core.Variable.table(self.table)
        if self.grid:
            return _core.Variable.grid(*self.grid, log=self.log)
        return _core.Variable.real(self.low, self.high, self.log)

    def decode(self, number: float) -> float:
        return int(number) if self.whole else number

    def column(self, values: NDArray[np.float64]) -> NDArray[Any]:
        return values.astype(np.int64 if self.whole else np.float64)

    def encode(self, name: str, value: object) -> float:
        """The value as a number, moved onto an allowed one if only rounding keeps it off."""
        number = finite_number(name, value)
        nearest = self.nearest(number)
        if math.isclose(number, nearest, rel_tol=1e-7 if isinstance(value, np.float32) else 1e-14):
            return nearest
        return float(whole_number(name, value, -math.inf)) if self.whole else number

    def nearest(self, number: float) -> float:
        if self.table:
            above = bisect.bisect(self.table, number)
            around = self.table[max(above - 1, 0) : above + 1]
            return min(around, key=lambda value: abs(value - number))
        return self.grid.nearest(number) if self.grid else min(max(number, self.low), self.high)

    def bound(self, number: float) -> str | None:
        """Which bound a value sits on, if any."""
        if self.low == self.high:
            return "fixed"
        scale = math.log if self.log else float
        reach = 0 if self.grid or self.table else 1e-6 * (scale(self.high) - scale(self.low))
        if scale(number) - scale(self.low) <= reach:
            return "lower"
        return "upper" if scale(self.high) - scale(number) <= reach else None


@dataclass(frozen=True, eq=False)
class ObjectAxis:
    """A Choice or, with properties, a Catalogue. The core's number is an index."""

    objects: tuple[Any, ...]
    cells: NDArray[Any]  # the objects as an array: numeric if they all are
    properties: NDArray[np.float64] | None = None

    def build(self) -> _core.Variable:
        if self.properties is None:
            return _core.Variable.choice(len(self.objects))
        return _core.Variable.catalogue(len(self.objects), self.properties.ravel().tolist())

    def decode(self, number: float) -> Any:
        return self.objects[int(number)]

    def column(self, values: NDArray[np.float64]) -> NDArray[Any]:
        return self.cells[values.astype(np.intp)]

    def encode(self, name: str, value: object) -> float:
        for same in (operator.is_, _equal):
            for index, candidate in enumerate(self.objects):
                if same(candidate, value):
                    return float(index)
        raise ValueError(f"{name} must be one of {shown(list(self.objects))}, got {shown(value)}")

    def nearest(self, number: float) -> float:
        return number

    def bound(self, number: float) -> str | None:
        return "fixed" if len(self.objects) == 1 else None


Axis = NumberAxis | ObjectAxis


def _equal(first: Any, second: Any) -> bool:
    if isinstance(first, Row) and hasattr(second, "iloc"):  # a row taken from the DataFrame
        label = [cell for column, cell in first.items() if column not in second]
        return label in ([], [second.name]) and dict(second).items() <= first.items()
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    try:
        return bool(first == second)
    except ValueError:  # records that hold arrays have no plain equality
        return False


def _check_order(low: float, high: float) -> None:
    if low > high:
        raise ValueError(f"low must not exceed high, got low={low} and high={high}")


def _members(what: str, items: Any) -> tuple[Any, ...]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"{what} must be a list or another collection, got {shown(items)}")
    members = bounded(what, items, MAX_SET_SIZE)
    if not members:
        raise ValueError(f"{what} must not be empty, got {shown(items)}")
    return members


def _real(variable: Real) -> NumberAxis:
    low, high = finite_number("low", variable.low), finite_number("high", variable.high)
    _check_order(low, high)
    finite_number("high - low", high - low)
    log = flag("log", variable.log)
    if log and low <= 0:
        raise ValueError(f"low must be greater than 0 with log=True, got {low}")
    if variable.step is None:
        return NumberAxis(low, high, log=log)
    grid = stepped_grid(low, high, positive_number("step", variable.step))
    return NumberAxis(low, grid.value(grid.size - 1), log=log, grid=grid)


def _integer(variable: Integer) -> NumberAxis:
    low = whole_number("low", variable.low, -MAX_STEPS, MAX_STEPS)
    high = whole_number("high", variable.high, -MAX_STEPS, MAX_STEPS)
    _check_order(low, high)
    check_size("values between low and high", high - low + 1, MAX_STEPS)
    return NumberAxis(float(low), float(high), whole=True, grid=Grid(low, 1, 1, high - low + 1))


def _all_whole(members: tuple[Any, ...]) -> bool:
    return all(isinstance(each, numbers.Integral) and abs(int(each)) <= 2**53 for each in members)


def _discrete(variable: Discrete) -> NumberAxis:
    members = _members("values", variable.values)
    table = tuple(sorted({finite_number("each value", value) for value in members}))
    return NumberAxis(table[0], table[-1], whole=_all_whole(members), table=table)


def _objects(members: tuple[Any, ...], properties: NDArray[np.float64] | None = None) -> ObjectAxis:
    kind: type = object
    if all(map(is_number, members)):
        kind = np.int64 if _all_whole(members) else np.float64
    return ObjectAxis(members, np.fromiter(members, kind, len(members)), properties)


def as_variable(given: Any) -> Variable:
    """A variable, or the Real that a (low, high) pair stands for."""
    if isinstance(given, Variable):
        return given
    listed = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(listed, tuple | list) and len(listed) == 2:
        return Real(*listed)
    raise TypeError(
        "expected a (low, high) pair, Real, Integer, Discrete, Choice or Catalogue, "
        f"got {shown(given)}"
    )


def make_axis(variable: Variable) -> Axis:
    match variable:
        case Real():
            return _real(variable)
        case Integer():
            return _integer(variable)
        case Discrete():
            return _discrete(variable)
        case Choice():
            return _objects(_members("options", variable.options))
        case Catalogue():
            return _objects(*arrange(_members("rows", records(variable.rows)), variable.order_by))
