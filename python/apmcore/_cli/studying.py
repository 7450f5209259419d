"""`apmcore study` and `apmcore reproduce`."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

from .._solve.methods import DEFAULT_METHOD
from .._study import reproduction, tables
from .._study.published import EXPERIMENTS
from .._study.runner import FailedRunsWarning, run_jobs, study
from .._study.storage import write_text
from .._study.study import Study
from .._study.table import Table
from . import DONE, FAILED, INTERRUPTED, targets
from .output import check_destinations, complain, show, show_json, stdout_reserved

_FILES = ("save", "csv", "markdown", "latex", "report")
_PASSED_ON = (
    "runs",
    "seed",
    "max_evaluations",
    "max_time",
    "target",
    "tolerance",
    "stop_at_target",
    "on_error",
    "progress",
    "workers",
)


def run_study(options: Namespace) -> int:
    def perform() -> Study:
        problems = [targets.load(target) for target in options.problems]
        arguments = {name: getattr(options, name) for name in _PASSED_ON}
        return study(problems, options.methods or DEFAULT_METHOD, **arguments)

    inputs = [path for path in map(targets.file_of, options.problems) if path]
    outcome, status = _performed(perform, options, inputs)
    try:
        if options.json:
            show_json(outcome.to_dict())
        else:
            leading = [tables.worded(outcome, name) for name in ("summary", "effort")]
            comparisons = [] if status == INTERRUPTED else tables.comparison_tables(outcome)
            show([*leading, *comparisons, tables.headline(outcome)])
    finally:
        _write_files(outcome, options, status, reproduced=False)
    return status


def run_reproduce(options: Namespace) -> int:
    problems = list(dict.fromkeys(options.problems or EXPERIMENTS))
    if unknown := [name for name in problems if name not in EXPERIMENTS]:
        raise ValueError(f"PROBLEM must be one of {', '.join(EXPERIMENTS)}, got {unknown[0]!r}")
    chosen = options.methods or (["all"] if options.report else reproduction.MAIN_METHODS)
    methods = [name for name in reproduction.ALL_METHODS if name in chosen or "all" in chosen]

    def perform() -> Study:
        jobs = reproduction.jobs(problems, methods)
        return run_jobs(jobs, options.runs, options.seed, options.progress, options.workers)

    outcome, status = _performed(perform, options, [])
    try:
        if options.json:
            show_json(outcome.to_dict() | {"published": reproduction.published(problems)})
        else:
            show(_reproduction_blocks(outcome, options.designs))
    finally:
        _write_files(outcome, options, status, reproduced=True)
    return status


def _reproduction_blocks(outcome: Study, designs: bool) -> Iterator[Table | str]:
    yield reproduction.preface(outcome)
    for problem in outcome.problems:
        yield reproduction.statistics_table(outcome, problem)
        if designs:
            yield from reproduction.designs_tables(outcome, problem, narrow=True)
    yield tables.worded(outcome, "effort")
    yield tables.headline(outcome)


def _performed(
    perform: Callable[[], Study], options: Namespace, inputs: list[Path]
) -> tuple[Study, int]:
    """The study, or after Ctrl-C its finished runs, and the exit status."""
    check_destinations({name: getattr(options, name) for name in _FILES}, inputs)
    if options.report:
        import_module("apmcore._report.report")  # now, in case the extra is missing
    try:
        with stdout_reserved(options.json), warnings.catch_warnings():
            warnings.simplefilter("ignore", FailedRunsWarning)
            outcome = perform()
    except KeyboardInterrupt as error:
        finished: Study | None = getattr(error, "study", None)
        if finished is None or not finished.runs:
            raise
        complain("interrupted; these are the runs that had finished")
        return finished, INTERRUPTED
    if errors := tables.error_summary(outcome):
        complain(errors)
    solved = {run.problem for run in outcome.runs if run.feasible}
    if unsolved := [problem for problem in outcome.problems if problem not in solved]:
        complain(f"no run found a feasible design for {', '.join(unsolved)}")
    return outcome, FAILED if errors or unsolved else DONE


def _write_files(outcome: Study, options: Namespace, status: int, *, reproduced: bool) -> None:
    if options.save:
        outcome.save(options.save)
    for path, export in (
        (options.csv, outcome.to_csv),
        (options.markdown, outcome.to_markdown),
        (options.latex, outcome.to_latex),
    ):
        if path:
            export(path, table=options.table)
    if options.report and status != INTERRUPTED:
        from .._report.report import reproduction_page, study_page

        write_text(options.report, (reproduction_page if reproduced else study_page)(outcome))
