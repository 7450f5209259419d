"""The statistics of one problem under one method."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .records import Case, Run

Interval = tuple[float, float]
_RESAMPLES = 2000
_MOST_PICKS_AT_ONCE = 1 << 20


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Objective statistics cover the feasible runs only, and are None where there are too few."""

    problem: str
    method: str
    runs: int
    feasible: int
    infeasible: int
    failed: int
    best: float | None
    median: float | None
    average: float | None
    std: float | None
    worst: float | None
    target: float | None
    successes: int | None
    success_rate: float | None
    expected_evaluations: float | None
    average_evaluations: float
    average_seconds: float
    median_interval: Interval | None
    average_interval: Interval | None
    expected_evaluations_interval: Interval | None


def summarize(case: Case, runs: Sequence[Run]) -> Summary:
    values = [run.fun for run in runs if run.feasible and run.fun is not None]
    values.sort(reverse=case.maximize)
    failed = sum(run.error is not None for run in runs)
    reached = np.array([run.nfev_to_target is not None for run in runs])
    spent = np.array([run.nfev_to_target or run.nfev for run in runs], dtype=float)
    successes = int(reached.sum())

    def expected_evaluations(picks: NDArray[np.intp]) -> NDArray[np.float64]:
        hits = reached[picks].sum(axis=-1)
        return np.where(hits > 0, spent[picks].sum(axis=-1) / np.maximum(hits, 1), math.inf)

    aimed = case.target is not None
    return Summary(
        problem=case.problem,
        method=case.method,
        runs=len(runs),
        feasible=len(values),
        infeasible=len(runs) - len(values) - failed,
        failed=failed,
        best=values[0] if values else None,
        median=median(values) if values else None,
        average=statistics.mean(values) if values else None,
        std=statistics.stdev(values) if len(values) > 1 else None,
        worst=values[-1] if values else None,
        target=case.target,
        successes=successes if aimed else None,
        success_rate=successes / len(runs) if aimed else None,
        expected_evaluations=float(expected_evaluations(np.arange(len(runs)))) if aimed else None,
        average_evaluations=statistics.fmean(run.nfev for run in runs),
        average_seconds=statistics.fmean(run.seconds for run in runs),
        median_interval=_interval(values, np.median),
        average_interval=_interval(values, np.mean),
        expected_evaluations_interval=(
            _bootstrap(len(runs), expected_evaluations) if successes else None
        ),
    )


def median(values: Sequence[float]) -> float:
    """Exact, and so safe for a model that returns the largest float as its "very bad"."""
    return statistics.mean([statistics.median_low(values), statistics.median_high(values)])


def _interval(values: Sequence[float], centre: Callable[..., Any]) -> Interval | None:
    # Dividing by a power of two loses no digit, and keeps sums of huge values finite.
    scale = 2.0 ** len(values).bit_length()
    sample = np.divide(values, scale)
    ends = _bootstrap(len(values), lambda picks: centre(sample[picks], axis=-1))
    if ends is None:
        return None
    low, high = scale * np.clip(ends, sample.min(), sample.max())  # a sum's rounding can stray
    return float(low), float(high)


def _bootstrap(
    size: int, statistic: Callable[[NDArray[np.intp]], NDArray[np.float64]]
) -> Interval | None:
    """The 95% percentile interval. `statistic` takes rows of indices into the sample.

    SciPy's version interpolates, which turns an unbounded end into NaN.
    """
    if size < 2:
        return None
    generator = np.random.default_rng(0)
    rows = max(1, min(_RESAMPLES, _MOST_PICKS_AT_ONCE // size))
    estimates = [
        statistic(generator.integers(size, size=(rows, size))) for _ in range(0, _RESAMPLES, rows)
    ]
    low, high = np.quantile(np.concatenate(estimates), [0.025, 0.975], method="inverted_cdf")
    return float(low), float(high)
