"""Limits, groups and areas as a Problem, and the member schedule."""

import itertools
import json
import math

import pytest
from sample_trusses import FOOTBRIDGE, bracket

import apmcore as apm
from apmcore import Truss


def constraints(description, areas):
    evaluation = Truss(**description).problem().evaluate(areas)
    return {name: record.value for name, record in evaluation.constraints.items()}


def test_constraints_name_the_member_the_case_and_the_kind():
    limits = {"tension": 10, "compression": 5, "displacement": {"max": 0.02, "directions": "x"}}
    assert constraints(bracket(limits=limits), [2, 4]) == pytest.approx(
        {
            "member tie, load case hoist, tension": 25 / 10 - 1,
            "member tie, load case hoist, compression": -25 / 5 - 1,
            "member strut, load case hoist, tension": -10 / 10 - 1,
            "member strut, load case hoist, compression": 10 / 5 - 1,
            "node tip, load case hoist, x displacement": 0.04 / 0.02 - 1,
        }
    )


def test_one_stress_limit_gives_one_constraint_unless_a_group_splits_it():
    groups = {"struts": {"members": ["strut"], "compression": 4}}
    assert constraints(bracket(limits={"stress": 20}, groups=groups), [4, 2]) == pytest.approx(
        {
            "member tie, load case hoist, tension or compression": 25 / 20 - 1,
            "member strut, load case hoist, tension": -10 / 20 - 1,
            "member strut, load case hoist, compression": 10 / 4 - 1,
        }
    )


def test_the_tightest_displacement_rule_applies_in_its_own_cases():
    rules = [{"max": 0.01, "load_cases": "push"}, {"max": 0.08, "nodes": "tip", "directions": "x"}]
    loads = {"hoist": {"tip": (0, -30)}, "push": {"tip": (-30, 0)}}
    found = constraints(bracket(limits={"displacement": rules}, loads=loads), [2, 4])
    assert found == pytest.approx(
        {
            "node tip, load case hoist, x displacement": 0.04 / 0.08 - 1,
            "node tip, load case push, x displacement": 0.03 / 0.01 - 1,
            "node tip, load case push, y displacement": 0.04 / 0.01 - 1,
        }
    )


def test_a_determinate_truss_is_sized_fully_stressed():
    result = apm.solve(Truss(**bracket()).problem(), seed=1)
    assert result.feasible
    assert result.x == pytest.approx([50 / 10, 40 / 5], rel=1e-4)


def test_buckling_sizes_a_strut_by_eulers_formula():
    buckling = {"inertia_factor": 0.001, "effective_length_factor": 0.9, "safety_factor": 2}
    problem = Truss(**bracket(limits={"stress": 10, "buckling": buckling})).problem()
    inertia = 2 * 40 * (0.9 * 4) ** 2 / (math.pi**2 * 1000)
    result = apm.solve(problem, seed=1)
    assert result.x == pytest.approx([5, math.sqrt(inertia / 0.001)], rel=1e-4)
    assert result.constraints["member strut, load case hoist, buckling"].active


@pytest.mark.parametrize(
    ("area", "inertia"), [(2, 0.3), (4, 0.2), (1, 0.075), (3, 0.675), (8, 0.8)]
)
def test_buckling_uses_the_inertia_of_the_groups_own_section(area, inertia):
    sections = {
        "bar": {"area": 4, "inertia": 0.2},
        "angle": {"area": 2, "inertia": 0.1},
        "tube": {"area": 2, "inertia": 0.3},
    }
    description = bracket(
        groups={"struts": {"members": "strut", "areas": {"catalogue": sections}}},
        areas={"catalogue": {"wire": {"area": 1, "inertia": 1e-3}}},
        limits={"buckling": True},
    )
    critical = math.pi**2 * 1000 * inertia / 4**2
    assert Truss(**description).analyze([area, 1]).utilization == pytest.approx([0, 40 / critical])


def test_variables_are_the_groups_and_then_the_other_members():
    truss = Truss(**bracket(groups={"tie": {"members": "strut", "areas": 9}}))
    assert truss.group_names == ("tie", "member tie")
    assert apm.solve(truss.problem(), seed=1).x == pytest.approx([9, 5], rel=1e-4)


def test_the_example_is_sized_as_by_trying_every_design():
    truss = Truss.load(FOOTBRIDGE)
    problem = truss.problem()
    designs = map(truss.analyze, itertools.product(*(area.values for area in problem.variables)))
    lightest = min(design.weight for design in designs if design.feasible)
    assert apm.solve(problem, seed=1).fun == lightest


def test_the_schedule_gives_each_members_governing_case():
    rows = Truss.load(FOOTBRIDGE).analyze([574, 1386, 733, 500]).schedule()
    rows = {row["member"]: row for row in json.loads(json.dumps(rows))}
    # 45 kN over a lever of 4 m, against a depth of 1.5 m.
    assert rows["EF"] == pytest.approx(
        {
            "member": "EF",
            "start": "E",
            "end": "F",
            "group": "top",
            "section": "CHS 114.3x4",
            "length": 4000,
            "area": 1386,
            "weight": 7.85e-6 * 1386 * 4000,
            "force": -120_000,
            "stress": -120_000 / 1386,
            "utilization": 1.5 * 120_000 / (math.pi**2 * 210_000 * 2_110_000 / 4000**2),
            "load_case": "crowd",
            "check": "buckling",
        }
    )
    assert (rows["AE"]["check"], rows["AE"]["force"]) == ("compression", pytest.approx(-75_000))
    assert [rows["BF"][key] for key in ("load_case", "check", "section")] == [
        "vehicle",
        "tension",
        None,
    ]


def test_without_limits_the_schedule_gives_the_largest_force():
    loads = {"light": {"tip": (0, -3)}, "lift": {"tip": (0, 30)}}
    tie, _ = Truss(**bracket(limits=None, loads=loads)).analyze(1).schedule()
    assert (tie["load_case"], tie["force"], tie["utilization"]) == ("lift", pytest.approx(-50), 0)


@pytest.mark.parametrize("missing", ["areas", "limits"])
def test_sizing_says_what_it_lacks(missing):
    with pytest.raises(ValueError, match=f"sizing needs '{missing}'"):
        Truss(**bracket(**{missing: None})).problem()


def test_a_design_with_no_area_is_not_a_result():
    weight, responses = Truss(**bracket()).problem().function([0, 1])
    assert all(map(math.isnan, [weight, *responses]))
