"""A truss's geometry, supports, loads, groups and material, checked and held as arrays."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import shown
from . import entries
from .entries import Names

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_MAX_RESULTS = 10_000_000
_GROUP_KEYS = ("members", "areas", "stress", "tension", "compression")


class Group(NamedTuple):
    """Members that share an area. `settings` override the truss's areas and stress limits."""

    name: str
    members: list[int]
    settings: dict[str, object]


class Structure:
    """What an analysis needs apart from the areas."""

    def __init__(
        self,
        nodes: object,
        members: object,
        supports: object,
        loads: object,
        material: object,
        groups: object,
    ) -> None:
        self.node_names, self.coordinates = _read_nodes(nodes)
        known_nodes = Names("node", self.node_names)
        self.member_names, self.member_nodes = _read_members(members, known_nodes)
        self.lengths = self._measure_members()
        self.fixed = self._read_supports(supports, known_nodes)
        self.loads: Floats
        self.load_case_names, self.loads = self._read_loads(loads, known_nodes)

        keys = ("elastic_modulus", "density")
        given = entries.table("material", material, keys, required=keys)
        self.elastic_modulus, self.density = (
            entries.size(f"material.{key}", given[key]) for key in keys
        )

        self._groups = _read_groups(groups, self.member_names)
        self.group_names = tuple(group.name for group in self._groups)
        self.member_groups: Indices = np.empty(len(self.member_names), np.intp)
        for index, group in enumerate(self._groups):
            self.member_groups[group.members] = index

        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @property
    def dimension(self) -> int:
        return int(self.coordinates.shape[1])

    def _spans(self) -> Floats:
        start, end = self.member_nodes.T
        return np.asarray(self.coordinates[end] - self.coordinates[start])

    def _measure_members(self) -> Floats:
        lengths: Floats = np.linalg.norm(self._spans(), axis=1)
        # Ends that differ only by rounding are the same point.
        if lengths.min() <= max(1e-12 * lengths.max(), entries.SMALLEST):
            member = lengths.argmin()
            start, end = (self.node_names[node] for node in self.member_nodes[member])
            raise ValueError(
                f"member {self.member_names[member]!r} has zero length: "
                f"its ends, nodes {start!r} and {end!r}, are at the same point"
            )
        return lengths

    def _read_supports(self, supports: object, nodes: Names) -> NDArray[np.bool_]:
        fixed = np.zeros(self.coordinates.shape, bool)
        for node, held in nodes.entries("supports", supports).items():
            if isinstance(held, str) and held.strip().lower() in ("pinned", "pin", "fixed"):
                fixed[node] = True
            else:
                where = f"the support at node {self.node_names[node]!r}, unless 'pinned',"
                fixed[node, entries.directions(where, held, self.dimension)] = True
        if not fixed.any():
            raise ValueError(
                f'the truss has no supports; give some, such as {self.node_names[0]} = "pinned"'
            )
        return fixed

    def _read_loads(self, loads: object, nodes: Names) -> tuple[tuple[str, ...], Floats]:
        cases = entries.named("loads", loads)
        if isinstance(loads, Mapping) and all(map(entries.is_list, cases.values())):
            cases = {"1": loads}
        if len(cases) * (len(self.lengths) + self.coordinates.size) > _MAX_RESULTS:
            raise ValueError(
                f"the truss is too large: its {len(cases):,} load cases would give over "
                f"{_MAX_RESULTS:,} stresses and displacements"
            )
        forces = np.zeros((len(cases), *self.coordinates.shape))
        for index, (case, applied) in enumerate(cases.items()):
            for node, force in nodes.entries(f"load case {case!r}", applied).items():
                where = f"the load on node {self.node_names[node]!r} in load case {case!r}"
                forces[index, node] = entries.vector(where, force, self.dimension)
        return tuple(cases), forces


def _read_nodes(nodes: object) -> tuple[tuple[str, ...], Floats]:
    points = entries.named("nodes", nodes)
    sizes = Counter(len(entries.items(f"node {name!r}", point)) for name, point in points.items())
    dimension = 3 if sizes[3] > sizes[2] else 2
    rows = [entries.vector(f"node {name!r}", point, dimension) for name, point in points.items()]
    return tuple(points), np.array(rows)


def _read_members(members: object, nodes: Names) -> tuple[tuple[str, ...], Indices]:
    bars = entries.named("members", members)
    rows = []
    for name, ends in bars.items():
        where = f"member {name!r}"
        if not entries.is_list(ends) or len(row := nodes.indices(where, ends)) != 2:
            raise ValueError(f"{where} must be a list of two nodes, got {shown(ends)}")
        rows.append(row)
    return tuple(bars), np.array(rows, np.intp)


def _read_groups(groups: object, member_names: tuple[str, ...]) -> list[Group]:
    """The groups as given, followed by a group of its own for each member left over."""
    known_members = Names("member", member_names)
    owners: dict[int, str] = {}
    found = []
    none = groups is None or (isinstance(groups, Mapping) and not groups)
    for name, entry in ({} if none else entries.named("groups", groups)).items():
        where = f"group {name!r}"
        given = {"members": entry} if entries.is_list(entry) else entry
        settings = entries.table(where, given, _GROUP_KEYS, required=["members"])
        members = known_members.indices(where, settings.pop("members"))
        for member in members:
            if member in owners:
                raise ValueError(
                    f"member {member_names[member]!r} is listed in group {owners[member]!r} "
                    f"and again in {where}"
                )
            owners[member] = name
        found.append(Group(name, members, settings))

    taken = set(owners.values())
    for member, name in enumerate(member_names):
        if member not in owners:
            while name in taken:
                name = f"member {name}"
            taken.add(name)
            found.append(Group(name, [member], {}))
    return found
