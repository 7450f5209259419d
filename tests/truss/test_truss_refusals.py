"""A faulty description is refused when the Truss is made, with the place of the fault."""

import math
import re

import numpy as np
import pytest
from sample_trusses import MATERIAL, bracket, cantilever

from apmcore import Truss

NODES, MEMBERS = bracket()["nodes"], bracket()["members"]
TRIANGLE = MEMBERS | {"wall": ("top", "foot")}

FAULTS = {
    "node 'tip' can move in y": {"members": {"strut": ("foot", "tip")}},
    "mechanism: node 'tip' can move": {"nodes": NODES | {"top": (7, 2.1), "tip": (1, 0.3)}},
    "node 'spare' is joined to no member": {"nodes": NODES | {"spare": (9, 9)}},
    "no supports": {"supports": {}},
    "only at node 'top', the whole truss can rotate": {
        "members": TRIANGLE,
        "supports": {"top": "pinned"},
    },
    "can slide in y": {"members": TRIANGLE, "supports": {"top": "x", "foot": "x"}},
    "give each node two coordinates": {
        "nodes": {name: (*point, 0) for name, point in NODES.items()},
        "loads": {"tip": (0, -1, 0)},
    },
    "member 'strut' has zero length": {"nodes": NODES | {"tip": (0.1 + 0.2 - 0.3, 0)}},
    "member 'loop' has zero length": {"members": MEMBERS | {"loop": ("tip", "tip")}},
    "member 'tie' names an unknown node 'tipp'; did you mean 'tip'?": {
        "members": MEMBERS | {"tie": ("top", "tipp")}
    },
    "numbering starts at 1": {"nodes": list(NODES.values()), "members": [(0, 2), (1, 2)]},
    "member 'tie' must be a list of two nodes": {"members": MEMBERS | {"tie": "top-tip"}},
    "'Tip', which could be 'tip' or 'TIP'": {
        "nodes": NODES | {"TIP": (5, 5)},
        "loads": {"Tip": (0, 1)},
    },
    "supports names an unknown node 'wall'": {"supports": {"wall": "pinned"}},
    "supports gives node 'TOP' twice": {"supports": {"top": "x", "TOP": "y"}},
    "support at node 'top', unless 'pinned', must be": {"supports": {"top": "roller"}},
    "out of x, y, such as": {"supports": {"top": "xz"}},
    "load case 'wind' names an unknown node 'end'": {"loads": {"wind": {"end": (1, 0)}}},
    "the load on node 'tip' in load case '1' must be [x, y]": {"loads": {"tip": (0, 1, 0)}},
    "loads must not be empty": {"loads": {}},
    "node 'tip' must be [x, y] in this truss": {"nodes": NODES | {"tip": (4, 5, 0)}},
    "y of node 'tip' must be a finite number": {"nodes": NODES | {"tip": (4, math.nan)}},
    "x of node 'tip' must be from": {"nodes": NODES | {"tip": (1e200, 0)}},
    "must be printable text": {"nodes": NODES | {"\x1b[2J": (1, 1)}},
    "material needs 'density'": {"material": {"elastic_modulus": 1}},
    "did you mean 'elastic_modulus'?": {"material": {"E": 1, "density": 1}},
    "material.density must be a number with no quotes": {"material": MATERIAL | {"density": "2"}},
    "group 'g' names an unknown member 'stay'": {"groups": {"g": ["stay"]}},
    "'tie' is listed in group 'g' and again in group 'h'": {"groups": {"g": ["tie"], "h": ["tie"]}},
    "'tention' in group 'g'; did you mean 'tension'?": {
        "groups": {"g": {"members": ["tie"], "tention": 1}}
    },
    "limits gives 'stress' twice": {"limits": {"stress": 1, "Stress": 2}},
    "not both": {"limits": {"stress": 1, "tension": 2}},
    "has a tension limit but no compression limit": {"limits": {"tension": 1}},
    "limits.compression must be greater than 0": {"limits": {"tension": 1, "compression": -1}},
    "did you mean 'nodes'?": {"limits": {"displacement": {"max": 1, "node": "tip"}}},
    "nodes must not be empty": {"limits": {"displacement": {"max": 1, "nodes": []}}},
    "only directions that supports hold": {"limits": {"displacement": {"max": 1, "nodes": "top"}}},
    "needs 'inertia_factor'": {"limits": {"buckling": True}},
    "section 'rod' has none": {"limits": {"buckling": {}}, "areas": {"catalogue": {"rod": 1}}},
    "areas.min must not exceed max": {"areas": {"min": 2, "max": 1}},
    "areas needs either": {"areas": {"min": 1, "catalogue": [1, 2]}},
    "areas must be a table of min, max, catalogue": {"areas": [1, 2]},
    "the area of section '2' in areas.catalogue": {"areas": {"catalogue": [1, 0]}},
}


@pytest.mark.parametrize("message", FAULTS)
def test_fault(message):
    with pytest.raises((ValueError, TypeError), match=re.escape(message)):
        Truss(**bracket(**FAULTS[message]))


def test_a_mechanism_names_the_nodes_that_move_and_no_others():
    with pytest.raises(ValueError, match="mechanism") as refusal:
        Truss(**cantilever(4, without="diagonal2"))
    assert set(re.findall(r"'(\w+)'", str(refusal.value))) == {"L3", "U3", "L4", "U4"}


@pytest.mark.parametrize("member", ["diagonal0", "upper4997"])
def test_a_mechanism_is_told_from_mere_slenderness(member):
    with pytest.raises(ValueError, match="mechanism"):
        Truss(**cantilever(5000, without=member))


@pytest.mark.parametrize("dimension", [2, 3])
def test_random_frameworks_are_refused_exactly_when_they_lack_rank(dimension):
    rng, count, verdicts = np.random.default_rng(dimension), 7, set()
    pairs = np.transpose(np.triu_indices(count, 1))
    pairs = pairs[pairs[:, 1] >= dimension]
    for _ in range(100):
        # Points on a grid often fall in a line or a plane, which counting members cannot see.
        cells = rng.choice(3**dimension, count, replace=False)
        points = np.transpose(np.unravel_index(cells, (3,) * dimension))
        members = rng.permutation(pairs)[: dimension * (count - dimension) + rng.integers(3)]
        stretches = np.zeros((len(members), count, dimension))
        for row, (a, b) in zip(stretches, members, strict=True):
            row[a], row[b] = points[a] - points[b], points[b] - points[a]
        stretches = stretches[:, dimension:].reshape(len(members), -1)
        stable = np.linalg.matrix_rank(stretches) == stretches.shape[1]
        verdicts.add(stable)
        description = {
            "nodes": points * 10 ** rng.uniform(-3, 3),
            "members": members + 1,
            "supports": dict.fromkeys(range(1, dimension + 1), "pinned"),
            "loads": [{}],
            "material": MATERIAL,
        }
        if stable:
            Truss(**description)
        else:
            with pytest.raises(ValueError, match=r"mechanism|no member|support is missing"):
                Truss(**description)
    assert verdicts == {True, False}


def test_too_many_results_are_refused():
    with pytest.raises(ValueError, match="too large: its 20,000 load cases"):
        Truss(**cantilever(100) | {"loads": [{}] * 20_000})


def test_a_factor_too_large_to_hold_is_refused():
    rng, count = np.random.default_rng(0), 10_000
    members = rng.integers(1, count + 1, (5 * count, 2))
    with pytest.raises(ValueError, match="too large: its factorisation"):
        Truss(
            nodes=rng.random((count, 2)),
            members=members[members[:, 0] != members[:, 1]].tolist(),
            supports={1: "pinned"},
            loads=[{}],
            material=MATERIAL,
        )
