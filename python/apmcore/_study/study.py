"""The outcome of a study: its runs, and everything that follows from them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._checks import shown
from .._define.problem import Problem
from .._define.registry import resolve_problem
from .._solve.result import Result
from . import comparison, exports, storage, tables
from .job import Job
from .records import Case, Run
from .storage import FilePath
from .summary import Summary, summarize
from .text import as_text

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True, repr=False)
class Study:
    """Independent runs of some methods on some problems, as `study` returns them.

    Where a method takes `problem` and `method`, either may be left out if there is only one.
    Where it takes `table`, that is "summary", "effort", "intervals", "comparisons", "ranks",
    "best_methods" or "runs".
    """

    seed: int
    cases: tuple[Case, ...]
    runs: tuple[Run, ...]
    seconds: float = field(default=0.0, compare=False)
    versions: dict[str, str] = field(default_factory=dict, compare=False)
    _best_results: dict[tuple[str, str], Result] = field(
        default_factory=dict, init=False, compare=False
    )
    _problems: dict[str, Problem] = field(default_factory=dict, init=False, compare=False)

    def __post_init__(self) -> None:
        if len(self._runs_by_case) != len(self.cases) or self._runs_by_case.keys() != {
            case.key for case in self.cases
        }:
            raise ValueError("every case must be listed once and have runs, and every run a case")
        if any(run.feasible and run.fun is None for run in self.runs):
            raise ValueError("a feasible run must have an objective value")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_problems": {}}  # a model need not be picklable

    @cached_property
    def _runs_by_case(self) -> dict[tuple[str, str], list[Run]]:
        grouped: dict[tuple[str, str], list[Run]] = {}
        for run in self.runs:
            grouped.setdefault(run.key, []).append(run)
        return grouped

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(case.problem for case in self.cases))

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(case.method for case in self.cases))

    def cases_of(self, problem: str | None = None) -> tuple[Case, ...]:
        """The settings of each method on one problem."""
        problem = _chosen("problem", problem, self.problems)
        return tuple(case for case in self.cases if case.problem == problem)

    def runs_of(self, problem: str | None = None, method: str | None = None) -> tuple[Run, ...]:
        return tuple(self._runs_by_case[self._case(problem, method).key])

    def best_result(self, problem: str | None = None, method: str | None = None) -> Result | None:
        """The whole Result of the best run. None if every run raised, and in a loaded study."""
        return self._best_results.get(self._case(problem, method).key)

    def repeat(self, run: Run, problem: Problem | str | None = None) -> Result:
        """Solves one run again, alone; if it failed, its exception is raised here.

        A loaded study needs `problem`, unless the run's is registered under its label.
        """
        if not isinstance(run, Run):
            raise TypeError(f"run must be one of the study's runs, got {shown(run)}")
        problem = self._problems.get(run.problem, run.problem) if problem is None else problem
        return Job.of(self._case(*run.key), resolve_problem(problem)).solve(run.seed)

    def _case(self, problem: str | None, method: str | None) -> Case:
        cases = {case.method: case for case in self.cases_of(problem)}
        return cases[_chosen("method", method, list(cases))]

    @cached_property
    def summaries(self) -> tuple[Summary, ...]:
        """The statistics of each problem under each method."""
        return tuple(summarize(case, self._runs_by_case[case.key]) for case in self.cases)

    def summary(self, problem: str | None = None, method: str | None = None) -> Summary:
        return self.summaries[self.cases.index(self._case(problem, method))]

    def compare(self) -> tuple[comparison.Comparison, ...]:
        """Every pair of methods on each problem, with Holm's correction within a problem."""
        return tuple(
            test for name in self.problems for test in comparison.compare(name, self._scores(name))
        )

    def rank(self) -> comparison.Ranking:
        """The methods' mean ranks across problems, and Friedman's test."""
        return comparison.rank(self.methods, [self._scores(name) for name in self.problems])

    def best_methods(self) -> tuple[comparison.BestMethods, ...]:
        """For each problem, who leads on the best, median, average and worst run."""
        return tuple(comparison.best_methods(name, self._scores(name)) for name in self.problems)

    def _scores(self, problem: str) -> comparison.Scores:
        return {
            case.method: [run.score(case.sign) for run in self._runs_by_case[case.key]]
            for case in self.cases_of(problem)
        }

    def to_text(self, path: FilePath | None = None, *, table: str = "summary") -> str:
        """A table for 80 columns, also written to `path` if one is given."""
        return _written(path, as_text(tables.worded(self, table)) + "\n")

    def to_markdown(self, path: FilePath | None = None, *, table: str = "summary") -> str:
        """A table as Markdown, also written to `path` if one is given."""
        return _written(path, exports.as_markdown(tables.worded(self, table)))

    def to_latex(self, path: FilePath | None = None, *, table: str = "summary") -> str:
        """A table for LaTeX with booktabs, also written to `path` if one is given."""
        return _written(path, exports.as_latex(tables.worded(self, table)))

    def to_csv(self, path: FilePath | None = None, *, table: str = "summary") -> str:
        """A table's records with every digit, also written to `path` if one is given."""
        return _written(path, exports.as_csv(tables.records(self, table)))

    def to_dataframe(self, table: str = "summary") -> "pandas.DataFrame":
        """A table's records. Needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_dataframe needs pandas: pip install pandas") from error
        return pandas.DataFrame(tables.records(self, table))

    def to_dict(self) -> dict[str, Any]:
        """What `save` writes. The summaries are for other readers; `load` works them out anew."""
        return {
            "format": storage.FORMAT,
            "version": storage.VERSION,
            "seed": self.seed,
            "seconds": self.seconds,
            "versions": dict(self.versions),
            "cases": storage.strict(self.cases),
            "summaries": storage.strict(self.summaries),
            "runs": storage.strict(self.runs),
        }

    def save(self, path: FilePath) -> None:
        storage.write_text(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: FilePath) -> "Study":
        return storage.read(cls, path)

    def __str__(self) -> str:
        return self.to_text().rstrip()

    def __repr__(self) -> str:
        return f"<Study of {', '.join(self.methods)} on {', '.join(self.problems)}>"

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def _chosen(kind: str, name: str | None, names: Sequence[str]) -> str:
    if name is None and len(names) == 1:
        return names[0]
    if name is None or name not in names:
        raise ValueError(f"{kind} must be one of {', '.join(map(repr, names))}, got {shown(name)}")
    return name


def _written(path: FilePath | None, text: str) -> str:
    if path is not None:
        storage.write_text(path, text)
    return text
