"""When the coefficients change and to what, on populations small enough to work by hand."""

import itertools

import pytest

import apmcore as apm
from apmcore import _core

# The mean objective is 20 and the mean violations are 1 and 2, whose squares sum to 5.
FOUNDERS = [(10, [-1, 0]), (40, [0, -3]), (5, [1, 6]), (25, [3, 2])]
FAILED = (float("nan"), [0, 0])


def coefficients_after(method, outcomes, genes=None):
    """The trace is sampled at every eighth evaluation, so failures make up the number."""
    space = _core.Space([_core.Variable.real(0, 100)])
    run = _core.Run(space, method._build(), max_evaluations=100, seed=1)
    run.define([-float("inf")] * 2, [0, 0], [0, 0])
    genes = itertools.chain(genes or [], itertools.count(50))
    for outcome, gene in zip(outcomes + [FAILED] * (-len(outcomes) % 8), genes, strict=False):
        run.tell(run.adopt([gene]), *outcome)
    return pytest.approx(run.penalty_trace()[2][-1].tolist())


def test_the_first_population_sets_the_coefficients():
    assert coefficients_after(apm.RCSS(population=4), FOUNDERS) == [10 * 1 / 5, 10 * 2 / 5]


def test_a_new_best_feasible_design_updates_them_by_its_magnitude():
    outcomes = [*FOUNDERS, (-50, [0, 0])]
    assert coefficients_after(apm.RCSS(population=4), outcomes) == [50 * 1 / 5, 50 * 2 / 5]


def test_they_never_decrease():
    assert coefficients_after(apm.RCSS(population=4), [*FOUNDERS, (1, [0, 0])]) == [2, 4]


@pytest.mark.parametrize(("insertions", "expected"), [(11, [2, 4]), (12, [10 / 0.75, 4])])
def test_they_are_updated_after_three_populations_of_insertions(insertions, expected):
    # Each beats the worst member. The last three, of mean violation 1, join the feasible one.
    violations = [2.1, 2.0, 1.9, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.1, 1.0, 0.9][:insertions]
    outcomes = FOUNDERS + [(7, [violation, 0]) for violation in violations]
    assert coefficients_after(apm.RCSS(population=4), outcomes) == expected


def test_a_duplicate_is_no_insertion():
    method = apm.RCSS(population=4, update_ratio=0.5)
    outcomes = [*FOUNDERS, (7, [1, 0]), (7, [1, 0])]
    assert coefficients_after(method, outcomes, [0, 1, 2, 3, 4, 4]) == [2, 4]
    # Inserted, it leaves mean violations of 1.25 and 0.5.
    updated = [10 * 1.25 / (1.25**2 + 0.5**2), 4]
    assert coefficients_after(method, outcomes, [0, 1, 2, 3, 4, 5]) == updated


def test_a_constraint_first_violated_by_an_offspring_gets_a_coefficient_at_once():
    outcomes = [(10, [0, 0]), (20, [0, 0]), (1, [0, 4])]
    assert coefficients_after(apm.RCSS(population=2), outcomes) == [0, 10 / 2]


def test_the_generational_penalty_uses_the_mean_objective_and_may_fall():
    method = apm.APMBC(population=4, elites=0)
    cheaper = [(f / 10, g) for f, g in FOUNDERS]
    assert coefficients_after(method, cheaper + FOUNDERS) == [20 * 1 / 5, 20 * 2 / 5]
    assert coefficients_after(method, FOUNDERS + cheaper) == [2 * 1 / 5, 2 * 2 / 5]
