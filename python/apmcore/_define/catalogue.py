"""Reads a catalogue's rows and measures how alike they are."""

import dataclasses
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import finite_number, shown
from .sizes import MAX_SET_SIZE, check_size

_NUMERAL = re.compile(r"\s*[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?\s*")


class Row(dict[str, Any]):
    """A row of a DataFrame, read as `row["area"]` or `row.area`."""

    def __getattr__(self, column: str) -> Any:
        try:
            return self[column]
        except KeyError:
            raise AttributeError(f"the row has no column {column!r}") from None


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def records(rows: Any) -> Any:
    """A DataFrame or structured array as a list of rows; anything else as it came."""
    if hasattr(rows, "columns") and hasattr(rows, "reset_index"):
        check_size("rows", len(rows), MAX_SET_SIZE)
        labelled = rows.index.name is not None or rows.index.dtype.kind not in "iu"
        if labelled and rows.index.name not in rows.columns:
            rows = rows.reset_index()
        return [Row(record) for record in rows.to_dict("records")]
    if isinstance(rows, np.ndarray) and rows.dtype.names:
        check_size("rows", len(rows), MAX_SET_SIZE)
        return [Row(zip(rows.dtype.names, record, strict=True)) for record in rows.tolist()]
    if isinstance(rows, Mapping):
        raise TypeError(f"rows must be a sequence of records or a DataFrame, got {shown(rows)}")
    return rows


def fields(row: Any) -> Mapping[Any, Any] | None:
    """A record's values by column, or None if it is no record."""
    if isinstance(row, Mapping):
        return row
    if dataclasses.is_dataclass(row) and not isinstance(row, type):
        return {field.name: getattr(row, field.name) for field in dataclasses.fields(row)}
    if isinstance(row, tuple | list) or (isinstance(row, np.ndarray) and row.ndim == 1):
        return dict(zip(getattr(row, "_fields", range(len(row))), row, strict=True))
    return getattr(row, "__dict__", None)


def _columns(rows: tuple[Any, ...], order_by: Any) -> dict[str, list[Any]]:
    """The cells that decide similarity, by a label for their column."""
    if callable(order_by):
        return {"order_by": [order_by(row) for row in rows]}
    table = []
    for position, row in enumerate(rows):
        if (cells := fields(row)) is None:
            raise TypeError(
                f"row {position} must be a mapping, a dataclass or a tuple, got {shown(row)}"
            )
        table.append(cells)
    known = list(dict.fromkeys(column for cells in table for column in cells))
    by_column = {column: [cells.get(column) for cells in table] for column in known}
    for column, entries in by_column.items():
        _refuse_stray_text(column, entries, guess=order_by is None)
    if order_by is None:
        chosen = [column for column in known if _holds_numbers(by_column[column])]
    else:
        chosen = list(order_by) if isinstance(order_by, list | tuple) else [order_by]
    for column in chosen:
        if column not in known:
            raise ValueError(f"order_by must name columns among {known}, got {shown(column)}")
    if not chosen:
        raise ValueError("the rows have no numeric column; use Choice for unordered options")
    return {f"column {column!r}": by_column[column] for column in chosen}


def _holds_numbers(cells: Iterable[Any]) -> bool:
    # pandas fills the gaps in a column of text with NaN, which does not make it numeric.
    return any(is_number(cell) and cell == cell for cell in cells)


def _refuse_stray_text(column: object, cells: list[Any], *, guess: bool) -> None:
    texts = [(row, cell) for row, cell in enumerate(cells) if isinstance(cell, str)]
    stray = [(row, text) for row, text in texts if not _NUMERAL.fullmatch(text)]
    # One stray word makes a CSV reader keep a whole column of decimals as text.
    read_as_text = guess and 0 < 2 * len(stray) < len(texts) and any("." in t for _, t in texts)
    if read_as_text or (texts and _holds_numbers(cells)):
        row, text = (stray or texts)[0]
        raise TypeError(
            f"column {column!r} holds numbers, but row {row} has the text {shown(text)}"
        )


def _scaled(label: str, cells: list[Any]) -> NDArray[np.float64]:
    """A column on a scale of 0 to 1, by ratio where it is positive, as sizes usually are."""
    column = np.array([finite_number(f"{label} of row {i}", cell) for i, cell in enumerate(cells)])
    column = np.log(column) if column.min() > 0 else column / (np.abs(column).max() or 1)
    scaled: NDArray[np.float64] = (column - column.min()) / (np.ptp(column) or 1)
    return scaled


def arrange(rows: tuple[Any, ...], order_by: Any) -> tuple[tuple[Any, ...], NDArray[np.float64]]:
    """The rows from small to large, and a row of comparable properties for each."""
    columns = [_scaled(label, cells) for label, cells in _columns(rows, order_by).items()]
    properties = np.column_stack(columns)
    order = np.lexsort([properties.sum(axis=1)] if order_by is None else columns[::-1])
    return tuple(rows[i] for i in order), properties[order]
