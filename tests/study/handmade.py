"""Studies written out by hand, so that their statistics can be worked out by hand too."""

from apmcore import Study
from apmcore._study.records import Case, Run

INFEASIBLE, FAILED = "infeasible", "failed"
AWKWARD_NAMES = ["=1+1", "<script>alert(1)</script>", "_a_b_", "[bold]x[/]", "a|b", r"$\bad{$ 5%"]


def run(problem, method, seed, value):
    key = {"problem": problem, "method": method, "seed": seed}
    if value == FAILED:
        return Run(**key, error="Traceback\nValueError: no mesh", nfev=10)
    key |= {"nfev": 1000, "stop_reason": "max_evaluations", "seconds": 0.5, "x": [1.0, 2.0]}
    if value == INFEASIBLE:
        return Run(**key, fun=-1e6, maxcv=0.5)
    return Run(**key, fun=float(value), feasible=True, maxcv=0.0, history=((10, float(value)),))


def handmade(problems, **settings):
    """From each run's final value, by problem and method."""
    cells = [(p, m, values) for p, methods in problems.items() for m, values in methods.items()]
    return Study(
        seed=0,
        cases=tuple(Case(problem=p, method=m, **settings) for p, m, _ in cells),
        runs=tuple(run(p, m, *entry) for p, m, values in cells for entry in enumerate(values)),
    )
