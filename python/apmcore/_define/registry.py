"""Problems by name."""

import inspect
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, overload

from .._checks import shown
from .problem import Problem

Factory = Callable[[], Problem]
T = TypeVar("T", bound=Problem | Callable[..., Any])

# Loaded by name on first use, since these modules build on this package.
_BUILTIN_HOMES = ("apmcore._define.design_problems", "apmcore._truss.builtin")
_registered: dict[str, Problem | Factory] = {}


@cache
def _builtins() -> dict[str, Factory]:
    found: dict[str, Factory] = {}
    for home in _BUILTIN_HOMES:
        found |= import_module(home).BUILTINS
    return found


@overload
def register(name: str, problem: T, *, replace: bool = False, **definition: Any) -> T: ...
@overload
def register(name: str, *, replace: bool = False, **definition: Any) -> Callable[[T], T]: ...
def register(name: str, problem: Any = None, *, replace: bool = False, **definition: Any) -> Any:
    """Gives a problem a name that works wherever a problem does, and returns `problem`.

    As a decorator it takes either a model function, with `variables=` and any other argument of
    `Problem`, or a function of no arguments that returns a Problem when first needed.
    A name that is taken is refused unless `replace` is true.
    """
    if not isinstance(name, str) or not name.strip():
        raise (ValueError if isinstance(name, str) else TypeError)(
            f"name must be a non-empty string, got {shown(name)}"
        )
    if problem is None:
        return lambda function: register(name, function, replace=replace, **definition)
    if not replace and (name in _registered or name in _builtins()):
        raise ValueError(f"name {name!r} is already registered; pass replace=True to replace it")
    if definition:
        _registered[name] = Problem(problem, **{"name": name, **definition})
    elif isinstance(problem, Problem):
        _registered[name] = _built(name, problem)
    elif _takes_no_arguments(problem):
        _registered[name] = problem
    else:
        raise TypeError(
            "problem must be a Problem, a function of no arguments that returns one, "
            f"or a model function with variables=..., got {shown(problem)}"
        )
    return problem


def _takes_no_arguments(function: Any) -> bool:
    try:
        inspect.signature(function).bind()
    except (TypeError, ValueError):
        return False
    return True


def get_problem(name: str) -> Problem:
    """The built-in or registered problem of that name."""
    if not isinstance(name, str):
        raise TypeError(f"name must be a string, got {shown(name)}")
    if name in _registered:
        problem = _registered[name] = _built(name, _registered[name])
        return problem
    if name in _builtins():
        return _builtin(name)
    from difflib import get_close_matches

    close = get_close_matches(name, list_problems(), n=1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    raise UnknownProblemError(
        f"no problem is named {shown(name)}; {hint}known names: {', '.join(list_problems())}"
    )


class UnknownProblemError(KeyError, ValueError):
    """Both a failed look-up and a bad argument, so either `except` catches it."""

    __str__ = ValueError.__str__  # KeyError would put the message in quotes


@cache
def _builtin(name: str) -> Problem:
    return _built(name, _builtins()[name])


def _built(name: str, entry: Problem | Factory) -> Problem:
    problem = entry if isinstance(entry, Problem) else entry()
    if not isinstance(problem, Problem):
        raise TypeError(
            f"the function registered as {name!r} must return a Problem, got {shown(problem)}"
        )
    if problem.name is None:
        vars(problem)["name"] = name
    return problem


def list_problems() -> list[str]:
    """Every name that `get_problem` knows: the built-in ones, then those registered."""
    return list({**_builtins(), **_registered})


def resolve_problem(problem: Problem | str) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, str):
        return get_problem(problem)
    raise TypeError(f"problem must be a Problem or a registered name, got {shown(problem)}")
