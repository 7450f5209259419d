"""Problems written for pymoo and pygmo, as the arguments of a Problem."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import shown
from .constraints import EQUALITY_TOLERANCE, at_most, equal_to
from .variables import Choice, Integer, Real, Variable


def bounded_variable(low: Any, high: Any, whole: bool) -> Variable:
    """A Real, or the Integer within the bounds. Bad bounds are left for the Problem to name."""
    if whole and all(isinstance(end, int | float) and math.isfinite(end) for end in (low, high)):
        return Integer(math.ceil(low), math.floor(high))
    return Real(low, high)


def _check_single_objective(count: int) -> None:
    if count != 1:
        raise ValueError(f"the problem must have one objective, got {count}")


def _pymoo_array(problem: Any, x: Any) -> tuple[Any, ...]:
    if problem.vtype in (int, bool) and x.dtype != object:
        x = x.astype(problem.vtype)
    out = problem.evaluate(x[None], return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return tuple(() if out.get(key) is None else out[key][0] for key in "FGH")


def _pymoo_keywords(problem: Any, /, **design: Any) -> tuple[Any, ...]:
    return _pymoo_array(problem, np.array(design, dtype=object))


def _pymoo_variable(variable: Any) -> Variable:
    if hasattr(variable, "options"):
        return Choice(variable.options)
    if variable.vtype is bool:
        return Choice([False, True])
    low, high = np.asarray(variable.bounds).tolist()
    return bounded_variable(low, high, variable.vtype is int)


def pymoo_arguments(problem: Any) -> dict[str, Any]:
    if isinstance(problem, type) or not hasattr(problem, "n_ieq_constr"):
        raise TypeError(f"problem must be a pymoo Problem instance, got {shown(problem)}")
    _check_single_objective(problem.n_obj)
    variables: Any
    if getattr(problem, "vars", None):
        function = partial(_pymoo_keywords, problem)
        variables = {name: _pymoo_variable(each) for name, each in problem.vars.items()}
    else:
        function = partial(_pymoo_array, problem)
        ends = (problem.xl, problem.xu)
        lows, highs = (np.broadcast_to(end, problem.n_var).tolist() for end in ends)
        whole = problem.vtype in (int, bool)
        variables = [bounded_variable(*pair, whole) for pair in zip(lows, highs, strict=True)]
    return {"function": function, "variables": variables, "name": type(problem).__name__}


def _pygmo_fitness(problem: Any, equalities: int, x: NDArray[np.float64]) -> tuple[Any, ...]:
    fitness = problem.fitness(x)
    return fitness[0], {"g": fitness[1 + equalities :], "h": fitness[1 : 1 + equalities]}


def pygmo_arguments(problem: Any) -> dict[str, Any]:
    import pygmo

    if not isinstance(problem, pygmo.problem):
        try:
            problem = pygmo.problem(problem)
        except (NotImplementedError, TypeError) as error:
            raise TypeError(f"problem must be a pygmo problem, got {shown(problem)}") from error
    _check_single_objective(problem.get_nobj())
    lows, highs = (end.tolist() for end in problem.get_bounds())
    reals, equalities = problem.get_ncx(), problem.get_nec()
    # pygmo's default tolerance is zero, which no search could meet.
    tolerance = np.asarray(problem.c_tol[:equalities])
    tolerance = np.where(tolerance > 0, tolerance, EQUALITY_TOLERANCE)
    return {
        "function": partial(_pygmo_fitness, problem, equalities),
        "variables": [bounded_variable(lows[i], highs[i], i >= reals) for i in range(len(lows))],
        "constraints": {"g": at_most(0), "h": equal_to(0, tolerance)},
        "name": problem.get_name(),
    }
