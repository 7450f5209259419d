"""Pictures of one run: the margins of its design, and its penalty coefficients."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._define.evaluation import ConstraintValue, Evaluation
from .._solve.result import Result
from .axes import (
    AMBER,
    BLUE,
    COLOURS,
    GREY,
    RED,
    Artist,
    Axes,
    drawable,
    evaluations_axis,
    explained,
    finished,
    legend,
    legend_columns,
    line_style,
    literal,
    prepared,
)

_MOST_BARS = 20
_MOST_LINES = 100
_LEGEND_ROWS = 4


def margins(design: Result | Evaluation, *, ax: Axes | None = None) -> Axes:
    """The room that each constraint has left, tightest first; of many, the tightest twenty.

    A bar is the margin as a share of its limit, or of an equality's tolerance, cut off at 100%.
    Against a limit of zero it is the margin itself, cut off at 1. Its label is never cut off.
    """
    if not isinstance(design, Result | Evaluation):
        raise TypeError(f"design must be a Result or an Evaluation, got a {type(design).__name__}")
    ax = prepared(ax)
    known = [entry for entry in design.constraints.items() if math.isfinite(entry[1].margin)]
    if not known:
        return explained(ax, "There are no constraint values to show.")
    tightest = sorted(known, key=lambda entry: _share(entry[1]))[:_MOST_BARS]
    lengths = np.clip([_share(each) for _, each in tightest], -1, 1)
    for place, ((_, each), length) in enumerate(zip(tightest, lengths, strict=True)):
        shade = AMBER if each.active else BLUE if each.satisfied else RED
        state = "active" if each.active else "" if each.satisfied else "violated"
        amount = f"{each.margin:.3g}" if not _scale(each) else f"{100 * _share(each):.3g}%"
        ax.barh(place, length, height=0.7, color=shade)
        if each.active:
            ax.plot(length, place, "D", color=shade, markersize=5, zorder=3)
        elif abs(_share(each)) > 1:  # a gap in the bar shows that it is cut off
            ax.plot(np.multiply(length, [0.9, 0.93]), [place + 0.4, place - 0.4], c="white", lw=3)
        ax.annotate(
            state if each.active else f"{amount} {state}".rstrip(),
            (max(length, 0), place),
            (6, 0),
            textcoords="offset points",
            va="center",
            size="small",
        )
    ax.axvline(0, color=GREY, linewidth=0.8)
    reach = max(np.abs(lengths).max(), 0.1)
    ax.set_xlim(min(lengths.min(), 0) - 0.03 * reach, max(lengths.max(), 0.2 * reach) + 0.3 * reach)
    ax.set_yticks(range(len(tightest)), [literal(name) for name, _ in tightest], size="small")
    ax.set_ylim(max(len(tightest), 4) - 0.4, -0.6)
    scaled = [_scale(each) > 0 for _, each in tightest]
    if all(scaled):
        ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    label = "Margin, relative to the limit" if any(scaled) else "Margin"
    if len(known) > len(tightest):
        label += f" ({len(tightest)} tightest of {len(known):,})"
    finished(ax, label, "").grid(False, axis="y")
    return ax


def _scale(each: ConstraintValue) -> float:
    if each.lower == each.upper:
        return each.tolerance
    return abs(each.lower if each.value - each.lower < each.upper - each.value else each.upper)


def _share(each: ConstraintValue) -> float:
    return each.margin / (_scale(each) or 1)


def _with_sides(names: Sequence[str]) -> list[str]:
    """A `between` has two coefficients: for its lower side, then its upper."""
    told_apart = list(names)
    for column, (name, following) in enumerate(pairwise(names)):
        if name == following:
            told_apart[column : column + 2] = f"{name} (lower)", f"{name} (upper)"
    return told_apart


def penalties(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each constraint's penalty coefficient over the run; those that end highest are named.

    A constraint that is hard to meet earns a high coefficient. One never violated has no line.
    """
    if not isinstance(result, Result):
        raise TypeError(f"result must be a Result, got a {type(result).__name__}")
    ax = prepared(ax)
    evaluations, sources, coefficients = result.penalties
    names = _with_sides(sources)
    used = np.flatnonzero((coefficients > 0).any(axis=0))
    if not used.size:
        return explained(ax, "This run set no penalty coefficients.")
    highest = used[np.argsort(-coefficients[-1, used], kind="stable")][:_MOST_LINES]
    room = _LEGEND_ROWS * legend_columns(names[column] for column in highest[: len(COLOURS)])
    named = len(used) if len(used) <= min(room, len(COLOURS)) else min(room - 1, len(COLOURS))
    values = np.where(coefficients > 0, drawable(coefficients), np.nan)
    entries: list[tuple[Artist, str]] = []
    for index, column in enumerate(highest[:named]):
        (line,) = ax.step(evaluations, values[:, column], where="post", **line_style(index))
        entries.append((line, names[column]))
    if len(rest := highest[named:]):
        lines = ax.step(evaluations, values[:, rest], where="post", c="#bbbbbb", lw=0.8, zorder=1.9)
        share = "" if len(highest) == len(used) else f" of {len(used) - named:,}"
        entries.append((lines[0], f"{len(rest)}{share} more"))
    ax.set_yscale("log")
    evaluations_axis(ax, evaluations[coefficients.any(axis=1)][0], evaluations[-1])
    legend(ax, entries)
    return finished(ax, "Evaluations", "Penalty coefficient")
