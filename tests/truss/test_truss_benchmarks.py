"""The built-in trusses against their best known designs."""

import numpy as np
import pytest

import apmcore as apm

# fmt: off
BEST_KNOWN = {
    "ten_bar_discrete": [33.5, 1.62, 22.9, 14.2, 1.62, 1.62, 7.97, 22.9, 22, 1.62],
    "ten_bar_continuous": [
        30.521807, 0.1, 23.199887, 15.222907, 0.1, 0.5513555, 7.4572004, 21.036428, 21.528442, 0.1,
    ],
    "bar25_continuous": [
        0.01, 1.98704262, 2.99348118, 0.01, 0.01, 0.68396196, 1.67689113, 2.66214048,
    ],
    "bar25_discrete": [0.1, 0.3, 3.4, 0.1, 2.1, 1.0, 0.5, 3.4],
    "bar72_continuous": [
        1.88619082, 0.51230768, 0.1, 0.1, 1.26835444, 0.51165162, 0.1, 0.1, 0.52367954, 0.51710304,
        0.1, 0.1, 0.15646012, 0.54559711, 0.41038404, 0.56974536,
    ],
    "bar72_discrete": [
        1.9, 0.5, 0.1, 0.1, 1.4, 0.5, 0.1, 0.1, 0.5, 0.5, 0.1, 0.1, 0.2, 0.6, 0.4, 0.6,
    ],
    "bar200_continuous": [
        0.14839932, 0.94451563, 0.1, 0.1, 1.94451563, 0.29797236, 0.1, 3.12271807, 0.1, 4.12271807,
        0.39896112, 0.1, 5.39343584, 0.1, 6.39343584, 0.52636144, 0.4353114, 7.9503777, 0.1,
        8.9503777, 0.85916748, 0.14996837, 10.99768742, 0.1, 11.99768742, 0.91251232, 6.66197764,
        10.80611066, 13.82363882,
    ],
}
# fmt: on


@pytest.mark.parametrize("name", BEST_KNOWN)
def test_the_best_known_design_has_its_weight_and_is_feasible(name):
    problem = apm.get_problem(name)
    evaluation = problem.evaluate(BEST_KNOWN[name])
    assert evaluation.fun == pytest.approx(problem.best_known, rel=1e-7)
    assert evaluation.maxcv <= (0 if "discrete" in name else 1e-8)


@pytest.mark.parametrize("name", BEST_KNOWN)
def test_no_area_of_the_best_known_design_can_shrink(name):
    """A limit left out or set too high would leave some group with room to spare."""
    problem, best = apm.get_problem(name), np.array(BEST_KNOWN[name])
    for group, variable in enumerate(problem.variables):
        allowed = variable.values if "discrete" in name else [variable.low, 0.999 * best[group]]
        if best[group] > allowed[0]:
            lighter = best.copy()
            lighter[group] = max(area for area in allowed if area < best[group])
            assert problem.evaluate(lighter).maxcv > 1e-7


@pytest.mark.parametrize(
    ("name", "members", "constraints"),
    [
        ("ten_bar_discrete", 10, 10 + 8),
        ("bar25_continuous", 25, 2 * (2 * 25 + 18)),
        ("bar25_discrete", 25, 2 * 25 + 18),
        ("bar72_discrete", 72, 2 * (2 * 72 + 8)),
        ("bar200_continuous", 200, 3 * 2 * 200),
    ],
)
def test_sizes(name, members, constraints):
    problem = apm.get_problem(name)
    assert len(problem.function.truss.member_names) == members
    assert len(problem.evaluate(BEST_KNOWN[name]).constraints) == constraints


def test_the_native_loop_and_the_analysis_agree_exactly():
    result = apm.solve("bar72_continuous", method="rcss", max_evaluations=1000, seed=1)
    analysis = apm.get_problem("bar72_continuous").function.truss.analyze(result.x)
    assert (analysis.weight, analysis.feasible) == (result.fun, result.feasible)
