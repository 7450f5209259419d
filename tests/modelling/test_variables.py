import dataclasses
import io
import itertools
import math
from collections import namedtuple
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import apmcore as apm


def received(variable, evaluations=400, method="rcss"):
    seen = []
    problem = apm.Problem(lambda v: seen.append(v) or 0.0, {"v": variable})
    apm.solve(problem, method=method, max_evaluations=evaluations, seed=1)
    return seen


@pytest.mark.parametrize(
    ("low", "high", "step"),
    [
        ("0.1", "0.7", "0.1"),
        ("0", "0.3", "0.1"),
        ("-0.35", "0.35", "0.07"),
        ("0.0625", "5", "0.0625"),
        ("1e-21", "9e-21", "1e-21"),
        ("1000000.1", "1000001", "0.1"),
        ("0", "1", "0.3"),
    ],
)
def test_steps_are_the_expected_decimals(low, high, step):
    count = int((Decimal(high) - Decimal(low)) / Decimal(step)) + 1
    expected = [float(Decimal(low) + i * Decimal(step)) for i in range(count)]
    assert sorted(received(apm.Real(float(low), float(high), step=float(step)))) == expected


@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, math.pi), (-math.e, 0), (0.1, math.sqrt(2))])
def test_a_computed_step_reaches_the_top_and_never_passes_it(low, high):
    for parts in range(1, 60):
        values = sorted(received(apm.Real(low, high, step=(high - low) / parts), method="hybrid"))
        assert values == pytest.approx(np.linspace(low, high, parts + 1), abs=1e-14)
        assert values[-1] <= high


def test_log_scale_samples_every_decade_alike():
    values = received(apm.Real(1e-8, 1, log=True), 200)  # the first population is pure sampling
    counts, _ = np.histogram(np.log10(values), bins=4, range=(-8, 0))
    assert counts.min() > 30


def test_fixed_variables_are_passed_exactly(method):
    third = 1 / 3 + 1e-16
    seen = set()

    def model(a, b, c, n, free):
        seen.add((a, b, c, n))
        return free**2

    variables = {
        "a": (third, third),
        "b": apm.Real(0.1, 0.1, log=True),
        "c": apm.Real(third, third, step=0.1),
        "n": apm.Integer(7, 7),
        "free": (-1, 1),
    }
    apm.solve(apm.Problem(model, variables), method=method, max_evaluations=500, seed=1)
    assert seen == {(third, 0.1, third, 7)}


def test_keywords_have_their_natural_types():
    steel, row = object(), {"area": 2.0}
    kinds = set()

    def model(r, n, d, w, c, s):
        kinds.add((type(r), type(n), type(d), type(w), c is steel, s is row))
        return r

    variables = {
        "r": (0, 1),
        "n": apm.Integer(1, 5),
        "d": apm.Discrete([0.5, 2]),
        "w": apm.Discrete(np.array([8, 10])),
        "c": apm.Choice([steel]),
        "s": apm.Catalogue([row]),
    }
    result = apm.solve(apm.Problem(model, variables), max_evaluations=30, seed=1)
    assert kinds == {(float, int, float, int, True, True)}
    assert list(result.x) == list(variables)


@pytest.mark.parametrize(("options", "dtype"), [([30, 10.5], float), (["a", (1, 2)], object)])
def test_an_array_holds_values_and_not_indices(options, dtype):
    seen = []
    problem = apm.Problem(
        lambda x: seen.append(x) or x[0], [apm.Discrete([7, 3]), apm.Choice(options)]
    )
    result = apm.solve(problem, max_evaluations=99)
    assert {tuple(x) for x in seen} == set(itertools.product([3, 7], options))
    assert {x.dtype for x in seen} == {result.x.dtype} == {np.dtype(dtype)}


def test_a_generator_serves_several_problems():
    sizes = apm.Discrete(n * n for n in (3, 1, 2, 2))
    assert sorted(received(sizes)) == sorted(received(sizes)) == [1, 4, 9]


@pytest.mark.parametrize("variable", [apm.Integer(0, 10**12), apm.Real(0, 1e3, step=1e-9)])
def test_huge_ranges_need_no_table(variable, method):
    assert len(set(received(variable, 50, method))) > 10


@dataclasses.dataclass
class Tube:
    label: str
    diameter: float
    wall: float


TUBES = [Tube(f"{d}x{w}", d, w) for d in (60, 20, 40, 80) for w in (3.0, 1.5, 2.0) if d / w < 35]
TubeTuple = namedtuple("TubeTuple", "label diameter wall")


@pytest.mark.parametrize(
    "rows",
    [
        TUBES,
        [TubeTuple(*dataclasses.astuple(tube)) for tube in TUBES],
        pd.DataFrame(TUBES),
        pd.DataFrame(TUBES).set_index("label"),
        pd.DataFrame(TUBES).to_records(index=False),
    ],
)
def test_catalogue_finds_the_lightest_tube_that_exists(rows):
    def model(tube):
        return tube.diameter * tube.wall, 1e5 - tube.diameter**3 * tube.wall

    result = apm.solve(apm.Problem(model, {"tube": apm.Catalogue(rows)}), max_evaluations=99)
    assert result.x["tube"].label == "40x2.0"
    assert result.nfev == len(TUBES)


@pytest.mark.parametrize("frame", [pd.DataFrame(TUBES), pd.DataFrame(TUBES).set_index("label")])
def test_a_row_taken_from_the_dataframe_names_a_design(frame):
    problem = apm.Problem(lambda tube: tube["wall"], {"tube": apm.Catalogue(frame)})
    result = apm.solve(problem, x0={"tube": frame.iloc[3]}, max_evaluations=1)
    assert result.x["tube"] == dataclasses.asdict(TUBES[3])


def test_catalogue_neighbours_are_similar_rows_whatever_their_order():
    rows = [{"d": d, "t": t} for d in range(10, 110) for t in range(1, 41)]
    np.random.default_rng(0).shuffle(rows)

    def distance(**tubes):
        return sum(abs(tube["d"] - 63) + abs(tube["t"] - 17) for tube in tubes.values())

    problem = apm.Problem(distance, dict.fromkeys("ab", apm.Catalogue(rows)))
    # Blind sampling would need 16 million evaluations.
    assert apm.solve(problem, max_evaluations=20_000, target=0, seed=1).fun == 0


@pytest.mark.parametrize("order_by", ["wall", ["wall", "diameter"], lambda tube: tube.wall])
def test_order_by_sorts_the_rows(order_by):
    problem = apm.Problem(None, [apm.Catalogue(TUBES, order_by=order_by)])
    assert [tube.wall for tube in problem._space.axes[0].objects] == sorted(t.wall for t in TUBES)


@pytest.mark.parametrize(
    ("variable", "says"),
    [
        ((5, 1), "low must not exceed high, got low=5.0 and high=1.0"),
        ((0, math.inf), "high must be a finite number, got inf"),
        (apm.Real(math.nan, 1), "low must be a finite number, got nan"),
        ((None, 1), "got None"),
        (("0", 1), "got '0'"),
        ((-1e308, 1e308), "high - low"),
        ((1, 2, 3), r"\(low, high\) pair"),
        (apm.Real(0, 1, step=0), "step must be greater than 0"),
        (apm.Real(0, 1, step=1e-300), "too many steps"),
        (apm.Real(0, 1, log=True), "greater than 0 with log=True"),
        (apm.Integer(3, 2), "low must not exceed high"),
        (apm.Integer(0.5, 2), "whole number"),
        (apm.Integer(0, 10**30), "whole number from"),
        (apm.Discrete([]), "must not be empty"),
        (apm.Discrete([1, "2"]), "got '2'"),
        (apm.Discrete([1, math.nan]), "got nan"),
        (apm.Discrete(range(10**30)), "limit is 1,000,000"),
        (apm.Choice([]), "must not be empty"),
        (apm.Choice("abc"), "collection"),
        (apm.Choice(itertools.repeat(0)), "limit is 1,000,000"),
        (apm.Catalogue([]), "must not be empty"),
        (apm.Catalogue([1, 2]), "row 0 must be a mapping"),
        (apm.Catalogue({"area": [1, 2]}), "sequence of records"),
        (apm.Catalogue([{"a": 1}, {"a": "n/a"}]), "column 'a'.*row 1.*'n/a'"),
        (apm.Catalogue([{"a": 1, "b": 1}, {"a": "2", "b": 2}], order_by="b"), "column 'a'.*'2'"),
        (apm.Catalogue(pd.read_csv(io.StringIO("a,b\n1.5,1\n2,2\ntbd,3"))), "row 2.*'tbd'"),
        (apm.Catalogue([{"a": 1}, {"b": 2}]), "column 'a' of row 1"),
        (apm.Catalogue([{"a": "x"}]), "no numeric column"),
        (apm.Catalogue(TUBES, order_by="label"), "column 'label' of row 0"),
        (apm.Catalogue(TUBES, order_by="wal"), "order_by.*'wal'"),
    ],
)
def test_a_bad_variable_is_refused_by_name(variable, says):
    with pytest.raises((TypeError, ValueError), match=f"variable 'web'.*{says}"):
        apm.Problem(None, {"flange": (0, 1), "web": variable})
    with pytest.raises((TypeError, ValueError), match=r"variable 'x\[1\]'"):
        apm.Problem(None, [(0, 1), variable])


def test_too_many_variables_are_refused_without_reading_them_all():
    with pytest.raises(ValueError, match="variables: the limit is 10,000"):
        apm.Problem(None, itertools.repeat((0, 1)))
