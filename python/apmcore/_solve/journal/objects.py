"""Users' objects as JSON, since a journal holds no pickles."""

import dataclasses
import enum
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

_DEEPEST = 20
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_TAGS = ("$float", "$complex", "$array", "$tuple", "$set", "$dict")


def to_json(value: Any, depth: int = _DEEPEST) -> Any:
    """Numbers, text, arrays and containers of them are kept exactly; other objects as text."""

    def each(items: Any) -> list[Any]:
        return [to_json(item, depth - 1) for item in items]

    if not depth:
        return "..."
    if isinstance(value, enum.Enum):
        return repr(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else {"$float": repr(float(value))}
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, complex):
        return {"$complex": each((value.real, value.imag))}
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufcUO":
        if value.dtype.char in "gG":  # extended precision has no Python counterpart
            value = value.astype(complex if value.dtype.kind == "c" else float)
        if isinstance(value, np.generic):
            return to_json(value.item(), depth)
        return {"$array": [value.dtype.str, list(value.shape), each(value.ravel().tolist())]}
    if isinstance(value, list):
        return each(value)
    if isinstance(value, tuple):
        return {"$tuple": each(value)}
    if isinstance(value, set | frozenset):
        return {"$set": sorted(each(value), key=repr)}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if not isinstance(value, Mapping):
        return _as_text(value)
    if all(isinstance(key, str) and key not in _TAGS for key in value):
        return dict(zip(value, each(value.values()), strict=True))
    return {"$dict": [each(pair) for pair in value.items()]}


def _as_text(value: object) -> str:
    try:
        text = str(value) if hasattr(value, "__fspath__") else repr(value)
    except Exception:
        text = f"<{type(value).__name__}>"
    return _ADDRESS.sub("", text)


def from_json(plain: Any) -> Any:
    if isinstance(plain, list):
        return [from_json(item) for item in plain]
    match plain:
        case {"$float": text}:
            return float(text)
        case {"$complex": parts}:
            return complex(*from_json(parts))
        case {"$array": [dtype, shape, items]}:
            return np.fromiter(from_json(items), dtype, len(items)).reshape(shape)
        case {"$tuple": items}:
            return tuple(from_json(items))
        case {"$set": items}:
            return {_hashable(item) for item in from_json(items)}
        case {"$dict": pairs}:
            return {_hashable(key): item for key, item in from_json(pairs)}
        case dict():
            return {key: from_json(item) for key, item in plain.items()}
    return plain


def _hashable(key: Any) -> Any:
    """A frozen dataclass or set comes back as a dict or set, which cannot be a key."""
    try:
        hash(key)
    except TypeError:
        return repr(key)
    return key
