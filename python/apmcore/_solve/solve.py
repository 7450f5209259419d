"""The main entry point."""

import os
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from .._define.problem import Problem
from .._define.registry import resolve_problem
from .methods import DEFAULT_METHOD, Method
from .result import Result
from .serial import solve_serially
from .session import attach_result
from .settings import Settings, check_settings

if TYPE_CHECKING:
    from numpy.random import Generator


class InfeasibleWarning(RuntimeWarning, UserWarning):
    """A run ended without a feasible design."""


def solve(
    problem: Problem | str,
    *,
    method: Method | str = DEFAULT_METHOD,
    max_evaluations: int | None = None,
    max_time: float | None = None,
    target: float | None = None,
    seed: "int | Generator | None" = None,
    x0: Any = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    workers: int = 1,
    executor: Any = None,
    batch_size: int | None = None,
    timeout: float | None = None,
    journal: str | os.PathLike[str] | None = None,
) -> Result:
    """Searches for the best feasible design.

    Args:
        problem: A Problem or a registered name.
        method: "hybrid", "rcss", "apm-bc", "sr", or an options object such as `RCSS(...)`.
        max_evaluations: A hard cap on designs passed to the function. It is spent unless the
            target is met or the space is exhausted. Without it the run ends once it has converged.
        max_time: Seconds after which no more designs are evaluated.
        target: Stop at the first feasible design at least this good.
        seed: Makes the run repeatable. Without it one is drawn, and reported as `result.seed`.
        x0: One starting design or a list of them, evaluated first.
        callback: Receives the Result so far at each improvement, and at least every 100
            evaluations. It stops the run by returning True or raising StopIteration.
        progress: Whether to show a bar. None shows one on a terminal or in a notebook once the
            run has lasted about a second.
        on_error: Whether an exception from the function ends the run or counts as a failed design.
        workers: How many local processes evaluate designs.
        executor: A `concurrent.futures.Executor` or Dask `Client` that evaluates designs.
        batch_size: Evaluate this many designs at a time, which makes a parallel run repeatable.
        timeout: Seconds after which one evaluation counts as failed.
        journal: A file that stores every evaluation. Repeating the call resumes the run.

    Any exception that ends the run, KeyboardInterrupt included, carries the best design so far
    as its attribute `result`.
    """
    problem = resolve_problem(problem)
    if problem.function is None:
        raise TypeError("solve needs a problem with a function; use Optimizer for one without")
    settings = check_settings(
        problem,
        method=method,
        max_evaluations=max_evaluations,
        max_time=max_time,
        target=target,
        seed=seed,
        x0=x0,
        callback=callback,
        progress=progress,
        on_error=on_error,
    )
    result = drive(problem, settings, workers, executor, batch_size, timeout, journal)
    warn_if_infeasible(result)
    return result


def drive(
    problem: Problem,
    settings: Settings,
    workers: int = 1,
    executor: Any = None,
    batch_size: int | None = None,
    timeout: float | None = None,
    journal: str | os.PathLike[str] | None = None,
) -> Result:
    """Picks the driver that the arguments call for."""
    one_worker = type(workers) is int and workers == 1
    if one_worker and all(each is None for each in (executor, batch_size, timeout, journal)):
        return solve_serially(problem, settings)
    from .driven import solve_driven

    return solve_driven(
        problem,
        settings,
        workers=workers,
        executor=executor,
        batch_size=batch_size,
        timeout=timeout,
        journal=journal,
    )


def warn_if_infeasible(result: Result) -> None:
    """Warns at the line that called this function's caller."""
    if not result.feasible:
        try:
            warnings.warn(result.message, InfeasibleWarning, stacklevel=3)
        except Warning as error:  # a filter made it an error, which must not lose the run
            attach_result(error, result)
            raise
