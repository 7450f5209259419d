"""Reads the problems and methods that `study` was given, and names them for its tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from .._checks import shown
from .._define.problem import Problem
from .._define.registry import resolve_problem
from .._solve.methods import Method, resolve_method
from .._solve.plain import plain

DEFAULT_RUNS = 50
DEFAULT_TOLERANCE = 1e-4
_T = TypeVar("_T")


def labelled_problems(given: object) -> dict[str, Problem]:
    labelled = []
    for label, entry in _entries("problems", given):
        problem = resolve_problem(entry)
        if problem.function is None:
            raise TypeError(f"study needs problems with a function, got {problem!r}")
        name = entry if isinstance(entry, str) else problem.name
        function_name = getattr(problem.function, "__name__", "<lambda>")
        fallback = "problem" if function_name == "<lambda>" else function_name
        labelled.append((label or name or fallback, problem))
    return _distinct(labelled)


def labelled_methods(given: object) -> dict[str, Method]:
    """Variants of one method are told apart by the options in which they differ."""
    entries = [(label, resolve_method(entry)) for label, entry in _entries("methods", given)]

    def described(method: Method) -> str:
        variants = [options_of(other) for _, other in entries if other.name == method.name]
        differing = ", ".join(
            f"{option}={value}"
            for option, value in options_of(method).items()
            if any(variant[option] != value for variant in variants)
        )
        return f"{method.name}({differing})" if differing else method.name

    return _distinct([(label or described(method), method) for label, method in entries])


def options_of(method: Method) -> dict[str, Any]:
    return {"name": method.name, **plain(method)}


def by_problem(name: str, given: object, problems: Mapping[str, Problem]) -> Mapping[str, Any]:
    """A setting that is one value for all problems, or a mapping from some of their names."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(problems, given)
    if unknown := [label for label in given if label not in problems]:
        raise ValueError(
            f"{name} must be keyed by the study's problems ({', '.join(problems)}), "
            f"got {shown(unknown[0])}"
        )
    return given


def default_target(problem: Problem, tolerance: float) -> float | None:
    """Within `tolerance` of the best known value: relatively, unless that value is zero."""
    if problem.best_known is None:
        return None
    slack = tolerance * (abs(problem.best_known) or 1)
    return problem.best_known + (-slack if problem.maximize else slack)


def _entries(name: str, given: object) -> list[tuple[str | None, Any]]:
    entries: list[tuple[str | None, Any]]
    if isinstance(given, Mapping):
        entries = list(given.items())
        for label in given:
            if not (isinstance(label, str) and label):
                raise TypeError(f"the keys of {name} must be non-empty text, got {shown(label)}")
    elif isinstance(given, Iterable) and not isinstance(given, str):
        entries = [(None, entry) for entry in given]
    else:
        entries = [(None, given)]
    if not entries:
        raise ValueError(f"{name} must hold at least one entry, got {shown(given)}")
    return entries


def _distinct(labelled: list[tuple[str, _T]]) -> dict[str, _T]:
    distinct: dict[str, _T] = {}
    uses: Counter[str] = Counter()
    for label, value in labelled:
        unique = label
        while unique in distinct:
            uses[label] += 1
            unique = f"{label} ({uses[label] + 1})"
        distinct[unique] = value
    return distinct
