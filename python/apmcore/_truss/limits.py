"""A truss's limits, as the tables of checks that the core evaluates and a name for each."""

import math
from collections.abc import Mapping

import numpy as np

from . import entries
from .areas import Areas
from .entries import AXES, Names
from .structure import Floats, Indices, Structure

_SIGNS = {"tension": 1, "compression": -1, "stress": 0}
_WORDS = {1: "tension", -1: "compression", 0: "tension or compression"}


class Checks:
    """Each check reads one number of the core's state: for each load case in turn, the members'
    stresses and then the nodes' displacements. The responses are `limits`, then `buckling`."""

    def __init__(self, structure: Structure, limits: object, areas: list[Areas | None]) -> None:
        given = entries.table(
            "limits", {} if limits is None else limits, (*_SIGNS, "displacement", "buckling")
        )
        self._structure = structure
        self._members = len(structure.member_names)
        self._case_size = self._members + structure.coordinates.size
        self.limits = np.vstack([self._stress_rows(given), self._displacement_rows(given)])
        self.buckling: Floats = np.empty((0, 4))
        self.families: list[list[tuple[float, float]]] = []
        if (buckling := given.get("buckling", False)) is not False:
            self._add_buckling({} if buckling is True else buckling, areas)

    def places(self) -> tuple[Indices, Indices]:
        """Each check's load case and its place in that case's state, a member's index if low."""
        sources = np.concatenate([self.limits[:, 0], self.buckling[:, 0]]).astype(np.intp)
        return np.divmod(sources, self._case_size)

    def names(self) -> list[str]:
        structure = self._structure
        words = [_WORDS[sign] for sign in self.limits[:, 1].astype(int).tolist()]
        words += ["buckling"] * len(self.buckling)
        cases, places = self.places()
        names = []
        for case, place, word in zip(cases.tolist(), places.tolist(), words, strict=True):
            if place < self._members:
                subject = f"member {structure.member_names[place]}"
            else:
                node, axis = divmod(place - self._members, structure.dimension)
                subject, word = f"node {structure.node_names[node]}", f"{AXES[axis]} displacement"
            names.append(f"{subject}, load case {structure.load_case_names[case]}, {word}")
        return names

    def _in_every_case(self, rows: Floats) -> Floats:
        cases = len(self._structure.load_case_names)
        repeated = np.tile(rows, (cases, 1))
        repeated[:, 0] += np.repeat(np.arange(cases) * self._case_size, len(rows))
        return repeated

    def _stress_rows(self, given: dict[str, object]) -> Floats:
        shared = _stress_limits("limits", given, {})
        rows = []
        for name, members, settings in self._structure._groups:
            limits = _stress_limits(f"groups.{name}", settings, shared)
            if len(limits) == 1 and 0 not in limits:
                (sign,) = limits
                raise ValueError(
                    f"member {self._structure.member_names[members[0]]!r} has a {_WORDS[sign]} "
                    f"limit but no {_WORDS[-sign]} limit; give both, or 'stress' for one value"
                )
            rows += [(member, *limit) for member in members for limit in limits.items()]
        rows.sort(key=lambda row: (row[0], -row[1]))
        return self._in_every_case(np.array(rows, float).reshape(-1, 3))

    def _displacement_rows(self, given: dict[str, object]) -> Floats:
        structure, where = self._structure, "limits.displacement"
        nodes = Names("node", structure.node_names)
        cases = Names("load case", structure.load_case_names)
        tightest = np.full(structure.loads.shape, np.inf)
        rules = entries.one_or_more(where, given["displacement"]) if "displacement" in given else []
        for entry in rules:
            rule = entries.table(
                where,
                entry if isinstance(entry, Mapping) or len(rules) > 1 else {"max": entry},
                ("max", "nodes", "directions", "load_cases"),
                required=["max"],
            )
            chosen = [list(range(size)) for size in structure.loads.shape]
            if "load_cases" in rule:
                chosen[0] = cases.indices(f"{where}.load_cases", rule["load_cases"])
            if "nodes" in rule:
                chosen[1] = nodes.indices(f"{where}.nodes", rule["nodes"])
            if "directions" in rule:
                chosen[2] = entries.directions(
                    f"{where}.directions", rule["directions"], structure.dimension
                )
            cells = np.ix_(*chosen)
            if structure.fixed[cells[1:]].all():
                raise ValueError(f"{where} limits only directions that supports hold: {rule}")
            limit = entries.size(f"{where}.max", rule["max"])
            tightest[cells] = np.minimum(tightest[cells], limit)

        case, node, axis = np.nonzero(np.isfinite(tightest) & ~structure.fixed)
        sources = case * self._case_size + self._members + node * structure.dimension + axis
        return np.column_stack([sources, np.zeros(len(sources)), tightest[case, node, axis]])

    def _add_buckling(self, buckling: object, areas: list[Areas | None]) -> None:
        structure, where = self._structure, "limits.buckling"
        keys = ("inertia_factor", "effective_length_factor", "safety_factor")
        given = {
            key: entries.size(f"{where}.{key}", value)
            for key, value in entries.table(where, buckling, keys).items()
        }
        families = {family: index for index, family in enumerate(dict.fromkeys(areas))}
        self.families = [_inertia_factors(each, given.get("inertia_factor")) for each in families]

        # Euler's critical stress is this coefficient times I / A.
        lengths = given.get("effective_length_factor", 1) * structure.lengths
        modulus = structure.elastic_modulus / given.get("safety_factor", 1)
        coefficients = math.pi**2 * modulus / lengths**2
        groups = structure.member_groups
        family = np.array([families[each] for each in areas])[groups]
        rows = np.column_stack([np.arange(self._members), groups, family, coefficients])
        self.buckling = self._in_every_case(rows)


def _stress_limits(
    where: str, given: dict[str, object], inherited: dict[int, float]
) -> dict[int, float]:
    """The limits in force, by sign: 1 for tension, -1 for compression, 0 for both."""
    own = {
        sign: entries.size(f"{where}.{key}", given[key])
        for key, sign in _SIGNS.items()
        if key in given
    }
    if not own:
        return inherited
    if 0 in own:
        if len(own) > 1:
            raise ValueError(f"{where} takes 'stress', or 'tension' and 'compression', not both")
        return own
    return (dict.fromkeys((1, -1), inherited[0]) if 0 in inherited else inherited) | own


def _inertia_factors(areas: Areas | None, default: float | None) -> list[tuple[float, float]]:
    """I / A² from each area upwards."""
    sections = areas.sections.values() if areas and areas.sections else [(0.0, None, None)]
    factors = []
    for area, name, inertia in sections:
        factor = default if inertia is None else inertia / area / area
        if factor is None:
            lacking = f"; section {name!r} has none" if name else ""
            raise ValueError(
                "limits.buckling needs 'inertia_factor' (I / A², 0.0796 for a solid round bar) "
                f"or an 'inertia' for every section{lacking}"
            )
        factors.append((area, factor))
    return factors
