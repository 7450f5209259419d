"""The analysis against hand calculations."""

import copy
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_trusses import MATERIAL, bracket, cantilever

from apmcore import Truss


def test_bracket_by_the_method_of_joints():
    analysis = Truss(**bracket()).analyze([2, 4])
    assert_allclose(analysis.forces, [[50, -40]], rtol=1e-13)
    assert_allclose(analysis.stresses, [[25, -10]], rtol=1e-13)
    assert_allclose(analysis.reactions, [[[-40, 30], [40, 0], [0, 0]]], atol=1e-12)
    assert analysis.weight == pytest.approx(2 * (5 * 2 + 4 * 4), rel=1e-15)
    # By virtual work: the sum of N n L / (E A).
    sag = (50 * (5 / 3) * 5 / 2 + 40 * (4 / 3) * 4 / 4) / 1000
    assert_allclose(analysis.displacements, [[[0, 0], [0, 0], [-0.04, -sag]]], rtol=1e-13)


def test_three_bars_share_a_load_by_stiffness():
    truss = Truss(
        nodes=[(-1, 1), (0, 1), (1, 1), (0, 0)],
        members=[(1, 4), (2, 4), (3, 4)],
        supports=dict.fromkeys([1, 2, 3], "pinned"),
        loads={4: (0, -1)},
        material=MATERIAL,
    )
    middle = 1 / (1 + 2 * math.cos(math.pi / 4) ** 3)
    assert_allclose(truss.analyze(3).forces, [[middle / 2, middle, middle / 2]], rtol=1e-13)


def test_tripod_legs_carry_equal_shares():
    feet = [(3 * math.cos(a), 3 * math.sin(a), 0) for a in (0, math.tau / 3, 2 * math.tau / 3)]
    truss = Truss(
        nodes=[*feet, (0, 0, 4)],
        members=[(1, 4), (2, 4), (3, 4)],
        supports=dict.fromkeys([1, 2, 3], "xyz"),
        loads={4: (0, 0, -12)},
        material=MATERIAL,
    )
    analysis = truss.analyze([1, 2, 3])
    assert_allclose(analysis.forces, [[-5, -5, -5]], rtol=1e-13)
    assert_allclose(analysis.reactions[0, 0], [-3, 0, 4], atol=1e-12)


def test_a_roller_slides_and_a_load_on_a_support_goes_to_its_reaction():
    truss = Truss(
        nodes={"A": (0, 0), "B": (8, 0), "C": (4, 3)},
        members=[("A", "B"), ("A", "C"), ("B", "C")],
        supports={"A": "pinned", "B": "y"},
        loads={"roof": {"C": (0, -6)}, "direct": {"A": (2, 0), "B": (1, -7)}},
        material=MATERIAL,
    )
    analysis = truss.analyze(1)
    assert_allclose(analysis.forces, [[4, -5, -5], [1, 0, 0]], atol=1e-12)
    assert_allclose(analysis.reactions[:, :2], [[[0, 3], [0, 3]], [[-3, 0], [0, 7]]], atol=1e-12)
    assert_allclose(analysis.displacements[0, 1], [4 * 8 / 1000, 0], rtol=1e-13)


def test_a_truss_with_no_free_node_carries_nothing():
    analysis = Truss(**bracket(supports=dict.fromkeys(["top", "foot", "tip"], "xy"))).analyze(1)
    assert not analysis.forces.any()
    assert_array_equal(analysis.reactions[0, 2], [0, 30])


@pytest.mark.parametrize("bays", [2, 3, 50, 5000])
def test_a_slender_cantilever_keeps_nine_digits(bays):
    truss = Truss(**cantilever(bays))
    areas = np.random.default_rng(bays).uniform(0.1, 10, 4 * bays)
    arm = bays - np.arange(bays)
    posts = np.where(arm > 1, -1, 0)
    forces = np.column_stack([-arm, arm - 1, np.full(bays, math.sqrt(2)), posts]).ravel()
    analysis = truss.analyze(areas)
    assert_allclose(analysis.forces[0], forces, rtol=1e-9, atol=1e-9 * bays)
    sag = np.sum(forces**2 * truss.lengths / (1000 * areas))
    assert -analysis.displacements[0, -2, 1] == pytest.approx(sag, rel=1e-9)


@pytest.mark.parametrize("areas", [(1e-9, 1), (1, 1e-9), (1e-30, 1e-30), (1e30, 1e30)])
def test_determinate_forces_do_not_depend_on_the_areas(areas):
    assert_allclose(Truss(**bracket()).analyze(areas).forces, [[50, -40]], rtol=1e-9)


def test_areas_beyond_double_precision_are_an_error():
    with pytest.raises(ValueError, match="double precision"):
        Truss(**bracket()).analyze([1e20, 1e-20])


def test_areas_by_name_in_order_or_as_one_number():
    truss = Truss(**bracket())
    assert truss.analyze({"strut": 4, "tie": 2}).weight == truss.analyze([2, 4]).weight
    assert_array_equal(truss.analyze(3).areas, [3, 3])


@pytest.mark.parametrize(
    ("areas", "message"),
    [
        ([1], "must hold 2 numbers"),
        ([[1, 2]], "must hold 2 numbers"),
        ([1, 0], "group 'strut' must be greater than 0"),
        ([math.nan, 1], "group 'tie' must be a finite number"),
        ([1, "2"], "group 'strut' must be a number"),
        ([1, 1e200], "group 'strut' must be from"),
        ({"tie": 1}, "no entry for .'strut'"),
        ({"tie": 1, "stru": 1}, "did you mean 'strut'"),
    ],
)
def test_bad_areas_are_named(areas, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Truss(**bracket()).analyze(areas)


def test_an_analysis_outlives_the_next_one():
    truss = Truss(**bracket())
    first = truss.analyze(1)
    truss.analyze(2)
    assert_allclose(first.stresses, [[50, -40]])


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_truss_and_its_problem_can_be_copied(duplicate):
    truss = Truss(**bracket())
    assert_array_equal(duplicate(truss).analyze(2).forces, truss.analyze(2).forces)
    assert duplicate(truss.problem()).evaluate([2, 4]).fun == 52


def test_a_truss_cannot_be_changed_behind_its_solver():
    truss = Truss(**bracket())
    with pytest.raises(AttributeError, match="read-only"):
        truss.density = 5
    with pytest.raises(ValueError, match="read-only"):
        truss.loads[0, 2, 1] = 5
