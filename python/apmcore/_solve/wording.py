"""A result in words and tables, for a terminal and for a notebook."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._define.evaluation import ConstraintValue
from .plain import plain

if TYPE_CHECKING:
    from .result import Result

# Past this many constraints, those with room to spare are counted instead of listed,
# apart from the few nearest their limits.
_MOST_CONSTRAINT_ROWS = 60
_NEAREST_ROWS = 5

_STOPS = {
    "running": "The run has not finished",
    "converged": "Stopped because the search had converged and found nothing better",
    "max_evaluations": "Stopped because the budget of evaluations was spent",
    "max_time": "Stopped because the time limit was reached",
    "target": "Stopped because the target was reached",
    "exhausted": "Stopped because the space was exhausted: every design has been tried",
    "callback": "Stopped by the callback",
    "precheck": "Stopped because the precheck kept turning designs away",
    "failed": "Gave up because no design could be evaluated",
    "error": "Stopped by an error",
    "interrupted": "Stopped because the run was interrupted",
}


class Table(NamedTuple):
    """Cells of plain text, which whoever lays them out must escape."""

    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def shown_design(design: Mapping[str, Any]) -> str:
    """A design with every digit, so that a failure can be repeated."""
    pairs = [f"{name}={value!r}" for name, value in design.items()]
    more = f", and {len(pairs) - 200} more" if len(pairs) > 200 else ""
    return ", ".join(pairs[:200]) + more


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.8g}"
    if isinstance(value, np.ndarray):
        return " ".join(np.array2string(value, precision=6, threshold=8).split())
    simple = plain(value)
    if isinstance(simple, dict):
        return ", ".join(f"{key}={_cell(item)}" for key, item in simple.items())
    text = str(simple)
    return text if len(text) <= 200 else f"{text[:197]}..."


def _limit(each: ConstraintValue) -> str:
    if each.lower == each.upper:
        return f"= {each.lower:.8g} +/- {each.tolerance:g}"
    if each.lower == -math.inf:
        return f"<= {each.upper:.8g}"
    if each.upper == math.inf:
        return f">= {each.lower:.8g}"
    return f"{each.lower:.8g} to {each.upper:.8g}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _obstacle(result: "Result") -> str:
    """Why there is no feasible design."""
    failure = f" The first failure was {result.first_failure}" if result.first_failure else ""
    if result.nfev and result.failures == result.nfev:
        return f"Every design failed: all {result.nfev:,} that were evaluated.{failure}"
    if not result.nfev and not result.rejections:
        return "No design was evaluated."
    unmet = [
        f"{name} is {each.value:.8g} but must be {_limit(each)}"
        for name, each in result.constraints.items()
        if not each.satisfied
    ]
    more = f"; and {len(unmet) - 10:,} more" if len(unmet) > 10 else ""
    detail = f" In the least violating one, {'; '.join(unmet[:10])}{more}." if unmet else ""
    if not result.nfev:
        return f"No feasible design was found: none passed the precheck.{detail}{failure}"
    return f"No feasible design was found.{detail}"


def _stop(result: "Result") -> str:
    return f"{_STOPS[result.stop_reason]}, after {_counted(result.nfev, 'evaluation')}."


def message(result: "Result") -> str:
    return _stop(result) if result.feasible else f"{_stop(result)} {_obstacle(result)}"


def summary(result: "Result") -> list[str]:
    """The lines above the tables, the headline first."""
    title = f"{result.name}: " if result.name else ""
    goal = "maximised" if result.maximize else "minimised"
    verdict = "feasible" if result.feasible else "NOT FEASIBLE"
    lines = [f"{title}{verdict}, objective {result.fun:.10g} ({goal})", _stop(result)]
    if not result.feasible:
        lines.append(_obstacle(result))
    if result.first_failure and result.failures < result.nfev:
        cause = result.first_failure.splitlines()[-1]
        count = f"{_counted(result.failures, 'design')} failed" if result.failures else "Failed"
        lines.append(f"{count}; the first: {cause}")
    if result.rejections:
        lines.append(f"The precheck turned away {_counted(result.rejections, 'design')}.")
    return [*lines, f"Method {result.method.name}, seed {result.seed}."]


def _relative_margin(each: ConstraintValue) -> float:
    limit = min(each.lower, each.upper, key=lambda side: abs(side - each.value))
    return each.margin / (abs(limit) if 0 < abs(limit) < math.inf else 1)


def _constraint_rows(constraints: Mapping[str, ConstraintValue]) -> list[tuple[str, ...]]:
    values = dict(constraints)
    roomy = [name for name, each in values.items() if each.satisfied and not each.active]
    roomy.sort(key=lambda name: _relative_margin(values[name]))
    hidden = set(roomy[_NEAREST_ROWS:] if len(values) > _MOST_CONSTRAINT_ROWS else ())
    rows: list[tuple[str, ...]] = []
    for name, each in values.items():
        state = "active" if each.active else "" if each.satisfied else "VIOLATED"
        if name not in hidden:
            rows.append((name, _cell(each.value), _limit(each), f"{each.margin:.3g}", state))
    if hidden:
        rows.append((f"{len(hidden):,} more", "", "", "", "satisfied"))
    return rows


def tables(result: "Result") -> list[Table]:
    """The design, the constraints and the outputs, leaving out any that is empty."""
    notes = {"lower": "at lower bound", "upper": "at upper bound", "fixed": "fixed", None: ""}
    design: list[tuple[str, ...]] = [
        (name, _cell(value), notes[result._at_bounds.get(name)])
        for name, value in result._design.items()
    ]
    found = [
        Table(("Variable", "Value", ""), design),
        Table(("Constraint", "Value", "Limit", "Margin", ""), _constraint_rows(result.constraints)),
        Table(("Output", "Value"), [(name, _cell(v)) for name, v in result._outputs.items()]),
    ]
    return [table for table in found if table.rows]


def _printable(text: str) -> str:
    """Keeps control characters in a user's text from acting on a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def as_text(result: "Result") -> str:
    lines = [_printable(line) for line in summary(result)]
    for header, raw_rows in tables(result):
        rows = [[_printable(cell).replace("\n", " ") for cell in row] for row in raw_rows]
        names, *columns = zip(header, *rows, strict=True)
        # One long value, such as a catalogue row, must not push every other row's notes aside.
        widths = [max(map(len, names))]
        widths += (max(len(cell) for cell in column if len(cell) <= 40) for column in columns)
        lines += ["", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))]
    return "\n".join(lines)


def as_html(result: "Result") -> str:
    from html import escape

    def row(tag: str, cells: tuple[str, ...]) -> str:
        inner = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{inner}</tr>"

    headline, *lines = map(escape, summary(result))
    parts = [f'<p style="white-space:pre-wrap"><b>{headline}</b><br>{"<br>".join(lines)}</p>']
    for header, rows in tables(result):
        body = "".join(row("td", cells) for cells in rows)
        parts.append(f"<table><thead>{row('th', header)}</thead><tbody>{body}</tbody></table>")
    return f"<div>{''.join(parts)}</div>"
