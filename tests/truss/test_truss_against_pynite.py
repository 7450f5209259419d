"""The analysis against an independent finite-element package."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sample_trusses import FOOTBRIDGE, MATERIAL

import apmcore as apm

Pynite = pytest.importorskip("Pynite")


def by_pynite(truss, areas):
    """Displacements, reactions and forces, from beams with their end moments released."""
    model, axes = Pynite.FEModel3D(), "XYZ"[: truss.dimension]
    model.add_material("metal", truss.elastic_modulus, truss.elastic_modulus / 2.6, 0.3, 0)
    nodes = [f"N{i}" for i in range(len(truss.node_names))]
    for node, point, fixed in zip(nodes, truss.coordinates, truss.fixed, strict=True):
        model.add_node(node, *[*point, 0][:3])
        model.def_support(node, *[*map(bool, fixed), True][:3], True, True, True)
    for i, ((start, end), area) in enumerate(zip(truss.member_nodes, areas, strict=True)):
        model.add_section(f"S{i}", area, 1e-6, 1e-6, 1e-6)
        model.add_member(f"M{i}", nodes[start], nodes[end], "metal", f"S{i}")
        model.def_releases(f"M{i}", Ryi=True, Rzi=True, Ryj=True, Rzj=True)
    cases = truss.load_case_names
    for case, loads in zip(cases, truss.loads, strict=True):
        model.add_load_combo(case, {case: 1})
        for node, axis in np.argwhere(loads):
            model.add_node_load(nodes[node], f"F{axes[axis]}", loads[node, axis], case)
    model.analyze_linear(check_stability=False)

    def at_nodes(prefix):
        solved = model.nodes.values()
        return [[[getattr(n, prefix + axis)[c] for axis in axes] for n in solved] for c in cases]

    forces = [[-bar.axial(0, case) for bar in model.members.values()] for case in cases]
    return at_nodes("D"), at_nodes("RxnF"), forces


def assert_agrees(truss, rng):
    analysis = truss.analyze(rng.uniform(0.1, 10, len(truss.group_names)))
    ours = analysis.displacements, analysis.reactions, analysis.forces
    for mine, theirs in zip(ours, by_pynite(truss, analysis.areas), strict=True):
        assert_allclose(mine, theirs, rtol=1e-9, atol=1e-11 * np.abs(theirs).max())


@pytest.mark.parametrize(
    "name", ["ten_bar_discrete", "bar25_continuous", "bar72_continuous", "bar200_continuous"]
)
def test_built_in_trusses(name):
    assert_agrees(apm.get_problem(name).function.truss, np.random.default_rng(1))


def test_the_example_file():
    assert_agrees(apm.Truss.load(FOOTBRIDGE), np.random.default_rng(2))


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("free_nodes", [1, 3, 4, 5, 12])
def test_random_trusses_with_rollers(dimension, free_nodes):
    rng = np.random.default_rng([dimension, free_nodes])
    count = dimension + free_nodes
    labels = rng.permutation(count) + 1
    # Each node is tied to enough earlier ones to hold it, and to one more where there is one.
    members = [
        rng.permutation([labels[node], other])
        for node in range(dimension, count)
        for other in rng.choice(labels[:node], min(node, dimension + 1), replace=False)
    ]
    supports = dict.fromkeys(labels[:dimension], "pinned")
    supports |= {node: rng.choice(list("xyz"[:dimension])) for node in labels[dimension::3]}
    truss = apm.Truss(
        nodes=rng.uniform(-10, 10, (count, dimension)),
        members=members,
        supports=supports,
        loads=[{node: rng.normal(size=dimension) for node in labels} for _ in range(2)],
        material=MATERIAL,
    )
    assert_agrees(truss, rng)
