"""`apmcore list`."""

from argparse import Namespace
from typing import Any

from .._define.native import NativeFunction
from .._define.registry import get_problem, list_problems
from .._study.table import MISSING, Table, count
from . import DONE
from .output import show, show_json


def run_list(options: Namespace) -> int:
    problems = [_described(name) for name in list_problems()]
    if options.json:
        show_json(problems)
        return DONE
    rows = [
        [row["name"], count(row["variables"]), count(row["constraints"]), _known(row)]
        for row in problems
    ]
    show([Table("", ("Problem", "Variables", "Constraints", "Best known"), "lrrr", rows)])
    return DONE


def _known(row: dict[str, Any]) -> str:
    return MISSING if row["best_known"] is None else f"{row['best_known']:.10g}"


def _described(name: str) -> dict[str, Any]:
    problem = get_problem(name)
    native = problem.function if isinstance(problem.function, NativeFunction) else None
    return {
        "name": name,
        "variables": len(problem.variables),
        "constraints": len(native.constraint_names) if native else None,
        "best_known": problem.best_known,
    }
