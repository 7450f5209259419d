"""Measures the default method, and prints the tables of docs/hybrid.md."""

import argparse
import functools
import math
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean, mean, median

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads

import awkward_problems
import numpy as np
import outside_problems
import peers
from awkward_problems import Case, Vector
from python_models import python_problem
from reporting import table

import apmcore as apm
from apmcore._study.published import EXPERIMENTS

# The method's constants were chosen on seeds below this one.
FIRST_SEED = 5_000
TRUSSES = [name for name in apm.list_problems() if name.startswith("bar")]


@dataclass(frozen=True)
class Tally:
    runs: int
    successes: int
    evaluations: int

    @property
    def cost(self) -> float:
        """Evaluations per success; a lower bound if there was none."""
        return self.evaluations / max(self.successes, 1)

    def __str__(self) -> str:
        if self.successes == 0:
            return "none"
        return f"{self.cost:,.0f}" + (f" ({self.share})" if self.successes < self.runs else "")

    @property
    def share(self) -> str:
        return f"{self.successes}/{self.runs}"


def seeds(runs: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + runs)


def race(
    problem: apm.Problem, target: float, budget: int, runs: int, method: apm.Hybrid | str = "hybrid"
) -> Tally:
    solve = functools.partial(apm.solve, problem, method=method, progress=False)
    results = [solve(target=target, max_evaluations=budget, seed=seed) for seed in seeds(runs)]
    successes = sum(result.stop_reason == "target" for result in results)
    return Tally(runs, successes, sum(result.nfev for result in results))


def race_scipy_de(case: Case, runs: int) -> Tally:
    low, high = np.array(case.bounds, dtype=float).T
    successes = evaluations = 0

    def function(x: Vector) -> tuple[float, Vector]:
        nonlocal successes, evaluations
        f, g = case.function(x)
        evaluations += 1
        hit = f <= case.target and g.max() <= 0
        successes += hit
        if hit or evaluations >= last:
            raise peers.Finished
        return (math.inf, g + math.inf) if math.isnan(f) else (f, g)

    task = peers.Task(function, function, low, high, 0, len(case.function(low)[1]), case.budget)
    for seed in seeds(runs):
        last = evaluations + case.budget
        peers.run_until_finished(peers.scipy_de, task, seed)
    return Tally(runs, successes, evaluations)


def near(name: str, tolerance: float) -> float:
    return apm.get_problem(name).best_known * (1 + tolerance)


def seven() -> Iterator[str]:
    rows = []
    for name, experiment in EXPERIMENTS.items():
        problems = apm.get_problem(name), python_problem(name)
        tallies = [
            race(problem, near(name, tolerance), experiment.max_evaluations, 50)
            for tolerance in (1e-4, 1e-6)
            for problem in problems
        ]
        start = time.process_time()
        unaided = [apm.solve(name, seed=seed, progress=False) for seed in seeds(50)]
        each = (time.process_time() - start) / sum(result.nfev for result in unaided)
        right = sum(result.fun <= near(name, 1e-6) for result in unaided)
        stop = f"{median(result.nfev for result in unaided):,.0f} ({right}/50)"
        rows.append([f"`{name}`", *map(str, tallies), stop, f"{each * 1e6:.1f}"])
    headings = ["To 1e-4", "In Python", "To 1e-6", "In Python", "Stops itself after", "µs each"]
    yield table(["Problem", *headings], rows)


def trusses() -> Iterator[str]:
    tallies = {name: race(apm.get_problem(name), near(name, 1e-4), 50_000, 25) for name in TRUSSES}
    rows = [[f"`{name}`", tally.share, f"{tally.cost:,.0f}"] for name, tally in tallies.items()]
    yield table(["Truss", "Solved", "Evaluations"], rows)


def cec2006() -> Iterator[str]:
    rows, ratios = [], []
    for number, fastest in outside_problems.FASTEST_ENTRANT.items():
        tally = race(*outside_problems.cec2006(number), 500_000, 25)
        ratios.append(tally.cost / fastest)
        figures = f"{tally.cost:,.0f}", f"{fastest:,}", f"{ratios[-1]:.4f}"
        rows.append([f"g{number:02}", tally.share, *figures])
    rows.append(["Geometric mean", "", "", "", f"{geometric_mean(ratios):.4f}"])
    yield table(["Problem", "Solved", "Evaluations", "Fastest entrant", "Ratio"], rows)


def restated(name: str, factor: float, offset: float, scale: float, order: int) -> Tally:
    problem = apm.get_problem(name)

    def function(x: Vector) -> tuple[float, Vector]:
        f, g = problem.function(x[::order])
        return factor * f + offset, g * scale ** ((-1) ** np.arange(len(g)))

    changed = apm.Problem(function, problem.variables[::order])
    return race(changed, factor * near(name, 1e-4) + offset, 20_000, 50)


def units() -> Iterator[str]:
    changes = {
        "Objective × 1e6": (1e6, 0, 1.0, 1),
        "Objective × 1e-6": (1e-6, 0, 1.0, 1),
        "Objective + 1e6": (1, 1e6, 1.0, 1),
        "Constraints × 1e6 and 1e-6 in turn": (1, 0, 1e6, 1),
        "Variables reversed": (1, 0, 1.0, -1),
    }
    usual = {name: restated(name, 1, 0, 1.0, 1).cost for name in EXPERIMENTS}
    rows = []
    for label, change in changes.items():
        ratios = [restated(name, *change).cost / cost for name, cost in usual.items()]
        rows.append([label, f"{min(ratios):.2f}×", f"{max(ratios):.2f}×"])
    yield table(["Change", "Least cost ratio", "Greatest"], rows)


def awkward() -> Iterator[str]:
    rows = []
    for label, case in awkward_problems.cases().items():
        ours = race(case.problem(), case.target, case.budget, 10)
        rows.append([label, f"{case.budget:,}", str(ours), str(race_scipy_de(case, 10))])
    yield table(["Problem", "Budget", "hybrid", "SciPy DE"], rows)


def cec2013() -> Iterator[str]:
    rows = []
    for variables, budget in ((2, 3_000), (5, 15_000)):
        cases = [outside_problems.cec2013(number, variables, budget) for number in range(1, 29)]
        ours = [race(case.problem(), case.target, budget, 5).successes for case in cases]
        theirs = [race_scipy_de(case, 5).successes for case in cases]
        lead = np.subtract(ours, theirs)
        behind = ", ".join(f"f{k + 1}" for k in np.flatnonzero(lead < 0))
        counts = sum(ours), sum(theirs), sum(lead > 0)
        rows.append([str(variables), f"{budget:,}", *map(str, counts), behind or "none"])
    yield table(["Variables", "Budget", "hybrid", "SciPy DE", "Ahead on", "Behind on"], rows)


def parts() -> Iterator[str]:
    methods: dict[str, apm.Hybrid | str] = {
        "`rcss`": "rcss",
        "Population alone": apm.Hybrid(
            continuous_refinement=False, discrete_refinement=False, restarts=False
        ),
        "With restarts": apm.Hybrid(continuous_refinement=False, discrete_refinement=False),
        "And continuous refinement": apm.Hybrid(discrete_refinement=False),
        "And discrete: the default": apm.Hybrid(),
        "The default without restarts": apm.Hybrid(restarts=False),
    }

    def column(name: str) -> Sequence[str]:
        race_on = functools.partial(race, apm.get_problem(name), near(name, 1e-4))
        return [str(race_on(EXPERIMENTS[name].max_evaluations, 50, m)) for m in methods.values()]

    columns = [column(name) for name in EXPERIMENTS]
    yield table(["", *(f"`{name}`" for name in EXPERIMENTS)], zip(methods, *columns, strict=True))


def large() -> Iterator[str]:
    """Sizing with 1,000 reciprocal constraints. It is convex, so the optimum is unique."""
    rng = np.random.default_rng(0)
    loads = rng.random((1_000, 100)) * (rng.random((1_000, 100)) < 0.1)
    prices = rng.uniform(1, 2, 100)
    rows = []
    for label, variable in (("Real", apm.Real(1, 50)), ("Integer", apm.Integer(1, 50))):
        problem = apm.Problem(lambda x: (prices @ x, loads @ (1 / x) - 1), [variable] * 100)
        start = time.process_time()
        results = [apm.solve(problem, max_evaluations=5_000, seed=s) for s in seeds(3)]
        each = (time.process_time() - start) / 15_000
        rows.append([label, f"{mean(r.fun for r in results):.2f}", f"{each * 1e6:.0f}"])
    yield table(["Variables", "Mean cost after 5,000 evaluations", "µs each"], rows)


def main() -> None:
    everything = seven, parts, trusses, cec2006, units, awkward, cec2013, large
    sections: dict[str, Callable[[], Iterator[str]]] = {each.__name__: each for each in everything}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    chosen = parser.parse_args().sections
    if unknown := set(chosen) - set(sections):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", apm.InfeasibleWarning)
    for name in chosen or sections:
        print(f"\n## {name}", *sections[name](), sep="\n\n", flush=True)


if __name__ == "__main__":
    main()
