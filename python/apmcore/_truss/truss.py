"""The public `Truss`: a description to analyse and to size."""

import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._checks import shown
from .._define.native import NativeFunction
from .._define.problem import Problem
from . import entries
from .analysis import Analysis
from .areas import areas_by_group
from .file import read_description
from .limits import Checks
from .stability import explain_mechanism
from .structure import Floats, Structure


class Truss(Structure):
    """A planar or spatial pin-jointed structure. The arguments are the tables of a truss file.

    Args:
        nodes: Coordinates by name. Here and below, a list is numbered from 1.
        members: The two end nodes, by name.
        supports: By node, "pinned" or the directions held, such as "y".
        loads: By load case, the force on each loaded node.
        material: `elastic_modulus` and `density`.
        groups: By name, members that share an area. Any other member is sized on its own.
        limits: `stress`, or `tension` and `compression`; `displacement`; `buckling`.
        areas: `min` and `max`, or a `catalogue`.
        name: For tables and reports.
        units: A label for reports. Any consistent units will do, and none is converted.
    """

    def __init__(
        self,
        *,
        nodes: object,
        members: object,
        supports: object,
        loads: object,
        material: object,
        groups: object = None,
        limits: object = None,
        areas: object = None,
        name: object = "truss",
        units: object = "",
    ) -> None:
        self.name, self.units = _label("name", name) or "truss", _label("units", units)
        super().__init__(nodes, members, supports, loads, material, groups)
        self._choices = areas_by_group(areas, self._groups)
        self._checks = Checks(self, limits, self._choices)
        if len(motion := self._model.mechanism()):
            raise ValueError(explain_mechanism(self, motion.reshape(self.coordinates.shape)))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Truss":
        """Reads a TOML or JSON truss file. Any fault in it raises ValueError."""
        file = Path(path)
        try:
            return cls(**{"name": file.stem, **read_description(file)})
        except (TypeError, ValueError) as error:
            raise ValueError(f"{file}: {error}") from None

    def __repr__(self) -> str:
        return (
            f"<Truss {self.name!r}: nodes {len(self.node_names)}, members {len(self.member_names)}"
            f", groups {len(self.group_names)}, load cases {len(self.load_case_names)}>"
        )

    def __setattr__(self, name: str, value: object) -> None:
        if "_checks" in vars(self):
            raise AttributeError(f"a Truss is read-only; make a new one with another {name}")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_model"}

    def analyze(self, areas: object) -> Analysis:
        """The response to every load case.

        `areas` has one area for each of `group_names`, in order or by name, or is one number for
        all. They need not be among those allowed for sizing.
        """
        values = self._group_areas(areas)
        weight, _, _ = solved = self._model.analyze(values)
        if not math.isfinite(weight):
            raise ValueError(
                f"the truss cannot be analysed in double precision with areas from {values.min():g}"
                f" to {values.max():g}: its stiffnesses are too far apart"
            )
        return Analysis(self, self._checks, self._choices, values, solved)

    def problem(self, *, best_known: float | None = None) -> Problem:
        """The search for the lightest areas, one variable for each of `group_names`."""
        variables = []
        for group, choices in zip(self.group_names, self._choices, strict=True):
            if choices is None:
                raise ValueError(
                    f"sizing needs 'areas', with 'min' and 'max' or a 'catalogue'; "
                    f"there are none for {group!r}"
                )
            variables.append(choices.variable)
        if not (names := tuple(self._checks.names())):
            raise ValueError("sizing needs 'limits' on stress, displacement or buckling")
        function = TrussFunction(self._fresh_model, names, self.group_names, self)
        return Problem(function, variables, name=self.name, best_known=best_known)

    @cached_property
    def _model(self) -> _core.TrussModel:
        return _core.TrussModel(
            coordinates=self.coordinates,
            fixed=self.fixed,
            members=self.member_nodes,
            groups=self.member_groups,
            loads=self.loads,
            modulus=self.elastic_modulus,
            density=self.density,
            limits=self._checks.limits,
            buckling=self._checks.buckling,
            families=self._checks.families,
        )

    def _fresh_model(self) -> _core.Model:
        return self._model.clone()

    def _group_areas(self, areas: object) -> Floats:
        groups = self.group_names
        if isinstance(areas, numbers.Real):
            return np.full(len(groups), entries.size("areas", areas))
        if isinstance(areas, Mapping):
            given = entries.Names("group", groups).entries("areas", areas)
            if missing := [name for index, name in enumerate(groups) if index not in given]:
                raise ValueError(f"areas has no entry for {shown(missing)}")
            areas = [given[index] for index in range(len(groups))]
        values = np.asarray(areas)
        if values.shape != (len(groups),):
            raise ValueError(
                f"areas must hold {len(groups)} numbers, one for each of the groups "
                f"{shown(groups)}, got {shown(areas)}"
            )
        numeric = values.dtype.kind in "fiu"
        if not (numeric and values.min() >= entries.SMALLEST and values.max() <= entries.LARGEST):
            for group, value in zip(groups, np.asarray(areas, object), strict=True):
                entries.size(f"the area of group {group!r}", value)
        return values.astype(float)


@dataclass(frozen=True, eq=False)
class TrussFunction(NativeFunction):
    """The function of a truss's problem, which leads back to the truss."""

    truss: Truss


def _label(key: str, value: object) -> str:
    if not isinstance(value, str | None):
        raise TypeError(f"{key} must be text, got {shown(value)}")
    return "".join(character if character.isprintable() else " " for character in value or "")
