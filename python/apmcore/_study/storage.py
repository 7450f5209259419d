"""The study file: strict, versioned JSON."""

import dataclasses
import functools
import json
import math
import os
import types
import typing
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from .._checks import shown

FORMAT = "apmcore-study"
VERSION = 1

FilePath = str | os.PathLike[str]
_T = TypeVar("_T")
_JSON_NAMES = {
    str: "text",
    int: "a whole number",
    float: "a finite number",
    bool: "true or false",
    dict: "an object",
    list: "a list",
}


def write_text(path: FilePath, text: str) -> None:
    """Replaces a file only once its new content is complete."""
    content = text.encode("utf-8", "backslashreplace")
    file = Path(path)
    if file.exists() and not file.is_file():  # a pipe or a device must not be replaced
        file.write_bytes(content)
        return
    file = file.resolve()
    draft = file.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def strict(value: Any) -> Any:
    """Dataclasses as objects, tuples as lists, and null for a number that is not finite."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [strict(entry) for entry in value]
    if isinstance(value, dict):
        return {key: strict(entry) for key, entry in value.items()}
    if dataclasses.is_dataclass(value):
        return {item.name: strict(getattr(value, item.name)) for item in dataclasses.fields(value)}
    return value


def read(kind: type[_T], path: FilePath) -> _T:
    """The dataclass stored in a study file. Keys that it does not have are ignored."""
    content = Path(path).read_bytes()
    try:
        document = json.loads(content, parse_constant=_refuse, parse_float=_finite)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f'it has no "format": "{FORMAT}"')
        version = _typed(int, document.get("version"), "version")
        if version != VERSION:
            raise ValueError(f"it has format version {version}; this release reads {VERSION}")
        return typing.cast(_T, _typed(kind, document, "study"))
    except (ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"{os.fspath(path)} is not a readable study file: {error}") from None


def _refuse(text: str) -> NoReturn:
    raise ValueError(f"{shown(text)} is not a finite number")


def _finite(text: str) -> float:
    value = float(text)
    return value if math.isfinite(value) else _refuse(text)


@functools.cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {item.name: hints[item.name] for item in dataclasses.fields(kind) if item.init}


def _typed(kind: Any, value: Any, place: str) -> Any:
    """A JSON value as the annotation `kind` describes it."""
    if kind in _JSON_NAMES:
        if type(value) is not kind and not (kind is float and type(value) is int):
            raise ValueError(f"{place} must be {_JSON_NAMES[kind]}, got {shown(value)}")
        return float(value) if kind is float else value
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _typed(parts[0], value, place)
    if origin is dict:
        entries = _typed(dict, value, place).items()
        return {key: _typed(parts[1], entry, f"{place}.{key}") for key, entry in entries}
    if origin is tuple:
        size = len(_typed(list, value, place))
        parts = parts[:1] * size if parts[-1] is ... else parts
        if size != len(parts):
            raise ValueError(f"{place} must have {len(parts)} entries, got {shown(value)}")
        return tuple(_typed(parts[k], value[k], f"{place}[{k}]") for k in range(size))
    if kind is Any:
        return value
    fields = _field_types(kind)
    if missing := fields.keys() - _typed(dict, value, place):
        raise ValueError(f"{place} lacks {', '.join(sorted(missing))}")
    return kind(**{key: _typed(fields[key], value[key], f"{place}.{key}") for key in fields})
