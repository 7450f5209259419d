"""Methods against each other. Runs without a feasible design tie for last throughout."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .summary import median

# For one problem, each method's `Run.score` values: lower is better, and infinity is last.
Scores = Mapping[str, Sequence[float]]
# A method's standing on one statistic: what counts first, then what breaks a tie.
_Standing = tuple[float, float]

SIGNIFICANCE = 0.05
# Statistics this close, relatively, differ by rounding alone.
_SAME = 1e-9


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A two-sided Mann–Whitney test of two methods on one problem.

    `effect` is Vargha and Delaney's A: the chance that a run of `first` beats a run of `second`,
    with ties counting half. `better` names the winner if `p_holm` is under 0.05, unless the two
    agree to nine digits in both median and average.
    """

    problem: str
    first: str
    second: str
    effect: float
    p_value: float
    p_holm: float
    better: str | None


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """Mean ranks over problems, best first, with Friedman's test where it is defined."""

    ranks: dict[str, float]
    problems: int
    statistic: float | None
    p_value: float | None


@dataclass(frozen=True, kw_only=True)
class BestMethods:
    """The methods that lead on each statistic of one problem; none if no run was feasible."""

    problem: str
    best: tuple[str, ...]
    median: tuple[str, ...]
    average: tuple[str, ...]
    worst: tuple[str, ...]


def compare(problem: str, scores: Scores) -> list[Comparison]:
    pairs = list(combinations(scores, 2))
    tests = [_mann_whitney(scores[first], scores[second]) for first, second in pairs]
    adjusted = holm([p_value for _, p_value in tests])
    return [
        Comparison(
            problem=problem,
            first=first,
            second=second,
            effect=effect,
            p_value=p_value,
            p_holm=p_holm,
            better=(first if effect > 0.5 else second)
            if p_holm < SIGNIFICANCE and _distinct(scores[first], scores[second])
            else None,
        )
        for (first, second), (effect, p_value), p_holm in zip(pairs, tests, adjusted, strict=True)
    ]


def _distinct(first: Sequence[float], second: Sequence[float]) -> bool:
    """A rank test can tell two methods apart by the last bits of the same optimum."""
    one, other = _standings(first), _standings(second)
    return not all(_same(one[centre], other[centre]) for centre in ("median", "average"))


def _mann_whitney(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    from scipy.stats import mannwhitneyu

    distinct, order = np.unique([*first, *second], return_inverse=True)
    if len(distinct) == 1:
        return 0.5, 1.0
    test = mannwhitneyu(order[: len(first)], order[len(first) :], alternative="two-sided")
    return 1 - float(test.statistic) / (len(first) * len(second)), float(test.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted = [1.0] * len(p_values)
    floor = 0.0
    for smaller, index in enumerate(np.argsort(p_values)):
        floor = max(floor, (len(p_values) - smaller) * p_values[index])
        adjusted[index] = min(floor, 1.0)
    return adjusted


def rank(methods: Sequence[str], problems: Sequence[Scores]) -> Ranking:
    """Ranks the methods by their median run, on the problems that all of them have run."""
    from scipy.stats import friedmanchisquare

    table = [
        _ranks([_standings(scores[method])["median"] for method in methods])
        for scores in problems
        if len(scores) == len(methods)
    ]
    statistic = p_value = None
    if len(methods) >= 3 and len(table) >= 2:
        all_tied = all(len(set(row)) == 1 for row in table)
        test = (0, 1) if all_tied else friedmanchisquare(*zip(*table, strict=True))
        statistic, p_value = map(float, test)
    means = zip(methods, map(statistics.fmean, zip(*table, strict=True)), strict=False)
    return Ranking(
        ranks=dict(sorted(means, key=lambda entry: entry[1])),
        problems=len(table),
        statistic=statistic,
        p_value=p_value,
    )


def best_methods(problem: str, scores: Scores) -> BestMethods:
    standings = {
        method: _standings(values) for method, values in scores.items() if min(values) < math.inf
    }

    def leaders(statistic: str) -> tuple[str, ...]:
        ranks = _ranks([standing[statistic] for standing in standings.values()])
        return tuple(m for m, place in zip(standings, ranks, strict=True) if place == min(ranks))

    return BestMethods(
        problem=problem,
        best=leaders("best"),
        median=leaders("median"),
        average=leaders("average"),
        worst=leaders("worst"),
    )


def _standings(scores: Sequence[float]) -> dict[str, _Standing]:
    feasible = [score for score in scores if score < math.inf]
    missing = 1 - len(feasible) / len(scores)
    middle = median(scores)
    return {
        "best": (min(scores), 0),
        "median": (middle, missing if middle == math.inf else 0),
        "average": (missing, statistics.mean(feasible or [0.0])),
        "worst": (missing, max(feasible, default=0)),
    }


def _ranks(standings: Sequence[_Standing]) -> list[float]:
    """1 for the lowest; tied standings share the mean of their places."""
    ties: list[list[int]] = []
    for index in sorted(range(len(standings)), key=standings.__getitem__):
        if ties and _same(standings[ties[-1][0]], standings[index]):
            ties[-1].append(index)
        else:
            ties.append([index])
    ranks, ahead = [0.0] * len(standings), 0
    for tie in ties:
        for index in tie:
            ranks[index] = ahead + (len(tie) + 1) / 2
        ahead += len(tie)
    return ranks


def _same(one: _Standing, other: _Standing) -> bool:
    return all(math.isclose(a, b, rel_tol=_SAME) for a, b in zip(one, other, strict=True))
