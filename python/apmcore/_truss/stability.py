"""Says in an engineer's terms why a truss cannot stand."""

import itertools

import numpy as np

from .entries import AXES
from .structure import Floats, Structure


def explain_mechanism(structure: Structure, motion: Floats) -> str:
    """`motion` moves the nodes without stretching any member."""
    free = np.asarray(~structure.fixed.all(axis=1))
    free[structure.member_nodes] = False
    if free.any():
        return f"node {structure.node_names[free.argmax()]!r} is joined to no member"
    if rigid := _unsupported_motion(structure):
        held = [structure.node_names[node] for node in np.flatnonzero(structure.fixed.any(axis=1))]
        return (
            f"a support is missing: held only at {_listed(held)}, the whole truss can {rigid}"
            f"{_flat_hint(structure)}"
        )

    distances = np.linalg.norm(motion, axis=1).round(9)
    furthest, *rest = np.argsort(-distances, kind="stable")
    others = [structure.node_names[i] for i in rest if distances[i] > 1e-3 * distances[furthest]]
    company = f", along with {_listed(others)}," if others else ""
    return (
        f"the truss is a mechanism: node {structure.node_names[furthest]!r}{company} can move in "
        f"{AXES[np.abs(motion[furthest]).argmax()]} without stretching any member; "
        f"add a member or a support{_flat_hint(structure)}"
    )


def _unsupported_motion(structure: Structure) -> str | None:
    """A motion of the truss as one rigid body that its supports allow."""
    for axis in np.flatnonzero(~structure.fixed.any(axis=0)):
        return f"slide in {AXES[axis]}"
    centred = structure.coordinates - structure.coordinates.mean(axis=0)
    centred /= np.abs(centred).max()
    motions = [np.broadcast_to(unit, centred.shape) for unit in np.eye(structure.dimension)]
    for a, b in itertools.combinations(range(structure.dimension), 2):
        turn = np.zeros_like(centred)
        turn[:, a], turn[:, b] = -centred[:, b], centred[:, a]
        motions.append(turn)
    rigid = np.stack(motions, axis=-1)
    possible = np.linalg.matrix_rank(rigid.reshape(centred.size, -1), tol=1e-9)
    prevented = np.linalg.matrix_rank(rigid[structure.fixed], tol=1e-9)
    return "rotate" if prevented < possible else None


def _flat_hint(structure: Structure) -> str:
    flat = structure.dimension == 3 and not np.ptp(structure.coordinates, axis=0).all()
    return " (for a planar truss, give each node two coordinates)" if flat else ""


def _listed(nodes: list[str], most: int = 5) -> str:
    more = f" and {len(nodes) - most:,} more" if len(nodes) > most else ""
    return f"{'nodes' if len(nodes) > 1 else 'node'} {', '.join(map(repr, nodes[:most]))}{more}"
