"""A truss drawn with width by area and colour by stress ratio."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._truss.truss import Truss
from .axes import GREY, Axes, literal, prepared

_MOST_NAMED_NODES = 30
_WIDEST_MEMBER = 8.0
_NARROWEST_MEMBER = 1.0
# From idle to the limit, all dark enough for a thin line on white.
_RATIO_COLOURS = ("#6BB8E6", "#1F64AD", "#8E3A9D", "#E8251C")


def truss(truss: Truss, areas: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The members, with width in proportion to area and colour by the share of the limit used.

    Triangles mark supports and arrows the directions of loads. On flat axes, a spatial truss is
    seen from above a corner, with z upwards.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap
    from mpl_toolkits.mplot3d.art3d import Line3DCollection  # type: ignore[import-untyped]

    if not isinstance(truss, Truss):
        raise TypeError(f"truss must be a Truss, got a {type(truss).__name__}")
    analysis = truss.analyze(areas)
    ax = prepared(ax)
    solid = ax.name == "3d"
    view = _view(truss.coordinates.shape[1], solid)
    points = truss.coordinates @ view

    widest = np.clip(50 / np.sqrt(len(analysis.areas)), 2, _WIDEST_MEMBER)
    members = (Line3DCollection if solid else LineCollection)(
        list(points[truss.member_nodes]),
        linewidths=np.maximum(widest * analysis.areas / analysis.areas.max(), _NARROWEST_MEMBER),
        array=analysis.utilization,
        cmap=LinearSegmentedColormap.from_list("ratio", _RATIO_COLOURS).with_extremes(over="black"),
        capstyle="round",
    )
    members.set_clim(0, 1 + 1e-9)
    ax.add_collection(members)
    overloaded = analysis.utilization.max() > 1 + 1e-9
    ax.figure.colorbar(
        members,
        ax=ax,
        label="Stress ratio (1 is the limit)",
        shrink=0.8,
        panchor=False,
        extend="max" if overloaded else "neither",
    )

    supports = points[truss.fixed.any(axis=1)]
    ax.plot(*supports.T, "^", color="black", markersize=10, zorder=3)
    named = len(points) <= _MOST_NAMED_NODES
    ax.plot(*points.T, "o", color="white", mec="black", markersize=4 if named else 0, zorder=4)
    if not solid:
        loads = truss.loads @ view
        _draw_loads(ax, points, loads)
        if named:
            _name_nodes(ax, points, loads, truss)
        ax.set_axis_off()
    ax.margins(0.12)
    ax.set_aspect("equal")
    return ax


def _view(dimensions: int, solid: bool) -> NDArray[np.float64]:
    """The matrix that takes a node's coordinates to those of the axes."""
    if solid or dimensions == 2:
        return np.eye(dimensions, 3 if solid else 2)
    turn, tilt = np.radians([28, 18])
    across = [np.cos(turn), np.sin(turn), 0]
    upward = [-np.sin(turn) * np.sin(tilt), np.cos(turn) * np.sin(tilt), np.cos(tilt)]
    return np.column_stack([across, upward])


def _draw_loads(ax: Axes, points: NDArray[np.float64], loads: NDArray[np.float64]) -> None:
    sizes = np.linalg.norm(loads, axis=-1)
    cases, nodes = np.nonzero(sizes)
    reach = (0.1 if len(nodes) <= _MOST_NAMED_NODES else 0.04) * np.ptp(points, axis=0).max()
    arrows = reach * loads[cases, nodes] / sizes[cases, nodes, None]
    ax.quiver(
        *points[nodes].T,
        *arrows.T,
        angles="xy",
        scale_units="xy",
        scale=1,
        units="inches",
        width=0.018,
        color=GREY,
        zorder=3,
    )
    ax.update_datalim(points[nodes] + arrows)


def _name_nodes(
    ax: Axes, points: NDArray[np.float64], loads: NDArray[np.float64], truss: Truss
) -> None:
    """Each name goes in the widest gap between the members and arrows that leave its node."""
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    for node, (name, (x, y)) in enumerate(zip(truss.node_names, points, strict=True)):
        joined = truss.member_nodes[(truss.member_nodes == node).any(axis=1)]
        angle = _clearest_angle(np.vstack([points[joined.ravel()] - (x, y), loads[:, node]]))
        across, upward = np.cos(angle), np.sin(angle)
        ax.annotate(
            literal(name),
            (x, y),
            (11 * across, 11 * upward),
            textcoords="offset points",
            ha="left" if across >= 0 else "right",
            va="center",
            size="small",
            bbox=backing,
        )


def _clearest_angle(spokes: NDArray[np.float64]) -> float:
    across, upward = spokes[spokes.any(axis=1)].T
    angles = np.sort(np.arctan2(upward, across))
    if not angles.size:
        return np.pi / 4
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    return float((angles + gaps / 2)[gaps.argmax()])
