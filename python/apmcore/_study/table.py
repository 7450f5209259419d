"""A table ready to be written in any format, and the wording of its numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

MISSING = "-"
_NUMBER_WIDTH = 10


@dataclass(frozen=True)
class Table:
    """Cells are plain text; each format escapes them in its own way.

    `align` has an "l" or an "r" for each column. The first column of a `grouped` table becomes
    a heading over its rows where space is short. Rows in `quoted` are not our own figures.
    """

    title: str
    headings: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    grouped: bool = False
    quoted: range = range(0)


def number(value: float | None, digits: int = 8) -> str:
    """As many significant digits, up to `digits`, as fit a column of an 80-column table."""
    if value is None:
        return MISSING
    while len(f"{abs(value):#.{digits}g}") > _NUMBER_WIDTH:
        digits -= 1
    return f"{value + 0.0:#.{digits}g}".removesuffix(".")


def spread(value: float | None) -> str:
    if value is None:
        return MISSING
    return f"{value:.2e}" if value else "0"


def count(value: float | None) -> str:
    if value is None:
        return MISSING
    return f"{value:,.0f}" if math.isfinite(value) else "inf"


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else "1.0 s"
    return f"{seconds:,.1f} s"


def probability(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1e}"


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def printable(text: str) -> str:
    """Spells out line breaks and control characters, which would act instead of being read."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
