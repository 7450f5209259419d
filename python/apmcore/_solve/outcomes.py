"""Calls a problem's function and reads what came of it. Nothing here touches a run."""

import math
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import shown
from .._define.problem import Problem
from .._define.reading import Reading


@dataclass(frozen=True)
class Failure:
    """A design that gave no usable numbers.

    `error` is raised under on_error="raise". If the return was `malformed` it is raised under
    "skip" too, as that is a mistake in the model's code and not in one design. Without an `error`
    the design is only counted.
    """

    text: str
    error: Exception | None = None
    malformed: bool = False

    @classmethod
    def raised(cls, error: Exception, *, malformed: bool = False) -> "Failure":
        return cls("".join(traceback.format_exception(error)).rstrip(), error, malformed)


# A Reading here has only finite numbers.
Outcome = Reading | Failure


def screened(reading: Reading) -> Outcome:
    """The reading, or a failure if any of its numbers is NaN or infinite."""
    if not math.isfinite(reading.objective):
        return Failure(f"the objective was {reading.objective}")
    if np.isfinite(reading.responses).all():
        return reading
    start = 0
    for field in reading.fields:
        values = reading.responses[start : (start := start + field.size)]
        if not np.isfinite(values).all():
            break
    return Failure(f"constraint {field.label} was {shown(values.reshape(field.shape).tolist())}")


def read_outcomes(
    problem: Problem, returned: Any, rows: int | None = None, *, precheck: bool = False
) -> Sequence[Outcome]:
    """One outcome for a plain return, or one for each of the `rows` of a vectorised return."""
    try:
        reading = problem._read(returned, rows, precheck=precheck)
    except Exception as error:
        return [Failure.raised(error, malformed=True)] * (rows or 1)
    if rows is None:
        return [screened(reading)]
    sound = np.isfinite(reading.objective) & np.isfinite(reading.responses).all(axis=1)
    pairs = zip(reading.rows(), sound.tolist(), strict=True)
    return [row if finite else screened(row) for row, finite in pairs]


def evaluate(
    problem: Problem, designs: NDArray[np.float64], *, precheck: bool = False
) -> list[Outcome]:
    """An outcome for each row of `designs`, from one call if the problem is vectorised."""
    outcomes: list[Outcome] = []
    rows = len(designs) if problem.vectorized else None
    for values in [designs] if rows else designs:
        try:
            returned = problem._call(values, precheck=precheck)
        except Exception as error:
            outcomes += [Failure.raised(error)] * (rows or 1)
        else:
            outcomes += read_outcomes(problem, returned, rows, precheck=precheck)
    return outcomes
