"""The areas that a group of members may take."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .._define.variables import Discrete, Real
from . import entries
from .structure import Group


class Section(NamedTuple):
    area: float
    name: str | None = None
    inertia: float | None = None


@dataclass(frozen=True, eq=False)
class Areas:
    """A design variable and, for a catalogue, its sections by rising area."""

    variable: Real | Discrete
    sections: dict[float, Section]


def areas_by_group(areas: object, groups: list[Group]) -> list[Areas | None]:
    shared = None if areas is None else _read("areas", areas)
    return [
        _read(f"groups.{name}.areas", settings["areas"]) if "areas" in settings else shared
        for name, _, settings in groups
    ]


def _read(where: str, value: object) -> Areas:
    if isinstance(value, numbers.Real):
        return _catalogue([Section(entries.size(where, value))])
    given = entries.table(where, value, ("min", "max", "catalogue"))
    if set(given) == {"catalogue"}:
        return _catalogue(_read_sections(f"{where}.catalogue", given["catalogue"]))
    if set(given) != {"min", "max"}:
        raise ValueError(
            f"{where} needs either 'min' and 'max' or 'catalogue', got {list(given) or 'nothing'}"
        )
    low, high = (entries.size(f"{where}.{key}", given[key]) for key in ("min", "max"))
    if low > high:
        raise ValueError(f"{where}.min must not exceed max, got {low} and {high}")
    return Areas(Real(low, high), {})


def _read_sections(where: str, value: object) -> list[Section]:
    sections = []
    for name, entry in entries.named(where, value).items():
        place = f"section {name!r} in {where}"
        properties = entry if isinstance(entry, Mapping) else {"area": entry}
        given = entries.table(place, properties, ("area", "inertia"), required=["area"])
        sizes = {key: entries.size(f"the {key} of {place}", x) for key, x in given.items()}
        label = name if isinstance(value, Mapping) else None
        sections.append(Section(sizes["area"], label, sizes.get("inertia")))
    return sections


def _catalogue(sections: list[Section]) -> Areas:
    # Of two sections with one area, the stiffer is never worse.
    by_area: dict[float, Section] = {}
    for section in sorted(sections, key=lambda section: (section.area, -(section.inertia or 0))):
        by_area.setdefault(section.area, section)
    return Areas(Discrete(list(by_area)), by_area)
