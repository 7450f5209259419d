"""Turns what users give as numbers into float arrays, refusing what would be misread."""

import math
from collections.abc import Mapping, ValuesView
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import shown


def real_array(what: str, value: Any) -> NDArray[np.float64]:
    """A fresh float64 array of the same shape. NaN and infinity pass."""
    if isinstance(value, float):
        return np.array(value)
    if isinstance(value, list | tuple | ValuesView):
        return _from_items(what, value)
    if isinstance(value, bool | np.bool_):
        raise _truth_value(what, value)
    if isinstance(value, np.ndarray) and hasattr(value, "mask"):  # spares importing numpy.ma
        return np.where(np.ma.getmaskarray(value), np.nan, real_array(what, value.data))
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind in "fiu":
            return array.astype(np.float64, order="C")
        if array.dtype.kind == "b":
            raise _truth_value(what, value)
        if array.dtype.kind == "O":
            return real_array(what, array.tolist())
    elif hasattr(value, "__float__") and not isinstance(value, complex | Mapping):
        try:
            return np.array(float(value))
        except OverflowError:
            return np.array(math.inf)
    raise TypeError(f"{what} must be a real number or an array of them, got {described(value)}")


def _from_items(what: str, items: Any) -> NDArray[np.float64]:
    if all(isinstance(item, float) for item in items):
        return np.fromiter(items, np.float64, len(items))
    parts = [real_array(f"{what}[{i}]", item) for i, item in enumerate(items)]
    if all(part.shape == parts[0].shape for part in parts):
        return np.array(parts)
    return np.concatenate([part.ravel() for part in parts])


def _truth_value(what: str, value: object) -> TypeError:
    return TypeError(
        f"{what} must be a real number, got {described(value)}. True and False do not say how far "
        "a design is from its limit: write `stress - limit`, not `stress <= limit`"
    )


def described(value: object) -> str:
    """A value and its type, for a message about what came instead."""
    if value is None:
        return "None"
    if isinstance(value, np.ndarray):
        return f"a {value.dtype} array of shape {value.shape}"
    return f"{shown(value)} ({type(value).__name__})"
