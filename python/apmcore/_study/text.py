"""Tables as plain text. Names wrap to fit the width; a number is never cut or wrapped."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from .table import Table, printable

_GAP = "  "
_NARROWEST_NAME = 8


def as_text(table: Table, width: int = 80) -> str:
    return "\n".join(line for line, _ in styled_lines(table, width))


def styled_lines(table: Table, width: int) -> Iterator[tuple[str, str]]:
    """Each line with its Rich style."""
    skipped = int(table.grouped)
    align = table.align[skipped:]
    headings, *rows = (
        [printable(cell) for cell in row[skipped:]] for row in (table.headings, *table.rows)
    )
    widths = _fitted([headings, *rows], align, width)

    def prose(text: str, style: str) -> list[tuple[str, str]]:
        return [(line, style) for line in wrapped(printable(text), width) if line]

    def lines(row: Sequence[str], style: str) -> Iterator[tuple[str, str]]:
        if cell_len(row[0]) > widths[0]:  # reads better whole, on a line above its figures
            yield from prose(row[0], style)
            row = ["", *row[1:]]
        for parts in zip_longest(*map(wrapped, row, widths), fillvalue=""):
            yield _GAP.join(map(_padded, parts, widths, align)).rstrip(), style

    yield from prose(table.title, "bold")
    yield from lines(headings, "")
    yield "-" * (sum(widths) + len(_GAP) * (len(widths) - 1)), "dim"
    for index, row in enumerate(rows):
        if table.grouped and (index == 0 or table.rows[index][0] != table.rows[index - 1][0]):
            yield from prose(table.rows[index][0] + ":", "bold")
        yield from lines(row, "dim" if index in table.quoted else "")
    for note in table.notes:
        yield from prose(note, "dim")


def _fitted(rows: Sequence[Sequence[str]], align: str, width: int) -> list[int]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    names = [column for column, side in enumerate(align) if side == "l"]
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - width):
        widest = max(names, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_NAME:
            break
        widths[widest] -= 1
    return widths


def wrapped(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    return [part for line in lines for part in chop_cells(line, width)]


def _padded(text: str, width: int, side: str) -> str:
    padding = " " * (width - cell_len(text))
    return text + padding if side == "l" else padding + text
