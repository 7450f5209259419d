"""A result as tables, with a truss's member schedule."""

from typing import Any

from .._define.problem import Problem
from .._solve import wording
from .._solve.result import Result
from .._study.table import MISSING, Table
from .._truss.truss import Truss, TrussFunction

# Heading, alignment and format, by key of `Analysis.schedule`.
_COLUMNS = {
    "member": ("Member", "l", ""),
    "start": ("From", "l", ""),
    "end": ("To", "l", ""),
    "group": ("Group", "l", ""),
    "section": ("Section", "l", ""),
    "area": ("Area", "r", ".6g"),
    "length": ("Length", "r", ".5g"),
    "weight": ("Weight", "r", ".5g"),
    "force": ("Force", "r", ".6g"),
    "stress": ("Stress", "r", ".5g"),
    "utilization": ("Ratio", "r", ".3f"),
    "check": ("Check", "l", ""),
    "load_case": ("Load case", "l", ""),
}
_SIZES = ("member", "start", "end", "group", "section", "area", "length", "weight")
_CHECKS = ("member", "force", "stress", "utilization", "check", "load_case")


def sized_truss(problem: Problem | None, result: Result | None) -> Truss | None:
    """The truss behind a problem, if there is one and `result` holds areas it can be given."""
    if problem is None or result is None or result.failures == result.nfev:
        return None
    return problem.function.truss if isinstance(problem.function, TrussFunction) else None


def result_tables(result: Result, problem: Problem | None, *, narrow: bool) -> list[Table]:
    """The design, its constraints and its outputs; then the schedule, if it is a truss."""
    tables = [
        Table("", header, "lrrrl" if "Margin" in header else "l" * len(header), rows)
        for header, rows in wording.tables(result)
    ]
    truss = sized_truss(problem, result)
    return tables + (_schedule(truss, result, narrow) if truss else [])


def _schedule(truss: Truss, result: Result, narrow: bool) -> list[Table]:
    """One table, or for a terminal two: the sizes, then the checks."""
    members: list[dict[str, Any]] = truss.analyze(result.x).schedule()

    def table(title: str, keys: tuple[str, ...], *notes: str) -> Table:
        keys = tuple(key for key in keys if any(row[key] is not None for row in members))
        headings, sides, formats = zip(*(_COLUMNS[key] for key in keys), strict=True)
        rows = [list(map(_cell, map(row.get, keys), formats)) for row in members]
        return Table(title, headings, "".join(sides), rows, notes)

    title = f"Member schedule ({truss.units})" if truss.units else "Member schedule"
    note = "Tension is positive. Ratio: the share of the limit used in the governing case."
    if narrow:
        return [table(title, _SIZES), table("Member checks", _CHECKS, note)]
    return [table(title, tuple(_COLUMNS), note)]


def _cell(value: object, style: str) -> str:
    return MISSING if value is None else format(value, style)
