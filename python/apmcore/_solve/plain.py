"""Values as strict JSON can hold them."""

import math
import numbers
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

from .._define.catalogue import fields

_DEEPEST = 20  # ends a structure that contains itself


def plain(value: Any, depth: int = 0) -> Any:
    """Only dicts, lists, text, finite numbers and None. Any other object becomes its text."""
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Enum):
        return value.name
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return plain(float(value))
    if depth < _DEEPEST and not isinstance(value, type):
        if isinstance(value, Mapping) or any(
            hasattr(value, mark) for mark in ("_fields", "__dataclass_fields__")
        ):
            return {str(key): plain(item, depth + 1) for key, item in (fields(value) or {}).items()}
        if isinstance(value, list | tuple):
            return [plain(item, depth + 1) for item in value]
    return str(getattr(value, "__name__", value))
