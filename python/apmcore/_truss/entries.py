"""Reads the tables, lists and names of a truss description, saying where anything is wrong."""

import difflib
import numbers
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from .._checks import finite_number, positive_number, shown

AXES = "xyz"

# Wide enough for any units, and narrow enough that no stiffness overflows.
SMALLEST, LARGEST = 1e-30, 1e30

# Words that people reach for and that no comparison of spellings would match.
_SYNONYMS = {
    "e": "elastic_modulus",
    "youngs_modulus": "elastic_modulus",
    "rho": "density",
    "bars": "members",
    "elements": "members",
    "joints": "nodes",
    "forces": "loads",
    "load_cases": "loads",
    "deflection": "displacement",
    "sections": "catalogue",
    "minimum": "min",
    "maximum": "max",
}


def _suggestion(word: str, known: Iterable[str]) -> str:
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""


def table(
    where: str, value: object, known: Collection[str], required: Collection[str] = ()
) -> dict[str, object]:
    """A table with fixed keys, which match in any letter case and with `-` or a space for `_`."""
    if not isinstance(value, Mapping):
        raise TypeError(f"{where} must be a table of {', '.join(known)}, got {shown(value)}")
    entries = {}
    for typed, entry in value.items():
        key = re.sub(r"[\s-]+", "_", str(typed).strip().casefold())
        if key not in known:
            hint = _suggestion(key, known) or _suggestion(_SYNONYMS.get(key, ""), known) or "."
            raise ValueError(
                f"unknown key {shown(typed)} in {where}{hint} The keys there are {', '.join(known)}"
            )
        if key in entries:
            raise ValueError(f"{where} gives {key!r} twice")
        entries[key] = entry
    for key in required:
        if key not in entries:
            raise ValueError(f"{where} needs {key!r}")
    return entries


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def items(where: str, value: object) -> list[object]:
    """A list that is not empty."""
    if not (is_list(value) and isinstance(value, Iterable)):
        raise TypeError(f"{where} must be a list, got {shown(value)}")
    if not (listed := list(value)):
        raise ValueError(f"{where} must not be empty")
    return listed


def one_or_more(where: str, value: object) -> list[object]:
    return items(where, value) if is_list(value) else [value]


def name(where: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise TypeError(f"a name in {where} must be text or a whole number, got {shown(value)}")
    text = " ".join(unicodedata.normalize("NFC", str(value)).split())
    if not (text and text.isprintable()):
        raise ValueError(f"a name in {where} must be printable text, got {shown(value)}")
    return text


def named(where: str, value: object) -> dict[str, object]:
    """A table whose keys the user chose, or a list, whose entries are numbered from 1."""
    if is_list(value):
        return {str(i): entry for i, entry in enumerate(items(where, value), start=1)}
    if not isinstance(value, Mapping):
        raise TypeError(f"{where} must be a table of names or a list, got {shown(value)}")
    if not value:
        raise ValueError(f"{where} must not be empty")
    entries = {}
    for typed, entry in value.items():
        if (key := name(where, typed)) in entries:
            raise ValueError(f"{where} gives {key!r} twice")
        entries[key] = entry
    return entries


def number(where: str, value: object, low: float = -LARGEST) -> float:
    if isinstance(value, str):
        raise TypeError(f"{where} must be a number with no quotes or unit, got {shown(value)}")
    found = positive_number(where, value) if low > 0 else finite_number(where, value)
    if not low <= found <= LARGEST:
        raise ValueError(f"{where} must be from {low:g} to {LARGEST:g}, got {shown(value)}")
    return found


def size(where: str, value: object) -> float:
    """An area, a modulus, a limit or the like."""
    return number(where, value, SMALLEST)


def vector(where: str, value: object, dimension: int) -> list[float]:
    components = items(where, value)
    if len(components) != dimension:
        hint = " (decimals take a point, not a comma)" if len(components) > dimension else ""
        raise ValueError(
            f"{where} must be [{', '.join(AXES[:dimension])}] in this truss, "
            f"got {shown(value)}{hint}"
        )
    return [number(f"{axis} of {where}", x) for axis, x in zip(AXES, components, strict=False)]


def directions(where: str, value: object, dimension: int) -> list[int]:
    """The axes in text such as "xy" or a list such as ["x", "y"]."""
    axes = AXES[:dimension]
    letters = re.sub(r"[\s,]", "", "".join(map(str, one_or_more(where, value)))).lower()
    if not letters or set(letters) - set(axes) or len(set(letters)) < len(letters):
        raise ValueError(
            f"{where} must be directions out of {', '.join(axes)}, such as 'y' or {axes!r}, "
            f"got {shown(value)}"
        )
    return [axes.index(letter) for letter in letters]


class Names:
    """Finds nodes, members and the like by name: as spelt, or else in any letter case."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self._kind = kind
        self._indices = {name: i for i, name in enumerate(names)}
        self._spellings: dict[str, list[str]] = {}
        for name in self._indices:
            self._spellings.setdefault(name.casefold(), []).append(name)

    def index(self, where: str, value: object) -> int:
        text = name(where, value)
        if text in self._indices:
            return self._indices[text]
        matches = self._spellings.get(text.casefold(), [])
        if len(matches) == 1:
            return self._indices[matches[0]]
        if matches:
            choices = " or ".join(map(repr, matches))
            raise ValueError(f"{where} names {self._kind} {text!r}, which could be {choices}")
        hint = "; numbering starts at 1" if text == "0" and "1" in self._indices else ""
        hint = hint or _suggestion(text, self._indices)
        raise ValueError(f"{where} names an unknown {self._kind} {text!r}{hint}")

    def indices(self, where: str, value: object) -> list[int]:
        return [self.index(where, entry) for entry in one_or_more(where, value)]

    def entries(self, where: str, value: object) -> dict[int, object]:
        """A table keyed by these names, by index."""
        if not isinstance(value, Mapping):
            raise TypeError(f"{where} must be a table of {self._kind} names, got {shown(value)}")
        entries = {}
        for typed, entry in value.items():
            if (index := self.index(where, typed)) in entries:
                raise ValueError(f"{where} gives {self._kind} {shown(typed)} twice")
            entries[index] = entry
        return entries
