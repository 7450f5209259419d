"""CSV, Markdown and LaTeX, in each of which a user's names stay text."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .table import MISSING, Table, printable

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")  # noqa: RUF001
_MARKDOWN_ESCAPES = str.maketrans(
    {"<": "&lt;", ">": "&gt;", "&": "&amp;"} | {c: "\\" + c for c in "\\`*_[]|~$"}
)
_LATEX_ESCAPES = str.maketrans(
    {c: "\\" + c for c in "&%$#_{}"}
    # At the start of a row, these would be read as options of the line break before them.
    | {c: "{" + c + "}" for c in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
    }
)


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """Numbers keep every digit. Text that a spreadsheet would run gets a leading apostrophe."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerows(record.keys() for record in records[:1])
    writer.writerows(map(_csv_cell, record.values()) for record in records)
    return output.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return "'" + value if isinstance(value, str) and _FORMULA_START.match(value) else value


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return printable(text).translate(_MARKDOWN_ESCAPES)

    rows = [[escaped(cell) for cell in row] for row in (table.headings, *table.rows)]
    rows.insert(1, ["---:" if side == "r" else "---" for side in table.align])
    lines = [f"| {' | '.join(row)} |\n" for row in rows]
    return "".join([*lines, *(f"\n{escaped(note)}\n" for note in table.notes)])


def as_latex(table: Table) -> str:
    """A tabular with the rules of the booktabs package."""

    def escaped(text: str, side: str) -> str:
        if side == "r":
            special = {MISSING: "--", "inf": r"$\infty$"}
            if text in special:
                return special[text]
        text = re.sub("-(?=-)", "-{}", printable(text).translate(_LATEX_ESCAPES))
        return re.sub(r"(?<!\S)-(?=\d)", "$-$", text) if side == "r" else text

    def line(row: Sequence[str]) -> str:
        return " & ".join(map(escaped, row, table.align)) + r" \\"

    lines = [
        rf"\begin{{tabular}}{{{table.align}}}",
        r"\toprule",
        line(table.headings),
        r"\midrule",
        *map(line, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        *(f"% {printable(note)}" for note in table.notes),
    ]
    return "\n".join(lines) + "\n"
