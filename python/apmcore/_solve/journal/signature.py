"""What makes two problems the same for a journal."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from ..._checks import shown
from ..._define.axes import Axis, NumberAxis
from ..._define.constraints import Declared, Limit
from ..._define.problem import Problem
from .objects import to_json

Signature = dict[str, Any]


def signature(problem: Problem) -> Signature:
    space = problem._space
    # One catalogue often serves many members, and is described once.
    described = {axis: _variable(axis) for axis in set(space.axes)}
    pairs = zip(space.names, space.axes, strict=True)
    return {
        "name": problem.name,
        "maximize": problem.maximize,
        "variables": [{"name": name, **described[axis]} for name, axis in pairs],
        "constraints": _constraints(problem.constraints),
    }


def _variable(axis: Axis) -> dict[str, Any]:
    if not isinstance(axis, NumberAxis):
        return {"options": to_json(list(axis.objects))}
    if axis.table:
        return {"values": list(axis.table)}
    count = {"count": axis.grid.size} if axis.grid else {}
    return {"low": axis.low, "high": axis.high, **count}


def _constraints(declared: Declared | None) -> Any:
    if declared is None:
        return None
    if isinstance(declared, Limit):
        return to_json(
            {"lower": declared.lower, "upper": declared.upper, "tol": declared.tolerance}
        )
    if isinstance(declared, Mapping):
        return [{"name": name, **_constraints(limit)} for name, limit in declared.items()]
    return [_constraints(limit) for limit in declared]


def difference(stored: Signature, current: Signature) -> str | None:
    """The first thing that differs, in words."""
    for key, now in current.items():
        before = stored.get(key)
        if isinstance(before, list) and isinstance(now, list):
            for position, (old, new) in enumerate(zip_longest(before, now)):
                if old != new:
                    return f"{key}[{position}] was {_brief(old)} and is now {_brief(new)}"
        elif before != now:
            return f"{key} was {_brief(before)} and is now {_brief(now)}"
    return None


def _brief(item: Any) -> str:
    if isinstance(item, dict):
        return "(" + ", ".join(f"{key}={shown(value)}" for key, value in item.items()) + ")"
    return shown(item)
