"""Pictures of many runs: convergence, the spread of final values, and success."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._solve.result import Result
from .._study.records import Case
from .._study.study import Study
from .axes import (
    GREY,
    Artist,
    Axes,
    colour,
    drawable,
    evaluations_axis,
    explained,
    finished,
    legend,
    line_style,
    literal,
    prepared,
)

# Best-known values are quoted to about ten digits, so smaller gaps mean nothing.
_SMALLEST_GAP = 1e-9
# Relative; runs that agree more closely than this are not magnified into noise.
_NARROWEST_AXIS = 1e-6
_CURVE_POINTS = 200
_NOTHING_FEASIBLE = "No feasible design was found."


@dataclass(frozen=True)
class _Scale:
    """The vertical axis: the gap to the best known value where that can show every run."""

    sign: float
    reference: float | None = None
    target: float | None = None

    @classmethod
    def of(cls, study: Study, cases: Sequence[Case]) -> "_Scale":
        case = cases[0]
        scale = cls(case.sign, case.best_known, case.target)
        runs = [run for case in cases for run in study.runs_of(*case.key) if run.feasible]
        values = drawable([run.fun or 0.0 for run in runs])
        if case.best_known is not None and (scale._gaps(values) < -1e-6).any():
            return cls(case.sign, None, case.target)
        return scale

    def _gaps(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        assert self.reference is not None
        return self.sign * (values - self.reference) / (abs(self.reference) or 1)

    def heights(self, values: ArrayLike) -> NDArray[np.float64]:
        values = drawable(values)
        return values if self.reference is None else np.maximum(self._gaps(values), _SMALLEST_GAP)

    def finish(self, ax: Axes, xlabel: str) -> Axes:
        low, high = ax.dataLim.intervaly
        if self.reference is not None or 0 < 30 * low < high:
            ax.set_yscale("log")
        else:
            ax.ticklabel_format(axis="y", useOffset=False)
        if self.reference is not None and low <= _SMALLEST_GAP:
            _remark(ax, _SMALLEST_GAP, "≤ $10^{-9}$")
        if self.target is not None:
            height = float(self.heights(self.target))
            ax.axhline(height, color=GREY, linestyle=":", linewidth=1, zorder=1)
            _remark(ax, height, "target")
        if self.reference is None:
            bottom, top = ax.get_ylim()
            if top - bottom < (least := _NARROWEST_AXIS * abs(top)):
                ax.set_ylim(bottom - least, top + least)
            return finished(ax, xlabel, "Objective")
        return finished(ax, xlabel, f"{'Relative gap' if self.reference else 'Gap'} to best known")


def _remark(ax: Axes, height: float, text: str) -> None:
    place = ax.get_yaxis_transform()
    ax.annotate(text, (1.01, height), xycoords=place, color=GREY, size="small", va="center")


def convergence(
    source: Study | Result, problem: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """The best feasible objective against evaluations.

    For a study, each method's median run inside the band between its quartiles. Runs that have
    nothing feasible yet rank last, so a line starts once half of them have.
    """
    if isinstance(source, Result):
        return _convergence_of_one(source, prepared(ax))
    cases = _checked(source).cases_of(problem)
    scale, ax = _Scale.of(source, cases), prepared(ax)
    entries: list[tuple[Artist, str]] = []
    bands = []
    for case in cases:
        evaluations, quartiles = _quartiles(source, case)
        low, median, high = scale.heights(quartiles)
        index = source.methods.index(case.method)
        (line,) = ax.plot(evaluations, median, **line_style(index))
        entries.append((line, case.method + ("" if evaluations.size else " (mostly infeasible)")))
        if evaluations.size:
            ax.update_datalim(np.column_stack([np.tile(evaluations, 2), np.hstack([low, high])]))
            bands.append((evaluations, low, high, colour(index)))
    if not bands:
        return explained(ax, "Most runs found no feasible design.")
    ax.autoscale_view()
    evaluations_axis(ax, *ax.dataLim.intervalx)
    scale.finish(ax, "Evaluations")
    limits = ax.set_ylim(ax.get_ylim())
    for evaluations, low, high, shade in bands:
        edge = np.clip(high, *limits)  # an infeasible quartile runs off the picture
        ax.fill_between(evaluations, low, edge, color=shade, alpha=0.18, linewidth=0)
    legend(ax, entries)
    return ax


def _quartiles(study: Study, case: Case) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Evaluation counts, and at each the runs' three quartiles from best to worst."""
    runs = study.runs_of(*case.key)
    starts = [run.history[0][0] for run in runs if run.history]
    if not starts:
        return np.empty(0), np.empty((3, 0))
    last = max(run.nfev for run in runs)
    evaluations = np.unique(np.geomspace(max(min(starts), 1), last, _CURVE_POINTS).round())
    scores = np.empty((len(runs), len(evaluations)))
    for row, run in zip(scores, runs, strict=True):
        moments, values = np.reshape(run.history, (-1, 2)).T
        so_far = np.append(np.inf, case.sign * values)
        row[:] = so_far[np.searchsorted(moments, evaluations, side="right")]
    quartiles = np.quantile(scores, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
    started = np.isfinite(quartiles[1])
    return evaluations[started], case.sign * quartiles[:, started]


def _convergence_of_one(result: Result, ax: Axes) -> Axes:
    feasible = result.history[result.history["maxcv"] == 0]
    if not len(feasible):
        return explained(ax, _NOTHING_FEASIBLE)
    evaluations = np.append(feasible["nfev"], result.nfev)
    values = drawable(np.append(feasible["fun"], result.fun))
    ax.step(evaluations, values, where="post", **line_style(0))
    evaluations_axis(ax, evaluations[0], evaluations[-1])
    _Scale(sign=1).finish(ax, "Evaluations").set_ylabel("Best feasible objective")
    return ax


def spread(study: Study, problem: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each method's final values: a dot for each feasible run, over a box of the quartiles."""
    cases = _checked(study).cases_of(problem)
    scale, ax = _Scale.of(study, cases), prepared(ax)
    labels = []
    for place, case in enumerate(cases):
        runs = study.runs_of(*case.key)
        heights = scale.heights([run.fun or 0.0 for run in runs if run.feasible])
        share = f"\n{len(heights)}/{len(runs)} feasible" if len(heights) < len(runs) else ""
        labels.append(literal(case.method) + share)
        if not len(heights):
            continue
        shade = colour(study.methods.index(case.method))
        ax.boxplot(
            heights,
            positions=[place],
            widths=0.55,
            whis=(0, 100),
            manage_ticks=False,
            medianprops={"color": "black", "linewidth": 1.5},
            boxprops={"color": GREY},
            whiskerprops={"color": GREY},
            showcaps=False,
        )
        offsets = np.linspace(-0.2, 0.2, len(heights) + 2)[1:-1]
        ax.scatter(place + offsets, heights, s=14, color=shade, alpha=0.6, linewidths=0, zorder=3)
    if not ax.has_data():
        return explained(ax, _NOTHING_FEASIBLE)
    crowded = len(cases) * max(len(literal(case.method)) for case in cases) > 48
    ax.set_xticks(
        range(len(cases)), labels, rotation=25 * crowded, ha="right" if crowded else "center"
    )
    ax.set_xlim(-0.6, len(cases) - 0.4)
    scale.finish(ax, "").grid(False, axis="x")
    return ax


def success(study: Study, problem: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The share of runs at the target against evaluations; with no `problem`, over them all."""
    cases = _checked(study).cases if problem is None else _checked(study).cases_of(problem)
    aimed = {case.key for case in cases if case.target is not None}
    ax = prepared(ax)
    if not aimed:
        return explained(ax, "There is no target, and no best known value to set one from.")
    entries: list[tuple[Artist, str]] = []
    for index, method in enumerate(study.methods):
        runs = [run for run in study.runs if run.method == method and run.key in aimed]
        if not runs:
            continue
        hits = sorted(run.nfev_to_target for run in runs if run.nfev_to_target is not None)
        evaluations = [1, *hits, max(run.nfev for run in runs)]
        shares = 100 * np.append(np.arange(len(hits) + 1), len(hits)) / len(runs)
        (line,) = ax.step(evaluations, shares, where="post", **line_style(index))
        entries.append((line, f"{method}, {shares[-1]:.0f}%"))
    first = min((run.nfev_to_target or run.nfev) for run in study.runs if run.key in aimed)
    evaluations_axis(ax, max(first / 2, 1), ax.dataLim.x1)
    ax.set_ylim(-3, 103)
    legend(ax, entries)
    return finished(ax, "Evaluations", "Runs at the target (%)")


def _checked(study: Study) -> Study:
    if not isinstance(study, Study):
        raise TypeError(f"study must be a Study, got a {type(study).__name__}")
    return study
