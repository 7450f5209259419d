"""The kinds of design variable.

They are plain descriptions. A Problem checks them, because only it can name the one at fault.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import Any

from .sizes import MAX_SET_SIZE


def _snapshot(items: Iterable[Any]) -> Iterable[Any]:
    """Lets one variable serve many problems, even if it was given a generator or a live list."""
    if isinstance(items, set | frozenset):
        return tuple(sorted(items, key=repr))  # a set's own order differs between processes
    if isinstance(items, list | Iterator):
        return tuple(islice(items, MAX_SET_SIZE + 1))
    return items


@dataclass(frozen=True)
class Real:
    """A number from `low` to `high`.

    With `step` it is one of low, low + step, ... With `log` every decade is searched alike.
    """

    low: float
    high: float
    _: KW_ONLY
    step: float | None = None
    log: bool = False


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int


@dataclass(frozen=True)
class Discrete:
    """One of a set of numbers, searched in increasing order."""

    values: Iterable[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _snapshot(self.values))


@dataclass(frozen=True)
class Choice:
    """One of a set of objects that have no order."""

    options: Iterable[Any]

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", _snapshot(self.options))


@dataclass(frozen=True)
class Catalogue:
    """One row of a table: mappings, dataclasses, tuples or a DataFrame.

    Rows with similar numbers are neighbours. `order_by` narrows that to one column, several
    columns, or the number that a function of the row returns.
    """

    rows: Iterable[Any]
    _: KW_ONLY
    order_by: str | Sequence[str] | Callable[[Any], float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", _snapshot(self.rows))


Variable = Real | Integer | Discrete | Choice | Catalogue
