"""Calls a problem's function and reads what came of it. Nothing here touches a run."""

import math
import traceback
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
    def raised(cls, error: Exception, *, malformed: bool = False, traced: bool = True) -> "Failure":
        """Formatting a traceback is slow, so one that nobody will read need not be `traced`."""
        text = "".join(traceback.format_exception(error)).rstrip() if traced else ""
        return cls(text, error, malformed)


# A Reading here has only finite numbers.
Outcome = Reading | Failure


def _screened(reading: Reading) -> Outcome:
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


def _read(problem: Problem, returned: Any, rows: int | None, precheck: bool) -> Reading | Failure:
    try:
        return problem._read(returned, rows, precheck=precheck)
    except Exception as error:
        return Failure.raised(error, malformed=True)


def attempt(
    problem: Problem, values: NDArray[np.float64], *, precheck: bool = False, traced: bool = True
) -> Reading | Failure:
    """One call, on a design or on a row per design. Its numbers are not yet screened."""
    try:
        returned = problem._call(values, precheck=precheck)
    except Exception as error:
        return Failure.raised(error, traced=traced)
    return _read(problem, returned, len(values) if values.ndim == 2 else None, precheck)


def per_design(call: Reading | Failure, rows: int | None) -> list[Outcome]:
    """One outcome for a plain call, or one for each of the `rows` of a vectorised call."""
    if isinstance(call, Failure):
        return [call] * (rows or 1)
    return [_screened(call.row(i)) for i in range(rows)] if rows else [_screened(call)]


def read_outcomes(problem: Problem, returned: Any) -> list[Outcome]:
    return per_design(_read(problem, returned, None, precheck=False), None)


def evaluate(
    problem: Problem, designs: NDArray[np.float64], *, precheck: bool = False, traced: bool = True
) -> list[Outcome]:
    """An outcome for each row of `designs`, from one call if the problem is vectorised."""
    rows = len(designs) if problem.vectorized else None
    return [
        outcome
        for values in ([designs] if rows else designs)
        for outcome in per_design(attempt(problem, values, precheck=precheck, traced=traced), rows)
    ]
