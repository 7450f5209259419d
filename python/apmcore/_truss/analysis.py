"""The response of a truss with given areas."""

from functools import cached_property

import numpy as np

from .areas import Areas
from .limits import Checks
from .structure import Floats, Indices, Structure


class Analysis:
    """What `Truss.analyze` returns. Arrays follow the truss's order of cases, members and nodes.

    Attributes:
        weight: Density times volume.
        areas: By member.
        forces, stresses: By load case and member; tension is positive.
        displacements, reactions: By load case, node and direction.
        utilization: By member, its largest share of a stress or buckling limit.
        feasible: Whether every limit holds, those on displacements included.
    """

    def __init__(
        self,
        structure: Structure,
        checks: Checks,
        choices: list[Areas | None],
        areas: Floats,
        solved: tuple[float, Floats, Floats],
    ) -> None:
        self._structure, self._checks, self._choices = structure, checks, choices
        self.weight, self._responses, state = solved
        self.areas: Floats = areas[structure.member_groups]
        self.stresses, displacements = np.hsplit(
            state.reshape(len(structure.loads), -1), [len(self.areas)]
        )
        self.displacements: Floats = displacements.reshape(structure.loads.shape) + 0.0  # no -0.0
        self.forces: Floats = self.stresses * self.areas
        self.feasible = bool((self._responses <= 0).all())

    def __repr__(self) -> str:
        return f"<Analysis: weight {self.weight:.7g}, {'' if self.feasible else 'in'}feasible>"

    @cached_property
    def reactions(self) -> Floats:
        structure = self._structure
        pulls = (self.forces / structure.lengths)[..., None] * structure._spans()
        unbalanced = structure.loads.copy()
        start, end = structure.member_nodes.T
        for forces, pull in zip(unbalanced, pulls, strict=True):
            np.add.at(forces, start, pull)
            np.subtract.at(forces, end, pull)
        return np.where(structure.fixed, 0.0 - unbalanced, 0.0)

    @cached_property
    def utilization(self) -> Floats:
        return np.asarray(self._shares.max(axis=(0, 1)))

    @cached_property
    def _shares(self) -> Floats:
        """The share of each limit in use: for stress and for buckling, by case and member."""
        cases, places = self._checks.places()
        kinds: Indices = (np.arange(len(cases)) >= len(self._checks.limits)).astype(np.intp)
        on_member = places < len(self.areas)
        shares = np.zeros((2, *self.stresses.shape))
        cells = kinds[on_member], cases[on_member], places[on_member]
        np.maximum.at(shares, cells, self._responses[on_member] + 1)
        return shares

    def schedule(self) -> list[dict[str, str | float | None]]:
        """One row a member, with its force and stress in the load case that governs it."""
        return [self._row(member) for member in range(len(self.areas))]

    def _row(self, member: int) -> dict[str, str | float | None]:
        structure, shares = self._structure, self._shares[..., member]
        buckles, case = divmod(int(shares.argmax()), shares.shape[1])
        if not shares.any():
            case = int(np.abs(self.forces[:, member]).argmax())
        force = float(self.forces[case, member])
        area, length = float(self.areas[member]), float(structure.lengths[member])
        group = structure.member_groups[member]
        choices = self._choices[group]
        section = choices.sections.get(area) if choices else None
        start, end = structure.member_nodes[member]
        return {
            "member": structure.member_names[member],
            "start": structure.node_names[start],
            "end": structure.node_names[end],
            "group": structure.group_names[group],
            "section": section.name if section else None,
            "length": length,
            "area": area,
            "weight": structure.density * area * length,
            "force": force,
            "stress": float(self.stresses[case, member]),
            "utilization": float(self.utilization[member]),
            "load_case": structure.load_case_names[case],
            "check": "buckling" if buckles else "compression" if force < 0 else "tension",
        }
