"""The tables of a study: worded for reading, and as records with every digit."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from .._checks import shown
from .comparison import SIGNIFICANCE
from .summary import Interval, Summary
from .table import MISSING, Table, count, duration, number, plural, probability, spread

if TYPE_CHECKING:
    from .study import Study

Record = dict[str, Any]
PAPER_HEADINGS = ("Method", "Best", "Median", "Average", "St.dev", "Worst", "Feasible")


def paper_row(row: Summary) -> list[str]:
    leading = map(number, (row.best, row.median, row.average))
    return [row.method, *leading, spread(row.std), number(row.worst), f"{row.feasible}/{row.runs}"]


def failure_notes(summaries: Sequence[Summary]) -> list[str]:
    return [
        f"{row.problem}, {row.method}: {plural(row.failed, 'run')} ended in an error."
        for row in summaries
        if row.failed
    ]


def headline(study: "Study") -> str:
    evaluations = plural(sum(run.nfev for run in study.runs), "evaluation")
    effort = f"{plural(len(study.runs), 'run')}, {evaluations}, {duration(study.seconds)}"
    return f"In all: {effort}. Seed {study.seed}."


def error_summary(study: "Study") -> str | None:
    failed = [run for run in study.runs if run.error is not None]
    if not failed:
        return None
    first = failed[0]
    return (
        f"{len(failed):,} of {plural(len(study.runs), 'run')} ended in an error. The first was "
        f"{first.method!r} on {first.problem!r} with seed {first.seed}:\n{first.error}"
    )


def _by_problem(
    title: str, headings: Sequence[str], align: str, rows: list[list[str]], *notes: str
) -> Table:
    return Table(title, ("Problem", *headings), "l" + align, rows, notes, grouped=True)


def _summary(study: "Study") -> Table:
    notes = failure_notes(study.summaries)
    if any(row.feasible < row.runs for row in study.summaries):
        notes.insert(0, "Statistics cover the feasible runs only.")
    rows = [[row.problem, *paper_row(row)] for row in study.summaries]
    return _by_problem("Final objective values", PAPER_HEADINGS, "lrrrrrr", rows, *notes)


def _effort(study: "Study") -> Table:
    rows = [
        [
            row.problem,
            row.method,
            MISSING if row.successes is None else f"{row.successes}/{row.runs}",
            count(row.expected_evaluations),
            _range(row.expected_evaluations_interval, count),
            count(row.average_evaluations),
            duration(row.average_seconds),
        ]
        for row in study.summaries
    ]
    return _by_problem(
        "Success and effort",
        ("Method", "Successes", "To target", "95% interval", "Spent/run", "Time/run"),
        "lrrrrr",
        rows,
        _success_note(study),
    )


def _success_note(study: "Study") -> str:
    aims = {
        f"came within {abs(case.target / case.best_known - 1):.2g} (relative) of the best known"
        if case.best_known
        else "reached the target"
        for case in study.cases
        if case.target is not None
    }
    if not aims:
        return "Successes need a target, or a problem with a best known value."
    aim = aims.pop() if len(aims) == 1 else "reached the target"
    return (
        f"A success is a run that {aim}. To target: the expected evaluations, that is, all those "
        "spent before success or in vain, per success."
    )


def _intervals(study: "Study") -> Table:
    rows = [
        [
            row.problem,
            row.method,
            _range(row.median_interval, number),
            _range(row.average_interval, number),
        ]
        for row in study.summaries
    ]
    return _by_problem("95% bootstrap intervals", ("Method", "Median", "Average"), "lrr", rows)


def _range(interval: Interval | None, worded: Callable[[float], str]) -> str:
    return MISSING if interval is None else " to ".join(map(worded, interval))


def _comparisons(study: "Study") -> Table:
    rows = [
        [
            test.problem,
            test.first,
            test.second,
            f"{test.effect:.2f}",
            probability(test.p_value),
            probability(test.p_holm),
            MISSING if test.better is None else test.better,
        ]
        for test in study.compare()
    ]
    return _by_problem(
        "Mann-Whitney tests of the final values",
        ("First", "Second", "Effect", "p", "p (Holm)", "Better"),
        "llrrrl",
        rows,
        "Effect: the chance that a run of the first beats a run of the second. Better: the winner "
        f"where p (Holm) < {SIGNIFICANCE} and the gap is more than rounding. Infeasible runs "
        "rank last.",
    )


def _ranks(study: "Study") -> Table:
    ranking = study.rank()
    verdict = "Friedman's test needs three methods and two problems."
    if ranking.p_value is not None:
        p_value = probability(ranking.p_value)
        verdict = f"Friedman's chi-squared is {ranking.statistic:.2f}, p = {p_value}."
    return Table(
        f"Ranks by median, over {plural(ranking.problems, 'problem')}",
        ("Method", "Mean rank"),
        "lr",
        [[method, f"{rank:.2f}"] for method, rank in ranking.ranks.items()],
        [verdict],
    )


def _best_methods(study: "Study") -> Table:
    return Table(
        "Best method on each statistic",
        ("Problem", "Best", "Median", "Average", "Worst"),
        "lllll",
        [[cell or MISSING for cell in record.values()] for record in _leader_records(study)],
    )


def _runs(study: "Study") -> Table:
    rows = [
        [
            run.problem,
            run.method,
            str(run.seed),
            number(run.fun),
            "yes" if run.feasible else "no",
            count(run.nfev),
            run.stop_reason,
        ]
        for run in study.runs
    ]
    headings = ("Method", "Seed", "Objective", "Feasible", "Spent", "Stop")
    return _by_problem("Every run", headings, "lrrlrl", rows)


def _summary_records(study: "Study") -> list[Record]:
    records = [asdict(row) for row in study.summaries]
    for record in records:
        for statistic in ("median", "average", "expected_evaluations"):
            interval = record.pop(f"{statistic}_interval") or (None, None)
            record[f"{statistic}_low"], record[f"{statistic}_high"] = interval
    return records


def _leader_records(study: "Study") -> list[Record]:
    return [
        {key: cell if key == "problem" else " / ".join(cell) for key, cell in vars(row).items()}
        for row in study.best_methods()
    ]


def _rank_records(study: "Study") -> list[Record]:
    return [{"method": method, "mean_rank": rank} for method, rank in study.rank().ranks.items()]


def _run_records(study: "Study") -> list[Record]:
    return [
        {key: cell for key, cell in vars(run).items() if key != "history"} for run in study.runs
    ]


_TABLES: dict[str, tuple[Callable[["Study"], Table], Callable[["Study"], list[Record]]]] = {
    "summary": (_summary, _summary_records),
    "effort": (_effort, _summary_records),
    "intervals": (_intervals, _summary_records),
    "comparisons": (_comparisons, lambda study: [asdict(test) for test in study.compare()]),
    "ranks": (_ranks, _rank_records),
    "best_methods": (_best_methods, _leader_records),
    "runs": (_runs, _run_records),
}
TABLE_NAMES = tuple(_TABLES)


def worded(study: "Study", name: str) -> Table:
    return _TABLES[_checked(name)][0](study)


def records(study: "Study", name: str) -> list[Record]:
    return _TABLES[_checked(name)][1](study)


def comparison_tables(study: "Study") -> list[Table]:
    """Those that say something for this many methods and problems."""
    if len(study.methods) < 2:
        return []
    across_problems = [_ranks(study)] if len(study.problems) > 1 else []
    return [_comparisons(study), _best_methods(study), *across_problems]


def _checked(name: str) -> str:
    if name not in TABLE_NAMES:
        raise ValueError(f"table must be one of {', '.join(TABLE_NAMES)}, got {shown(name)}")
    return name
