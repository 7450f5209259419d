"""What the pictures share: axes, colours, and labels that stay text."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._study.table import printable

try:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.ticker import EngFormatter, NullLocator
except ImportError as error:
    raise ImportError("pictures need Matplotlib: pip install 'apmcore[report]'") from error

__all__ = ["Artist", "Axes"]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, AMBER = COLOURS[0], COLOURS[1], COLOURS[4]
GREY = "#666666"
_DASHES = ("-", "--", "-.", ":")
_LARGEST = 1e100
_LONGEST_LABEL = 46


def prepared(ax: Axes | None) -> Axes:
    """The caller's axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a Matplotlib Axes, got a {type(ax).__name__}")
    return ax


def finished(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e8e8e8")
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high > 300 * low:  # minor ticks are slow, and clutter
            axis.set_minor_locator(NullLocator())
    return ax


def drawable(values: ArrayLike) -> NDArray[np.float64]:
    """Caps huge values, such as a model's "very bad", on which Matplotlib's ticks overflow."""
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isinf(numbers), numbers, np.clip(numbers, -_LARGEST, _LARGEST))


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def line_style(index: int) -> dict[str, Any]:
    """A dot marks where the line ends. The dashes change each time the colours run out."""
    dashes = _DASHES[index // len(COLOURS) % len(_DASHES)]
    return {"color": colour(index), "ls": dashes, "marker": "o", "ms": 4, "markevery": [-1]}


def literal(name: str) -> str:
    """A user's name as a label: of bounded length, and never read as mathematics."""
    name = printable(name)
    if len(name) > _LONGEST_LABEL:
        half = _LONGEST_LABEL // 2
        name = f"{name[:half]}…{name[1 - half :]}"
    return name.replace("$", r"\$")


def legend_columns(names: Iterable[str]) -> int:
    return max(1, 68 // (5 + max(len(literal(name)) for name in names)))


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Above the axes, where it hides nothing."""
    box = ax.legend(
        [handle for handle, _ in entries],
        ["?"] * len(entries),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=legend_columns(name for _, name in entries),
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1.2,
        handlelength=1.5,
    )
    # Set afterwards, because Matplotlib drops labels that start with an underscore.
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        text.set_text(literal(name))


def evaluations_axis(ax: Axes, first: float, last: float) -> None:
    if last >= 30 * first:
        ax.set_xscale("log")
        ax.set_xlim(first, last * (last / first) ** 0.03)
    else:
        ax.set_xlim(first, last + 0.03 * max(last - first, 1))
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))


def explained(ax: Axes, reason: str) -> Axes:
    """In place of a picture that has nothing to show."""
    ax.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set_axis_off()
    return ax
