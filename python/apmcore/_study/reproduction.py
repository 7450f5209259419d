"""The paper's experiments run again, and their tables with the published rows underneath."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._define.registry import get_problem
from .._solve.methods import resolve_method
from .._solve.paper_methods import RCSS
from . import plan
from .job import Job
from .published import EXPERIMENTS, PAPER_NAMES, SOURCE, cells
from .records import Case
from .study import Study
from .table import MISSING, Table, number
from .tables import PAPER_HEADINGS, failure_notes, paper_row

MAIN_METHODS = ("rcss", "hybrid")
ALL_METHODS = (*MAIN_METHODS, "apm-bc", "sr")
_PUBLISHED_RUNS = 50
_NARROW_COLUMNS = 6
_STATISTICS = ("best", "median", "average", "std", "worst", "feasible")


def jobs(problems: Sequence[str], methods: Sequence[str]) -> list[Job]:
    """At the paper's budgets and populations. Only the hybrid ends sooner, once converged."""
    return [_job(name, method) for name in problems for method in methods]


def _job(name: str, method: str) -> Job:
    problem, experiment = get_problem(name), EXPERIMENTS[name]
    options = RCSS(population=experiment.population) if method == "rcss" else resolve_method(method)
    case = Case(
        problem=name,
        method=method,
        options=plan.options_of(options),
        best_known=problem.best_known,
        target=plan.default_target(problem, plan.DEFAULT_TOLERANCE),
        max_evaluations=experiment.max_evaluations,
        stop_when_converged=method not in PAPER_NAMES,
    )
    return Job.of(case, problem)


def preface(study: Study) -> str:
    names = [f"{ours} is its {PAPER_NAMES[ours]}" for ours in study.methods if ours in PAPER_NAMES]
    text = f"Rows marked * are quoted from {SOURCE}; the others were run here."
    if names:
        text += f" In that paper's terms, {', '.join(names)}."
    if "hybrid" in study.methods:
        text += " The hybrid has the same budget, but stops once it has converged."
    return text


def statistics_table(study: Study, problem: str) -> Table:
    experiment = EXPERIMENTS[problem]
    summaries = [row for row in study.summaries if row.problem == problem]
    quoted = [
        [f"{method} *", *values, MISSING if runs == MISSING else f"{runs}/{_PUBLISHED_RUNS}"]
        for method, *values, runs in reversed(cells(experiment.statistics))
    ]
    best_known = number(study.cases_of(problem)[0].best_known)
    return Table(
        f"{problem}: {experiment.max_evaluations:,} evaluations, best known {best_known}",
        PAPER_HEADINGS,
        "lrrrrrr",
        [*map(paper_row, summaries), *quoted],
        [_credit(experiment.table, experiment.statistics_note), *failure_notes(summaries)],
        quoted=range(len(summaries), len(summaries) + len(quoted)),
    )


def designs_tables(study: Study, problem: str, *, narrow: bool) -> list[Table]:
    """Each method's best design as a row; for a terminal, in several tables of a few variables."""
    experiment = EXPERIMENTS[problem]
    names, *designs = zip(*cells(experiment.designs), strict=True)
    ours = []
    for case in study.cases_of(problem):
        result = study.best_result(*case.key)
        if result is not None and result.feasible:
            ours.append([case.method, *(f"{value:.7g}" for value in result.x), number(result.fun)])
    methods = [f"{row[0]} *" for row in cells(experiment.statistics)]
    quoted = [[method, *design] for method, design in zip(methods, designs, strict=True)]
    rows = [["Method", *names], *ours, *reversed(quoted)]
    columns = _NARROW_COLUMNS if narrow else len(names)
    parts: list[Table] = []
    for first in range(1, len(names) + 1, columns):
        headings, *part = ([row[0], *row[first : first + columns]] for row in rows)
        align = "l".ljust(len(headings), "r")
        title = "" if parts else f"{problem}: best designs"
        parts.append(Table(title, headings, align, part, quoted=range(len(ours), len(part))))
    parts[-1] = replace(parts[-1], notes=[_credit(experiment.table + 1, experiment.designs_note)])
    return parts


def _credit(table: int, note: str) -> str:
    return f"* Quoted from Table {table} of the paper. {note}".rstrip()


def published(problems: Sequence[str]) -> list[dict[str, Any]]:
    """The quoted rows as data, each with its best design."""
    records = []
    for problem in problems:
        experiment = EXPERIMENTS[problem]
        _, *designs = zip(*cells(experiment.designs), strict=True)
        for (method, *values), design in zip(cells(experiment.statistics), designs, strict=True):
            numbers = [None if value == MISSING else json.loads(value) for value in values]
            notes = (experiment.statistics_note, experiment.designs_note)
            records.append(
                {
                    "problem": problem,
                    "method": method,
                    "quoted": True,
                    "source": f"{SOURCE}, Tables {experiment.table} and {experiment.table + 1}",
                    **dict(zip(_STATISTICS, numbers, strict=True)),
                    "x": [float(value) for value in design[:-1]],
                    "note": " ".join(note for note in notes if method in note) or None,
                }
            )
    return records
