"""Constrained design optimisation without gradients or penalty weights."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._define.compiled import compiled
    from ._define.constraints import at_least, at_most, between, equal_to
    from ._define.evaluation import Evaluation
    from ._define.problem import Problem
    from ._define.registry import get_problem, list_problems, register
    from ._define.variables import Catalogue, Choice, Discrete, Integer, Real
    from ._report.report import write_report
    from ._solve.hybrid import Hybrid
    from ._solve.journal import JournalError
    from ._solve.minimize import minimize
    from ._solve.optimizer import Optimizer
    from ._solve.paper_methods import APMBC, RCSS, StochasticRanking
    from ._solve.result import Result
    from ._solve.solve import InfeasibleWarning, solve
    from ._study.runner import study
    from ._study.study import Study
    from ._truss.truss import Truss

__version__ = "0.1.0"

__all__ = [
    "APMBC",
    "RCSS",
    "Catalogue",
    "Choice",
    "Discrete",
    "Evaluation",
    "Hybrid",
    "InfeasibleWarning",
    "Integer",
    "JournalError",
    "Optimizer",
    "Problem",
    "Real",
    "Result",
    "StochasticRanking",
    "Study",
    "Truss",
    "at_least",
    "at_most",
    "between",
    "compiled",
    "equal_to",
    "get_problem",
    "list_problems",
    "minimize",
    "register",
    "solve",
    "study",
    "write_report",
]

# Each name is imported on first use, which keeps `import apmcore` quick.
_HOMES = {
    "_define.compiled": ("compiled",),
    "_define.constraints": ("at_least", "at_most", "between", "equal_to"),
    "_define.evaluation": ("Evaluation",),
    "_define.problem": ("Problem",),
    "_define.registry": ("get_problem", "list_problems", "register"),
    "_define.variables": ("Catalogue", "Choice", "Discrete", "Integer", "Real"),
    "_report.report": ("write_report",),
    "_solve.hybrid": ("Hybrid",),
    "_solve.journal": ("JournalError",),
    "_solve.minimize": ("minimize",),
    "_solve.optimizer": ("Optimizer",),
    "_solve.paper_methods": ("APMBC", "RCSS", "StochasticRanking"),
    "_solve.result": ("Result",),
    "_solve.solve": ("solve", "InfeasibleWarning"),
    "_study.runner": ("study",),
    "_study.study": ("Study",),
    "_truss.truss": ("Truss",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
