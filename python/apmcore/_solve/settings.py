"""The checked arguments of one run."""

import numbers
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import finite_number, flag, positive_number, shown, whole_number
from .._define.problem import Problem
from .methods import DEFAULT_METHOD, Method, resolve_method
from .result import Result

MAX_EVALUATIONS = 2**53


@dataclass(frozen=True)
class Settings:
    """Made by `check_settings`. Use `dataclasses.replace` to vary one."""

    method: Method
    max_evaluations: int
    stop_when_converged: bool
    max_time: float | None
    target: float | None
    seed: int
    seed_was_drawn: bool
    x0: tuple[NDArray[np.float64], ...]  # in the core's values
    callback: Callable[[Result], object] | None
    progress: bool | None
    on_error: str


def default_cap(variables: int) -> int:
    """The most evaluations of a run that was given no budget."""
    return min(max(20_000 * variables, 100_000), 2_000_000)


def check_seed(seed: object) -> int:
    """A seed as an int: the one given, one drawn from a Generator, or a fresh one for None."""
    if seed is None:
        return int.from_bytes(os.urandom(4))
    if isinstance(seed, numbers.Real):
        number = whole_number("seed", seed, 0)
        return number if number < 2**64 else number % (2**61 - 1)  # a prime, so every bit counts
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    raise TypeError(f"seed must be a whole number or a NumPy Generator, got {shown(seed)}")


def check_settings(
    problem: Problem,
    *,
    method: Method | str = DEFAULT_METHOD,
    max_evaluations: int | None = None,
    max_time: float | None = None,
    target: float | None = None,
    seed: object = None,
    x0: Any = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool | None = False,
    on_error: str = "raise",
) -> Settings:
    budget = default_cap(len(problem._space))
    if max_evaluations is not None:
        budget = whole_number("max_evaluations", max_evaluations, 1, MAX_EVALUATIONS)
    starts = () if x0 is None else tuple(problem._space.starts(x0))
    if len(starts) > budget:
        raise ValueError(
            f"x0 holds {len(starts)} designs, more than max_evaluations={budget} can evaluate"
        )
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, got {shown(callback)}")
    if not (isinstance(on_error, str) and on_error in ("raise", "skip")):
        raise ValueError(f"on_error must be 'raise' or 'skip', got {shown(on_error)}")
    return Settings(
        method=resolve_method(method),
        max_evaluations=budget,
        stop_when_converged=max_evaluations is None,
        max_time=None if max_time is None else positive_number("max_time", max_time),
        target=None if target is None else finite_number("target", target),
        seed=check_seed(seed),
        seed_was_drawn=seed is None,
        x0=starts,
        callback=callback,
        progress=None if progress is None else flag("progress", progress),
        on_error=on_error,
    )
