"""What the report of a result, a study or the reproduction contains."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._checks import shown
from .._define.problem import Problem
from .._define.registry import resolve_problem
from .._solve import wording
from .._solve.result import Result
from .._study import reproduction, tables
from .._study.plan import options_of
from .._study.records import Case
from .._study.runner import versions
from .._study.storage import FilePath, write_text
from .._study.study import Study
from .._study.table import MISSING, Table, count, duration, number
from .page import Picture, Section, render
from .result_plots import margins, penalties
from .result_tables import result_tables, sized_truss
from .study_plots import convergence, spread, success
from .truss_plot import truss


def write_report(
    source: Result | Study, path: FilePath, *, problem: Problem | str | None = None
) -> None:
    """Writes one self-contained HTML page with the tables, pictures, settings and versions.

    With a Result of a truss, `problem` adds its drawing and member schedule.
    """
    if isinstance(source, Result):
        page = result_page(source, None if problem is None else resolve_problem(problem), {})
    elif isinstance(source, Study):
        page = study_page(source)
    else:
        raise TypeError(f"source must be a Result or a Study, got {shown(source)}")
    write_text(path, page)


def result_page(result: Result, problem: Problem | None, arguments: Mapping[str, Any]) -> str:
    """`arguments` are those of `solve`, which a Result does not keep."""
    pictures = [
        Picture("The best feasible objective so far.", lambda ax: convergence(result, ax=ax)),
        *_design_pictures(result, problem, "the design"),
        *_penalty_pictures(result, "this run"),
    ]
    options = options_of(result.method)
    settings = {"method": options.pop("name"), **options, **arguments, "seed": result.seed}
    settings["wall time"] = duration(result.elapsed)
    sections = [
        Section("Pictures", pictures=pictures),
        Section("Design", tables=result_tables(result, problem, narrow=False)),
        Section("Settings", tables=[_pairs("Run", settings), _pairs("Versions", versions())]),
    ]
    return render(result.name or "Optimisation result", wording.summary(result), sections)


def study_page(study: Study) -> str:
    def numbers(problem: str) -> list[Table]:
        method, result = _overall_best(study, problem)
        if result is None:
            return []
        design = result_tables(result, None, narrow=False)[:1]
        return [replace(table, title=f"Values of {_described(result, method)}") for table in design]

    return _page("Study", [], study, [tables.worded(study, "summary")], numbers)


def reproduction_page(study: Study) -> str:
    def numbers(problem: str) -> list[Table]:
        statistics = reproduction.statistics_table(study, problem)
        return [statistics, *reproduction.designs_tables(study, problem, narrow=False)]

    return _page("The paper's experiments", [reproduction.preface(study)], study, [], numbers)


def _page(
    title: str,
    introduction: Sequence[str],
    study: Study,
    leading: Sequence[Table],
    numbers: Callable[[str], list[Table]],
) -> str:
    overview = [*leading, tables.worded(study, "effort")]
    first = Section("Overview", tables=overview, details=[tables.worded(study, "intervals")])
    sections = [
        Section(problem, tables=numbers(problem), pictures=_problem_pictures(study, problem))
        for problem in study.problems
    ]
    if comparisons := tables.comparison_tables(study):
        sections.append(Section("Comparison", tables=comparisons))
    errors = [
        [run.problem, run.method, str(run.seed), run.error] for run in study.runs if run.error
    ]
    details = [tables.worded(study, "runs")]
    if errors:
        details.append(Table("Errors", ("Problem", "Method", "Seed", "Error"), "llrl", errors))
    settings = [*_settings_tables(study.cases), _pairs("Versions", study.versions)]
    sections.append(Section("Settings", tables=settings, details=details))
    return render(title, [*introduction, tables.headline(study)], [first, *sections])


def _described(result: Result, method: str) -> str:
    return f"the {'best' if result.feasible else 'least violating'} design, from {method}"


def _overall_best(study: Study, problem: str) -> tuple[str, Result | None]:
    """The method that made a problem's best design, and that run."""
    found = [
        (result.maxcv, case.sign * result.fun, case.method, result)
        for case in study.cases_of(problem)
        if (result := study.best_result(*case.key))
    ]
    return min(found, key=lambda entry: entry[:2])[2:] if found else ("", None)


def _pictures_of_all_runs(study: Study, problem: str) -> list[Picture]:
    cases = study.cases_of(problem)
    pictures = [
        Picture(
            "Convergence: each method's median run, inside the band between its quartiles.",
            lambda ax: convergence(study, problem, ax=ax),
        ),
        Picture(
            "Final values: a dot for each feasible run, over the quartiles and the range.",
            lambda ax: spread(study, problem, ax=ax),
        ),
    ]
    if cases[0].target is not None:
        caption = f"The share of runs that have reached the target, {number(cases[0].target)}."
        pictures.append(Picture(caption, lambda ax: success(study, problem, ax=ax)))
    return pictures


def _problem_pictures(study: Study, problem: str) -> list[Picture]:
    cases = study.cases_of(problem)
    method, best = _overall_best(study, problem)
    solved = any(run.feasible for run in study.runs if run.problem == problem)
    pictures = _pictures_of_all_runs(study, problem) if solved else []
    # Where the paper's own method ran, its coefficients are the ones of interest.
    for case in sorted(cases, key=lambda case: case.options.get("name") != "rcss"):
        result = study.best_result(*case.key)
        if result and (found := _penalty_pictures(result, f"the best {case.method} run")):
            pictures += found
            break
    if best is not None:
        subject = _described(best, method)
        pictures += _design_pictures(best, study._problems.get(problem), subject)
    return pictures


def _design_pictures(result: Result, problem: Problem | None, subject: str) -> list[Picture]:
    pictures = []
    if result.constraints:
        caption = f"Constraint margins of {subject}."
        pictures.append(Picture(caption, lambda ax: margins(result, ax=ax)))
    if structure := sized_truss(problem, result):
        caption = f"The truss of {subject}: width by area, colour by stress ratio."
        pictures.append(Picture(caption, lambda ax: truss(structure, result.x, ax=ax)))
    return pictures


def _penalty_pictures(result: Result, subject: str) -> list[Picture]:
    if not result.penalties.coefficients.any():
        return []
    caption = f"Each constraint's penalty coefficient during {subject}."
    return [Picture(caption, lambda ax: penalties(result, ax=ax))]


def _pairs(title: str, values: Mapping[str, object]) -> Table:
    rows = [[name, str(value)] for name, value in values.items() if value is not None]
    return Table(title, ("Name", "Value"), "ll", rows)


def _settings_tables(cases: Sequence[Case]) -> list[Table]:
    """An option that a method has alike on every problem is listed once."""
    shared: dict[str, dict[str, Any]] = {}
    for case in cases:
        so_far = shared.get(case.method, case.options).items()
        shared[case.method] = {
            key: value for key, value in so_far if case.options.get(key) == value
        }

    def listed(options: Mapping[str, Any]) -> str:
        return ", ".join(f"{key}={value}" for key, value in options.items()) or MISSING

    def particulars(case: Case) -> dict[str, Any]:
        own = {key: value for key, value in case.options.items() if key not in shared[case.method]}
        for switch in ("maximize", "max_time", "stop_at_target", "stop_when_converged"):
            if getattr(case, switch):
                own[switch] = getattr(case, switch)
        return own | ({} if case.on_error == "raise" else {"on_error": case.on_error})

    rows = [
        [*case.key, count(case.max_evaluations), number(case.target), listed(particulars(case))]
        for case in cases
    ]
    methods = [[method, listed(options)] for method, options in shared.items()]
    return [
        Table("Methods", ("Method", "Options"), "ll", methods),
        Table("Runs", ("Problem", "Method", "Budget", "Target", "Other"), "llrrl", rows, (), True),
    ]
