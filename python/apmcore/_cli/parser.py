"""The commands and their options."""

import argparse
import dataclasses
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .._solve.methods import DEFAULT_METHOD, METHOD_NAMES, Method, resolve_method
from .._study.plan import DEFAULT_RUNS, DEFAULT_TOLERANCE
from .._study.tables import TABLE_NAMES

_TARGET = "a registered name, file.py:attribute, or a truss file (.toml or .json)"
_METHOD = f"{', '.join(METHOD_NAMES)}; options follow a colon, as in rcss:population=100"
_EXIT_STATUS = (
    "exit status: 0 done, 1 no feasible design or the model failed, 2 wrong usage or input, "
    "130 interrupted"
)


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="apmcore",
        description="Constrained design optimisation without gradients or penalty weights.",
        epilog=_EXIT_STATUS,
    )
    parser.add_argument("--version", action="version", version=f"apmcore {__version__}")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )
    for name, purpose, define in (
        ("list", "list the built-in problems", lambda command: None),
        ("solve", "find the best design of one problem", _define_solve),
        ("study", "compare methods over many independent runs", _define_study),
        ("reproduce", "run the paper's experiments beside its published rows", _define_reproduce),
    ):
        command = commands.add_parser(
            name, help=purpose, description=purpose, epilog=_EXIT_STATUS, allow_abbrev=False
        )
        command.add_argument("--json", action="store_true", help="print JSON instead of tables")
        define(command)
    return parser.parse_args(arguments)


def _define_solve(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("problem", metavar="TARGET", help=_TARGET)
    add("--method", type=_method, default=DEFAULT_METHOD, help=f"{_METHOD} (default: %(default)s)")
    add("--seed", type=int, metavar="N", help="repeats a run (default: drawn, and reported)")
    _add_limits(command)
    add("--target", type=float, metavar="VALUE", help="stop at a feasible design this good")
    add("--x0", type=_json, metavar="JSON", help="a starting design, or a list of them")
    add("--workers", type=int, default=1, metavar="N", help="processes; -1 for every core")
    add("--batch-size", type=_count, metavar="N", help="makes a parallel run repeatable")
    add("--timeout", type=float, metavar="SECONDS", help="after this, one evaluation has failed")
    add("--journal", type=Path, metavar="FILE", help="store each evaluation; repeat to resume")
    _add_reporting(command)


def _define_study(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("problems", nargs="+", metavar="TARGET", help=_TARGET)
    _add_methods(command, type=_method, help=f"{_METHOD} (default: {DEFAULT_METHOD})")
    add("--seed", type=int, metavar="N", help="repeats a study (default: drawn, and reported)")
    _add_limits(command)
    add("--target", type=float, metavar="VALUE", help="the objective that counts as a success")
    add(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        metavar="SHARE",
        help="with no target, a success is this near the best known (default: %(default)s)",
    )
    add("--stop-at-target", action="store_true", help="end each run as soon as it succeeds")
    _add_study_options(command)


def _define_reproduce(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("problems", nargs="*", metavar="PROBLEM", help="some of the paper's seven (default: all)")
    _add_methods(
        command,
        choices=(*METHOD_NAMES, "all"),
        help=f"{', '.join(METHOD_NAMES)} or all (default: rcss and hybrid; all with --report)",
    )
    add("--seed", type=int, default=1, metavar="N", help="(default: %(default)s)")
    add("--designs", action="store_true", help="also print each method's best design")
    _add_study_options(command)


def _add_methods(command: argparse.ArgumentParser, **details: Any) -> None:
    command.add_argument(
        "--method", "--methods", dest="methods", nargs="+", action="extend", metavar="M", **details
    )


def _add_limits(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--max-evaluations", type=_count, metavar="N", help="budget (default: until converged)")
    add("--max-time", type=float, metavar="SECONDS", help="time limit of a run")
    add(
        "--on-error",
        choices=("raise", "skip"),
        default="raise",
        help="whether an exception in the model ends the run (default) or fails one design",
    )


def _add_study_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--runs", type=_count, default=DEFAULT_RUNS, metavar="N", help="(default: %(default)s)")
    add("--workers", type=int, metavar="N", help="runs at once (default: every core)")
    add("--save", type=Path, metavar="FILE", help="store the study as JSON, for Study.load")
    for option, kind in (("--csv", "CSV"), ("--markdown", "Markdown"), ("--latex", "LaTeX")):
        add(option, type=Path, metavar="FILE", help=f"write a table as {kind}")
    add(
        "--table",
        choices=TABLE_NAMES,
        default=TABLE_NAMES[0],
        metavar="NAME",
        help=f"which table those write: {', '.join(TABLE_NAMES)} (default: %(default)s)",
    )
    _add_reporting(command)


def _add_reporting(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--report", type=Path, metavar="FILE", help="write a self-contained HTML page")
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a bar (default: on a terminal, after a second)",
    )


def _count(text: str) -> int:
    """Also takes 1e5."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a whole number, got {text!r}")


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        rule = "must be JSON, such as 5, true or [1, 2]"
        raise argparse.ArgumentTypeError(f"{rule}, got {text!r}") from None


def _method(text: str) -> Method:
    name, _, listed = text.partition(":")
    if name not in METHOD_NAMES:
        raise argparse.ArgumentTypeError(f"must be one of {', '.join(METHOD_NAMES)}, got {name!r}")
    method: Any = resolve_method(name)
    known = [option.name for option in dataclasses.fields(method)]
    options = {}
    for setting in filter(None, listed.split(",")):
        option, _, value = setting.partition("=")
        if option not in known:
            rule = f"the options of {name} are {', '.join(known)}"
            raise argparse.ArgumentTypeError(f"{rule}, got {option!r}")
        options[option] = _json(value.lower())
    try:
        method = dataclasses.replace(method, **options)
    except (TypeError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return resolve_method(method)
