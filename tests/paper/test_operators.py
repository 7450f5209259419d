"""Each operator against its distribution, drawn from a population that is never replaced."""

import numpy as np
import pytest
from scipy import stats

import apmcore as apm
from apmcore import _core

DRAWS = 20_000
LEVEL = 1e-4  # of each statistical test; the seeds are fixed
OPERATORS = [
    "random_mutation",
    "nonuniform_mutation",
    "muhlenbein_mutation",
    "discrete_crossover",
    "sbx_crossover",
]


def only(operator, **options):
    return apm.RCSS(**{name: float(name == operator) for name in OPERATORS}, **options)


def offspring(method, members, *, progress=0.0, variable=None):
    """Children of `members`, which are given best first, on [0, 1] unless told otherwise."""
    variables = [variable or _core.Variable.real(0, 1)] * len(members[0])
    budget = 10 * DRAWS
    run = _core.Run(_core.Space(variables), method._build(), max_evaluations=budget, seed=1)
    run.define([], [], [])
    for rank, member in enumerate(members):
        run.suggest(member)
        run.tell(*run.ask(1)[0], rank, [])
    for slot in run.ask(int(progress * budget))[0]:
        run.fail(slot)
    return run.ask(DRAWS)[1]


def assert_shares(counts, shares):
    assert stats.chisquare(counts, np.multiply(shares, sum(counts))).pvalue > LEVEL


def test_random_mutation_redraws_one_variable_uniformly():
    children = offspring(only("random_mutation", population=2), [[0.3] * 4] * 2)
    changed = children != 0.3
    assert (changed.sum(axis=1) == 1).all()
    assert_shares(changed.sum(axis=0), [0.25] * 4)
    assert stats.kstest(children[changed], "uniform").pvalue > LEVEL


@pytest.mark.parametrize("progress", [0.0, 0.4])
def test_nonuniform_steps_shrink_as_the_budget_is_spent(progress):
    method = only("nonuniform_mutation", population=2)
    children = offspring(method, [[0.3]] * 2, progress=progress)[:, 0]
    up = children > 0.3
    assert_shares([up.sum(), (~up).sum()], [0.5, 0.5])
    share = np.where(up, (children - 0.3) / 0.7, (0.3 - children) / 0.3)
    assert stats.kstest((1 - share) ** (1 / (1 - progress) ** 5), "uniform").pvalue > LEVEL


def test_muhlenbein_sets_each_of_sixteen_bits_once_in_sixteen():
    steps = offspring(only("muhlenbein_mutation", population=2), [[0.5]] * 2)[:, 0] - 0.5
    units = np.abs(steps) / 0.1 * 2**15
    np.testing.assert_allclose(units, units.round(), atol=1e-6)
    bits = units.round().astype(int)[:, None] >> np.arange(16) & 1
    assert_shares(bits.sum(axis=0), [1 / 16] * 16)
    binomial = stats.binom(16, 1 / 16)
    assert_shares(
        np.bincount(bits.sum(axis=1).clip(0, 4)), [*binomial.pmf(range(4)), binomial.sf(3)]
    )
    assert_shares([(steps > 0).sum(), (steps < 0).sum()], [0.5, 0.5])


@pytest.mark.parametrize("parents", [4, 2])
def test_discrete_crossover_takes_each_gene_from_one_of_its_parents(parents):
    members = np.linspace(0, 1, 1000)[:, None].repeat(12, axis=1)
    method = only(
        "discrete_crossover", population=1000, selection_pressure=1, crossover_parents=parents
    )
    children = offspring(method, members)
    assert np.isin(children, members).all()
    assert max(len(set(child)) for child in children) == parents
    shared = (children[:, 0] == children[:, 1]).sum()
    expected = 1 / parents + (1 - 1 / parents) / 1000
    assert_shares([shared, DRAWS - shared], [expected, 1 - expected])


@pytest.mark.parametrize("eta", [2, 5])
def test_sbx_twins_are_symmetric_with_debs_spread(eta):
    method = only("sbx_crossover", population=2, sbx_eta=eta)
    children = offspring(method, [[0.499] * 2, [0.501] * 2])
    first, second = children[::2], children[1::2]
    crossed = first[:, 0] != second[:, 0]  # the same member may be drawn twice
    np.testing.assert_allclose((first + second)[crossed], 1)
    spread = np.abs(first - second)[crossed] / 0.002

    def cdf(beta):
        return np.where(beta <= 1, 0.5 * beta ** (eta + 1), 1 - 0.5 * beta ** -(eta + 1.0))

    assert stats.kstest(spread.ravel(), cdf).pvalue > LEVEL
    assert stats.spearmanr(*spread.T).pvalue > LEVEL  # a spread of its own for every variable


@pytest.mark.parametrize("pressure", [1.0, 1.1, 1.9])
def test_parents_are_chosen_by_linear_ranking(pressure):
    method = only(
        "muhlenbein_mutation", muhlenbein_range=0, population=5, selection_pressure=pressure
    )
    ranks = (offspring(method, np.arange(5)[:, None] / 4)[:, 0] * 4).astype(int)
    assert_shares(np.bincount(ranks), np.linspace(pressure, 2 - pressure, 5) / 5)


def test_the_five_operators_are_equally_likely():
    members = np.random.default_rng(1).uniform(0.4, 0.6, (200, 30))
    children = offspring(apm.RCSS(muhlenbein_range=0), members)
    # Mühlenbein's children are now plain copies, and the other mutations bring one new gene.
    new_genes = (~np.isin(children, members)).sum(axis=1)
    rows = {member.tobytes() for member in members}
    copies = np.array([child.tobytes() in rows for child in children])
    counts = [
        (new_genes == 1).sum(),
        copies.sum(),
        ((new_genes == 0) & ~copies).sum(),
        (new_genes > 1).sum() / 2,
    ]
    np.testing.assert_allclose(np.divide(counts, sum(counts)), [0.4, 0.2, 0.2, 0.2], atol=0.015)


def test_sbx_invents_no_option_between_two_choices():
    method = only("sbx_crossover", population=2)
    children = offspring(method, [[10] * 3, [900] * 3], variable=_core.Variable.choice(1000))
    assert set(children.ravel()) == {10, 900}


def gray(children):
    numbers = (children * (2**25 - 1)).round().astype(int)
    return (numbers ^ numbers >> 1)[..., None] >> np.arange(25) & 1


def test_the_binary_ga_flips_each_gray_bit_at_its_rate():
    flipped = gray(offspring(apm.APMBC(population=2), [[0.0] * 4] * 2)).reshape(DRAWS, 100)
    assert_shares([flipped.sum(), flipped.size - flipped.sum()], [0.004, 0.996])
    assert_shares(flipped.sum(axis=0), [0.01] * 100)


def test_the_binary_ga_crosses_nine_pairs_in_ten():
    method = apm.APMBC(population=2, mutation_rate=0, selection_pressure=1)
    all_ones = 0b1010101010101010101010101 / (2**25 - 1)
    ones = gray(offspring(method, [[0.0], [all_ones]])).sum(axis=(1, 2)).reshape(-1, 2)
    of_both_parents = ones[ones.sum(axis=1) == 25, 0]
    copied = np.isin(of_both_parents, [0, 25])
    assert_shares([copied.sum(), (~copied).sum()], [0.1, 0.9])
    assert of_both_parents[~copied].var() == pytest.approx(25 / 4, rel=0.1)  # uniform crossover
