"""The entry point for studies."""

import platform
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from typing import Any, Literal

import numpy as np

from .. import __version__
from .._checks import finite_number, flag, whole_number
from .._define.problem import Problem
from .._solve.methods import DEFAULT_METHOD, Method
from .._solve.settings import check_seed, check_settings
from . import plan
from .job import Job
from .records import Case
from .schedule import Schedule
from .study import Study
from .tables import error_summary

MOST_RUNS = 100_000


class FailedRunsWarning(RuntimeWarning):
    """Some runs of a study ended in an error."""


def study(
    problems: Problem | str | Iterable[Problem | str] | Mapping[str, Problem | str],
    methods: Method | str | Iterable[Method | str] | Mapping[str, Method | str] = DEFAULT_METHOD,
    *,
    runs: int = plan.DEFAULT_RUNS,
    seed: int | np.random.Generator | None = None,
    max_evaluations: int | Mapping[str, int] | None = None,
    max_time: float | None = None,
    target: float | Mapping[str, float] | None = None,
    tolerance: float = plan.DEFAULT_TOLERANCE,
    stop_at_target: bool = False,
    on_error: Literal["raise", "skip"] = "raise",
    progress: bool | None = None,
    workers: int | None = None,
    executor: Any = None,
) -> Study:
    """Runs each method on each problem many times, independently.

    Args:
        problems: One or several problems or registered names. A mapping gives them labels.
        methods: One or several method names or options objects. A mapping gives them labels.
        runs: How many runs of each method on each problem.
        seed: Decides every run's seed. Without it one is drawn, and reported as `Study.seed`.
        max_evaluations: Each run's budget, as in `solve`: one number, or one by problem label.
        max_time: Seconds for each run. Results then depend on the machine and its load.
        target: The objective that counts as a success: one number, or one by problem label.
        tolerance: Where there is no target, a success is this close to `best_known`, relatively.
        stop_at_target: Whether a run ends as soon as it succeeds.
        on_error: Whether an exception from the function ends that run, which is then recorded as
            failed, or counts as a failed design. The other runs go on in either case.
        progress: Whether to show a bar; None decides as `solve` does.
        workers: How many runs at once: on threads for native models, in processes for Python
            functions. None uses every core, or this process for a problem that cannot be sent.
        executor: A `concurrent.futures.Executor` or Dask `Client` that takes whole runs.

    An exception that ends the study, KeyboardInterrupt included, carries the finished runs as its
    attribute `study`.
    """
    named_problems, named_methods = plan.labelled_problems(problems), plan.labelled_methods(methods)
    budgets = plan.by_problem("max_evaluations", max_evaluations, named_problems)
    targets = plan.by_problem("target", target, named_problems)
    tolerance = finite_number("tolerance", tolerance, 0, 1)
    jobs = []
    for label, problem in named_problems.items():
        aim = targets.get(label)
        settings = check_settings(
            problem,
            max_evaluations=budgets.get(label),
            max_time=max_time,
            target=plan.default_target(problem, tolerance) if aim is None else aim,
            on_error=on_error,
        )
        if flag("stop_at_target", stop_at_target) and settings.target is None:
            raise ValueError(f"stop_at_target needs a target or a best_known value for {label!r}")
        for method_label, method in named_methods.items():
            case = Case(
                problem=label,
                method=method_label,
                options=plan.options_of(method),
                maximize=problem.maximize,
                best_known=problem.best_known,
                target=settings.target,
                max_evaluations=settings.max_evaluations,
                max_time=settings.max_time,
                stop_at_target=bool(stop_at_target),
                stop_when_converged=settings.stop_when_converged,
                on_error=on_error,
            )
            jobs.append(Job.of(case, problem))
    return run_jobs(jobs, runs, seed, progress, workers, executor)


def run_jobs(
    jobs: Sequence[Job],
    runs: int,
    seed: object,
    progress: bool | None,
    workers: int | None,
    executor: object = None,
) -> Study:
    runs, seed = whole_number("runs", runs, 1, MOST_RUNS), check_seed(seed)
    # Every job has the same seeds, so adding a problem, a method or more runs changes no run.
    first = int(np.random.SeedSequence(seed).generate_state(1)[0])
    shown = None if progress is None else flag("progress", progress)
    schedule = Schedule(jobs, range(first, first + runs), shown)
    releases, started = dict(versions()), time.perf_counter()

    def gathered() -> Study:
        finished = schedule.runs
        keys = {run.key for run in finished}
        outcome = Study(
            seed=seed,
            cases=tuple(job.case for job in jobs if job.case.key in keys),
            runs=finished,
            seconds=time.perf_counter() - started,
            versions=releases,
        )
        outcome._best_results.update(schedule.best_results)
        outcome._problems.update({job.case.problem: job.problem for job in jobs})
        return outcome

    try:
        schedule.run(workers, executor)
        outcome = gathered()
        if errors := error_summary(outcome):
            warnings.warn(errors, FailedRunsWarning, stacklevel=3)
    except BaseException as error:
        vars(error)["study"] = gathered()
        raise
    return outcome


@cache
def versions() -> dict[str, str]:
    return {
        "apmcore": __version__,
        "Python": platform.python_version(),
        "NumPy": np.__version__,
        "SciPy": version("scipy"),
        "platform": f"{platform.system()} {platform.machine()}",
    }
