"""Our runs against the statistics in Tables 1 to 13."""

import numpy as np
import pytest

import apmcore as apm

# The budget and population of APM-rc, and its best and median.
RCSS_ROWS = {
    "spring": (36_000, 200, 0.012679, 0.012733),
    "speed_reducer": (36_000, 200, 2996.3482, 2996.3482),
    "welded_beam": (320_000, 200, 2.38124, 2.67099),
    "pressure_vessel": (80_000, 200, 6059.715, 6288.529),
    "cantilever_beam": (35_000, 350, 64647.82, 76721.19),
    "ten_bar_discrete": (90_000, 300, 5490.74, 5593.24),
    "ten_bar_continuous": (280_000, 400, 5060.99, 5075.86),
}
BASELINE_MEDIANS = {
    "spring": {"apm-bc": 0.013575, "sr": 0.013655},
    "speed_reducer": {"apm-bc": 2996.3482, "sr": 2996.3488},
    "pressure_vessel": {"apm-bc": 6434.435, "sr": 7073.107},
    "cantilever_beam": {"apm-bc": 79466.10, "sr": 70508.33},
}


def objectives(name, method, runs):
    budget = RCSS_ROWS[name][0]
    results = [apm.solve(name, method=method, max_evaluations=budget, seed=s) for s in range(runs)]
    assert all(result.feasible for result in results)
    return np.array([result.fun for result in results])


@pytest.mark.parametrize("name", RCSS_ROWS)
def test_fifty_runs_of_rcss_match_the_paper(name):
    _, population, best, median = RCSS_ROWS[name]
    found = objectives(name, apm.RCSS(population=population), 50)
    assert apm.get_problem(name).best_known * (1 - 1e-8) <= found.min() <= best * 1.005
    assert np.median(found) <= median * (1.15 if name == "welded_beam" else 1.01)


@pytest.mark.parametrize("method", ["apm-bc", "sr"])
@pytest.mark.parametrize("name", BASELINE_MEDIANS)
def test_the_baselines_medians_are_within_a_fifth_of_the_published(name, method):
    published = BASELINE_MEDIANS[name][method]
    assert np.median(objectives(name, method, 15)) == pytest.approx(published, rel=0.2)
