"""Finds the problem that a command names: in the registry, a Python file or a truss file."""

import dataclasses
import importlib.util
import inspect
import sys
import traceback
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

from .._checks import shown
from .._define.problem import Problem
from .._define.registry import _takes_no_arguments, get_problem, list_problems
from .._truss.truss import Truss


def file_of(target: str) -> Path | None:
    """The file that a target names, or None if it is a name to look up."""
    if target in list_problems():
        return None
    before, _, _ = target.rpartition(":")
    path = Path(before if before.lower().endswith(".py") else target)
    return path if path.suffix.lower() in (".py", ".toml", ".json") or path.is_file() else None


def load(target: str) -> Problem:
    path = file_of(target)
    if path is None:
        return get_problem(target)
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    if path.suffix.lower() != ".py":
        return Truss.load(path).problem()
    attribute = "" if target.lower().endswith(".py") else target.rpartition(":")[2]
    offered = _offered(path.resolve())
    if not attribute and len(offered) == 1:
        (attribute,) = offered
    members = vars(_imported(path.resolve())[0]) | offered
    if attribute not in members:
        fault = f"has no attribute {attribute!r}" if attribute else "needs an attribute"
        hint = f"use {', '.join(f'{path}:{name}' for name in offered)}"
        raise ValueError(f"{path} {fault}; {hint if offered else 'it defines no Problem'}")
    problem = _as_problem(members[attribute], path.resolve(), f"{path}:{attribute}")
    name = path.stem if attribute == "problem" else attribute
    return problem if problem.name else dataclasses.replace(problem, name=name)


def _offered(path: Path) -> dict[str, object]:
    """The problems that a file defines or registers, each once."""
    module, registered = _imported(path)
    offered: dict[str, object] = {
        name: value for name, value in vars(module).items() if isinstance(value, Problem | Truss)
    }
    return offered | {name: name for name in registered if name not in offered}


def _as_problem(value: object, path: Path, target: str) -> Problem:
    registered = _imported(path)[1]
    try:
        if isinstance(value, str) and value in registered:
            value = get_problem(value)
        elif inspect.isfunction(value) and _takes_no_arguments(value):
            value = value()
        elif callable(value):  # `register` as a decorator leaves the model function in the file
            models = (get_problem(name) for name in registered)
            value = next((problem for problem in models if problem.function is value), value)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{target} could not be built:\n{_blame(error, path)}") from None
    if isinstance(value, Truss):
        return value.problem()
    if not isinstance(value, Problem):
        raise TypeError(
            f"{target} must be a Problem, a Truss or a function of no arguments that returns one, "
            f"got {shown(value)}"
        )
    return value


@cache
def _imported(path: Path) -> tuple[ModuleType, list[str]]:
    """The file run as a module beside its neighbours, and the names that it registered."""
    sys.path.insert(0, str(path.parent))
    name = path.stem
    importable = name.isidentifier() and path.suffix == ".py" and name not in sys.modules
    if not importable:
        name = f"_apmcore_target_{len(sys.modules)}"
    spec = importlib.util.spec_from_loader(name, SourceFileLoader(name, str(path)))
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    known, arguments = list_problems(), sys.argv
    try:
        sys.argv = [str(path)]
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{path.name} could not be loaded:\n{_blame(error, path)}") from None
    finally:
        sys.argv = arguments
    if not importable:  # worker processes could not find it by name
        import cloudpickle

        cloudpickle.register_pickle_by_value(module)
    return module, [name for name in list_problems() if name not in known]


def _blame(error: BaseException, path: Path) -> str:
    """The traceback from the user's file onwards."""
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_code.co_filename != str(path):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))
