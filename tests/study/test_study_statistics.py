import math
from dataclasses import replace

import numpy as np
import pytest
from handmade import FAILED, INFEASIBLE, handmade
from pytest import approx
from scipy import stats

from apmcore._study.comparison import holm


def summary_of(values, **settings):
    return handmade({"p": {"m": values}}, **settings).summary()


def only_comparison(first, second, **settings):
    (test,) = handmade({"p": {"a": first, "b": second}}, **settings).compare()
    return test


def test_infeasible_and_failed_runs_are_counted_apart():
    row = summary_of([4, INFEASIBLE, 1, 9, FAILED, 2])
    assert (row.runs, row.feasible, row.infeasible, row.failed) == (6, 4, 1, 1)
    assert (row.best, row.median, row.average, row.worst) == (1, 3, 4, 9)
    assert row.std == approx(math.sqrt((0 + 9 + 25 + 4) / 3))


def test_the_best_of_a_maximised_problem_is_its_largest():
    row = summary_of([4, 1, 9, 2], maximize=True)
    assert (row.best, row.median, row.worst) == (9, 3, 1)


def test_one_run_has_no_spread():
    row = summary_of([7])
    assert (row.best, row.median, row.average, row.worst) == (7, 7, 7, 7)
    assert row.std is row.median_interval is row.average_interval is None


def test_no_feasible_run_has_no_statistics():
    row = summary_of([INFEASIBLE, FAILED], target=1.0)
    assert row.best is row.median is row.average is row.std is row.worst is None
    assert (row.successes, row.success_rate, row.expected_evaluations) == (0, 0, math.inf)


def test_equal_runs_have_exactly_their_value_and_no_spread():
    row = summary_of([0.1] * 30)
    assert (row.average, row.std) == (0.1, 0)
    assert row.median_interval == row.average_interval == (0.1, 0.1)


def test_values_near_the_largest_float_do_not_overflow():
    row = summary_of([1.5e308, 1.7e308])
    assert row.median == row.average == approx(1.6e308)
    assert row.median_interval == row.average_interval == (1.5e308, 1.7e308)


def test_expected_evaluations_charge_the_misses_to_the_successes():
    study = handmade({"p": {"m": [1, 1, 5, INFEASIBLE, FAILED]}}, target=1.0)
    first, second, *misses = study.runs
    runs = (replace(first, nfev_to_target=100), replace(second, nfev_to_target=300), *misses)
    row = replace(study, runs=runs).summary()
    assert (row.successes, row.success_rate) == (2, 0.4)
    assert row.expected_evaluations == (100 + 300 + 1000 + 1000 + 10) / 2
    # A resample misses both successes with chance 0.6^5 = 7.8%, which is more than 2.5%.
    assert row.expected_evaluations_interval[1] == math.inf


def test_without_a_target_there_is_no_success_rate():
    row = summary_of([1, 2])
    assert row.successes is row.success_rate is row.expected_evaluations is None


@pytest.mark.parametrize(("name", "statistic"), [("median", np.median), ("average", np.mean)])
def test_intervals_agree_with_scipys_bootstrap(name, statistic):
    values = np.random.default_rng(3).normal(size=60)
    expected = stats.bootstrap([values], statistic, method="percentile", random_state=1)
    interval = getattr(summary_of(values.tolist()), f"{name}_interval")
    assert interval == approx(tuple(expected.confidence_interval), abs=0.04)


def test_separated_samples_have_the_exact_probability():
    test = only_comparison([1, 2, 3, 4, 5], [6, 7, 8, 9, 10])
    assert test.p_value == test.p_holm == approx(2 / math.comb(10, 5))
    assert (test.effect, test.better) == (1, "a")


def test_maximising_turns_the_comparison_round():
    test = only_comparison([1, 2, 3, 4, 5], [6, 7, 8, 9, 10], maximize=True)
    assert (test.effect, test.better) == (0, "b")


@pytest.mark.parametrize("last", [INFEASIBLE, FAILED])
def test_ties_count_half_and_runs_without_a_design_rank_last(last):
    test = only_comparison([1, 2, 2], [2, 3, last])
    assert test.effect == approx(8 / 9)
    variance = 3 * 3 / 12 * (7 - (3**3 - 3) / (6 * 5))
    assert test.p_value == approx(math.erfc((8 - 4.5 - 0.5) / math.sqrt(2 * variance)))
    assert test.better is None


@pytest.mark.parametrize("values", [[3], [3, 3, 3], [INFEASIBLE, FAILED]])
def test_nothing_separates_identical_samples(values):
    test = only_comparison(values, values)
    assert (test.effect, test.p_value, test.p_holm, test.better) == (0.5, 1, 1, None)


def test_the_last_bits_of_one_optimum_name_no_winner():
    test = only_comparison([1 + k * 1e-15 for k in range(9)], [1 + k * 1e-13 for k in range(1, 9)])
    assert test.p_holm < 0.001 and test.better is None


def test_holm_steps_down_and_never_decreases():
    assert holm([0.04, 0.01, 0.03, 0.005]) == approx([0.06, 0.03, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_the_correction_covers_the_pairs_of_one_problem():
    methods = {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8], "c": [9, 10, 11, 12]}
    tests = handmade({"p": methods, "q": methods}).compare()
    assert [test.p_value for test in tests] == approx([2 / 70] * 6)
    assert [test.p_holm for test in tests] == approx([3 * 2 / 70] * 6)
    assert {test.better for test in tests} == {None}


def test_friedman_ranks():
    ranking = handmade(
        {
            "p": {"c": [3], "a": [1], "b": [2]},
            "q": {"c": [20], "a": [10], "b": [INFEASIBLE]},
            "r": {"c": [-1], "a": [-3], "b": [-2]},
        }
    ).rank()
    assert list(ranking.ranks.items()) == [("a", 1), ("b", approx(7 / 3)), ("c", approx(8 / 3))]
    assert ranking.statistic == approx(12 / (3 * 3 * 4) * (3**2 + 7**2 + 8**2) - 3 * 3 * 4)
    assert ranking.p_value == approx(math.exp(-7 / 3))


def test_methods_that_tie_everywhere_share_a_rank():
    methods = {"a": [1], "b": [1 + 1e-13], "c": [1]}
    ranking = handmade({"p": methods, "q": methods}).rank()
    assert (ranking.ranks, ranking.statistic, ranking.p_value) == ({"a": 2, "b": 2, "c": 2}, 0, 1)


def test_two_methods_are_ranked_without_a_test():
    ranking = handmade({"p": {"a": [1], "b": [2]}}, maximize=True).rank()
    assert (ranking.ranks, ranking.p_value) == ({"b": 1, "a": 2}, None)


def test_a_lucky_method_leads_on_the_best_run_only():
    methods = {"lucky": [1, INFEASIBLE, INFEASIBLE], "steady": [3, 3, 3], "wide": [2, 3, 3.5]}
    (row,) = handmade({"p": methods}).best_methods()
    assert (row.best, row.median) == (("lucky",), ("steady", "wide"))
    assert (row.average, row.worst) == (("wide",), ("steady",))


def test_nobody_leads_without_a_feasible_run():
    (row,) = handmade({"p": {"a": [INFEASIBLE], "b": [FAILED]}}).best_methods()
    assert row.best == row.median == row.average == row.worst == ()


@pytest.mark.parametrize("seed", range(10))
def test_maximising_the_negated_values_in_any_order_changes_no_comparison(seed):
    random = np.random.default_rng(seed)
    drawn = {p: {m: random.integers(5, size=6).tolist() for m in "abc"} for p in "pq"}

    def study(sign):
        return handmade(
            {
                p: {
                    m: [sign * v or INFEASIBLE for v in values[::sign]] for m, values in row.items()
                }
                for p, row in drawn.items()
            },
            maximize=sign < 0,
        )

    least, most = study(1), study(-1)
    assert (least.compare(), least.rank()) == (most.compare(), most.rank())
    assert least.best_methods() == most.best_methods()


def test_an_ambiguous_or_unknown_name_lists_the_choices():
    study = handmade({"p": {"a": [1], "b": [2]}})
    assert study.summary(method="b").best == 2
    with pytest.raises(ValueError, match="method must be one of 'a', 'b', got None"):
        study.summary("p")
    with pytest.raises(ValueError, match="problem must be one of 'p', got 'q'"):
        study.runs_of("q", "a")
