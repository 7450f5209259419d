"""The entry point for code written against SciPy."""

import dataclasses
import inspect
import operator
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import flag, shown, whole_number
from .._define.adapters import bounded_variable
from .._define.constraints import EQUALITY_TOLERANCE, Limit, at_least, checked_limit, equal_to
from .._define.problem import Problem
from .._define.sizes import MAX_VARIABLES, bounded
from .result import Result
from .settings import MAX_EVALUATIONS, check_settings
from .solve import drive, solve, warn_if_infeasible

_TUNING_OPTIONS = (
    "strategy",
    "tol",
    "atol",
    "mutation",
    "recombination",
    "polish",
    "init",
    "updating",
)
_DRIVER_OPTIONS = ("workers", "executor", "batch_size", "timeout", "journal")


@dataclass(frozen=True)
class _Call:
    function: Callable[..., Any]
    args: tuple[Any, ...] = ()

    def __call__(self, x: NDArray[np.float64]) -> Any:
        return self.function(x.copy(), *self.args)  # any of the functions may overwrite it


@dataclass(frozen=True)
class _Model:
    """SciPy's separate functions as one. Its vectorised form has a column per design."""

    objective: _Call
    constraints: dict[str, _Call]

    def __call__(self, x: NDArray[np.float64]) -> tuple[Any, dict[str, Any]]:
        if x.ndim == 1:
            return self.objective(x), {name: call(x) for name, call in self.constraints.items()}
        rows = {name: np.transpose(call(x.T)) for name, call in self.constraints.items()}
        return np.transpose(self.objective(x.T)), rows


def _variables(bounds: Any, integrality: ArrayLike | None, x0: Any) -> list[Any]:
    if hasattr(bounds, "lb"):
        # Like SciPy, let x0 say how many variables share one pair of scalar bounds.
        shared = np.size(bounds.lb) == np.size(bounds.ub) == 1 and np.ndim(x0) > 0
        ends = np.broadcast_arrays(
            bounds.lb, bounds.ub, np.empty(np.shape(x0)[-1] if shared else 1)
        )
        bounds = np.column_stack(ends[:2])
    if isinstance(bounds, str | Mapping) or not isinstance(bounds, Iterable):
        raise TypeError(f"bounds must be (low, high) pairs or a Bounds, got {shown(bounds)}")
    pairs = list(bounded("variables", bounds, MAX_VARIABLES))
    whole = np.asarray(False if integrality is None else integrality)
    if whole.dtype.kind not in "biuf" or whole.shape not in ((), (1,), (len(pairs),)):
        raise ValueError(
            f"integrality must have a True or False for each of the {len(pairs)} variables, "
            f"got {shown(integrality)}"
        )
    for i in np.flatnonzero(np.broadcast_to(whole, len(pairs))):
        if np.shape(pairs[i]) == (2,):
            low, high = np.asarray(pairs[i]).tolist()
            pairs[i] = bounded_variable(low, high, whole=True)
    return pairs


def _as_args(args: Any) -> tuple[Any, ...]:
    return tuple(args) if isinstance(args, tuple | list) else (args,)


def _constraint(name: str, given: Any, variables: int) -> tuple[_Call, Limit]:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(given.get("fun")):
            raise ValueError(
                f"{name} needs a 'type' of 'eq' or 'ineq' and a callable 'fun', got {shown(given)}"
            )
        call = _Call(given["fun"], _as_args(given.get("args", ())))
        return call, equal_to(0) if kind == "eq" else at_least(0)
    if not (hasattr(given, "lb") and hasattr(given, "ub")):
        raise TypeError(
            f"{name} must be a LinearConstraint, NonlinearConstraint, Bounds or dict, "
            f"got {shown(given)}"
        )
    function: Callable[..., Any] = getattr(given, "fun", np.asarray)  # Bounds limit x itself
    if hasattr(given, "A"):
        matrix = given.A if hasattr(given.A, "toarray") else np.asarray(given.A)
        if matrix.shape[1] != variables:
            raise ValueError(f"{name}.A must have {variables} columns, got shape {matrix.shape}")
        function = partial(operator.matmul, matrix)
    limit = checked_limit(name, given.lb, given.ub)
    tolerance = np.where(limit.lower == limit.upper, EQUALITY_TOLERANCE, 0.0)
    return _Call(function), dataclasses.replace(limit, tolerance=tolerance)


def _scipy_callback(callback: Any) -> Any:
    """Serves `callback(xk, convergence)` and `callback(xk)` as well as one that takes a Result."""
    try:
        parameters = inspect.signature(callback).parameters
    except (TypeError, ValueError):
        return callback
    names = list(parameters)
    if names == ["intermediate_result"]:
        return lambda result: callback(intermediate_result=result)
    if len(names) == 2 and (
        names[1] == "convergence" or parameters[names[1]].default is inspect.Parameter.empty
    ):
        return lambda result: callback(result.x, 0.0)
    return (lambda result: callback(result.x)) if names in (["xk"], ["x"]) else callback


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    maxiter: int | None = None,
    popsize: int = 15,
    rng: Any = None,
    disp: bool = False,
    **options: Any,
) -> Result:
    """Minimises `fun(x, *args)`, given as to `scipy.optimize.differential_evolution`.

    Args:
        fun: Returns the objective.
        bounds: `(low, high)` pairs or a `Bounds`.
        args: Further arguments of `fun`.
        constraints: One or several of `LinearConstraint`, `NonlinearConstraint`, `Bounds` and
            SciPy's dicts, in which "ineq" means `>= 0`. An equality is met within 1e-4.
        integrality: Which variables are whole numbers.
        vectorized: Whether the functions take one column per design.
        maxiter: Caps the evaluations at SciPy's `(maxiter + 1) * popsize * len(x)`.
        popsize: Only used for that cap.
        rng: Another name for `seed`.
        disp: Shows a progress bar.
        options: Any keyword of `solve`. Those that tune differential evolution, such as
            `strategy` and `tol`, are ignored with a warning.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, got {shown(fun)}")
    options = _translated(options, rng, disp)
    variables = _variables(bounds, integrality, options.get("x0"))
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        constraints = () if constraints is None else (constraints,)
    calls, limits = {}, {}
    for position, given in enumerate(constraints):
        name = f"constraints[{position}]"
        calls[name], limits[name] = _constraint(name, given, len(variables))
    model = _Model(_Call(fun, _as_args(args)), calls)
    problem = Problem(model, variables, constraints=limits, vectorized=vectorized)

    driving = {name: options.pop(name) for name in _DRIVER_OPTIONS if name in options}
    settings = check_settings(problem, **options)
    if maxiter is not None:
        generations = whole_number("maxiter", maxiter, 0) + 1
        cap = generations * whole_number("popsize", popsize, 1) * len(variables)
        cap = min(cap, options.get("max_evaluations") or MAX_EVALUATIONS)
        settings = dataclasses.replace(settings, max_evaluations=int(cap))
    result = drive(problem, settings, **driving)
    warn_if_infeasible(result)
    return result


def _translated(options: dict[str, Any], rng: Any, disp: bool) -> dict[str, Any]:
    """SciPy's keywords as those of `solve`."""
    if ignored := [name for name in _TUNING_OPTIONS if name in options]:
        warnings.warn(
            f"minimize ignores {', '.join(ignored)}: its methods need no such tuning", stacklevel=3
        )
    options = {name: value for name, value in options.items() if name not in ignored}
    if unknown := options.keys() - (solve.__kwdefaults__ or {}).keys():
        raise TypeError(f"minimize() got an unexpected keyword argument {min(unknown)!r}")
    if rng is not None and options.get("seed") is not None:
        raise TypeError("give seed or rng, not both")
    seed = options.get("seed") if rng is None else rng
    options["seed"] = seed.randint(2**31 - 1) if isinstance(seed, np.random.RandomState) else seed
    options["callback"] = _scipy_callback(options.get("callback"))
    options.setdefault("progress", flag("disp", disp) or None)
    if options.get("workers") == -1:
        options["workers"] = os.cpu_count() or 1
    return options
