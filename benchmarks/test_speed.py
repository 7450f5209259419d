"""Run `pytest benchmarks`. Each group is a table of ratios; only the answers are asserted."""

import pytest
from native_speed import SETTINGS
from overhead import CALLERS
from plain_loop import PlainRCSS
from python_models import FUNCTIONS, python_problem

import apmcore as apm

BUDGET = 36_000


def rcss(problem, budget=BUDGET, population=200):
    method = apm.RCSS(population=population)
    return apm.solve(problem, method=method, max_evaluations=budget, seed=1, progress=False).fun


@pytest.mark.parametrize("loop", ["native model", "Python callback", "plain Python"])
@pytest.mark.parametrize("name", ["spring", "ten_bar_continuous"])
def test_rcss_from_native_to_plain_python(benchmark, name, loop):
    benchmark.group = f"rcss on {name}, {BUDGET:,} evaluations"
    native, python = apm.get_problem(name), python_problem(name)
    bounds = [(variable.low, variable.high) for variable in native.variables]
    solve = {
        "native model": lambda: rcss(native),
        "Python callback": lambda: rcss(python),
        "plain Python": lambda: PlainRCSS(FUNCTIONS[name], bounds, BUDGET, seed=1).solve(),
    }[loop]
    assert benchmark(solve) == pytest.approx(native.best_known, rel=0.2)


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.benchmark(group="one run of the paper's experiment")
def test_rcss_on_the_native_models(benchmark, name):
    assert benchmark(rcss, name, *SETTINGS[name]) >= apm.get_problem(name).best_known * (1 - 1e-8)


@pytest.mark.parametrize("model", ["native", "Python"])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_default_method_to_within_1e_4(benchmark, name, model):
    benchmark.group = f"hybrid to the target, {model} models"
    problem = apm.get_problem(name) if model == "native" else python_problem(name)
    options = {"max_evaluations": SETTINGS[name][0], "seed": 1, "progress": False}
    result = benchmark(apm.solve, problem, target=problem.best_known * 1.0001, **options)
    assert result.stop_reason == "target"


@pytest.mark.parametrize("caller", CALLERS)
@pytest.mark.benchmark(group="10,000 calls of one Python function")
def test_overhead_against_the_peers(benchmark, caller):
    benchmark(CALLERS[caller], 10_000)
