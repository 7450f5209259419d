"""No design breaks its bounds or type, for any space and any method."""

import math
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import apmcore as apm

NUMBERS = st.floats(-1e12, 1e12)
POSITIVE = st.floats(1e-30, 1e30)


def ordered(numbers):
    return st.tuples(numbers, numbers).map(sorted)


@st.composite
def stepped(draw):
    unit = Decimal(10) ** draw(st.integers(-6, 3))
    low, step = draw(st.integers(-999, 999)) * unit, draw(st.integers(1, 99)) * unit
    high = low + draw(st.integers(0, 10**6)) * unit
    log = low > 0 and draw(st.booleans())
    return apm.Real(float(low), float(high), step=float(step), log=log)


VARIABLES = st.one_of(
    ordered(NUMBERS).map(lambda ends: apm.Real(*ends)),
    ordered(POSITIVE).map(lambda ends: apm.Real(*ends, log=True)),
    stepped(),
    ordered(st.integers(-(10**12), 10**12)).map(lambda ends: apm.Integer(*ends)),
    st.lists(NUMBERS, min_size=1, max_size=6).map(apm.Discrete),
    st.lists(st.none() | st.text(max_size=2) | NUMBERS, min_size=1, max_size=4).map(apm.Choice),
    st.lists(st.fixed_dictionaries({"a": NUMBERS, "b": POSITIVE}), min_size=1, max_size=9).map(
        apm.Catalogue
    ),
)


def allowed(variable, value):
    match variable:
        case apm.Real(low, high, step=step):
            on_step = step is None or (
                (Decimal(repr(value)) - Decimal(repr(low))) % Decimal(repr(step)) == 0
            )
            return type(value) is float and low <= value <= high and on_step
        case apm.Integer(low, high):
            return type(value) is int and low <= value <= high
        case apm.Discrete(values):
            return value in values
        case apm.Choice(members) | apm.Catalogue(members):
            return any(value is member for member in members)


@settings(
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(VARIABLES, min_size=1, max_size=5), st.integers(1, 600), st.integers(0, 2**64 - 1))
def test_every_design_is_allowed_and_the_best_is_kept(method, variables, budget, seed):
    told = []

    def model(**design):
        assert all(map(allowed, variables, design.values())), design
        numbers = [math.asinh(value) for value in design.values() if isinstance(value, int | float)]
        f = sum((number - 1) ** 2 for number in numbers)
        g = math.sin(sum(numbers)) if told else -1.0
        told.append((f, g))
        return f, g

    problem = apm.Problem(model, {f"v{i}": variable for i, variable in enumerate(variables)})
    result = apm.solve(problem, method=method, max_evaluations=budget, seed=seed)
    assert result.nfev == len(told) <= budget
    assert result.nfev == budget or result.stop_reason == "exhausted"
    assert result.fun == min(f for f, g in told if g <= 0)
    assert all(map(allowed, variables, result.x.values()))
