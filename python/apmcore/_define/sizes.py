"""The stated limits on a problem's size."""

from collections.abc import Iterable, Sized
from itertools import islice
from typing import TypeVar

MAX_VARIABLES = 10_000
MAX_CONSTRAINTS = 100_000
MAX_SET_SIZE = 1_000_000
# Past this, neighbouring values of a stepped or integer variable are the same float.
MAX_STEPS = 2**52

T = TypeVar("T")


def check_size(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise ValueError(f"too many {what}: the limit is {limit:,}")


def bounded(what: str, items: Iterable[T], limit: int) -> tuple[T, ...]:
    """The items, refused without reading them all when there are more than `limit`."""
    if isinstance(items, Sized) and not isinstance(items, range):  # len(range) can overflow
        check_size(what, len(items), limit)
    taken = tuple(islice(items, limit + 1))
    check_size(what, len(taken), limit)
    return taken
