"""Argument checks whose errors give the parameter, the value and the rule."""

import math
import numbers
import reprlib

import numpy as np


def shown(value: object) -> str:
    """A value as it appears in a message: short, and never failing."""
    try:
        return reprlib.repr(value.item() if isinstance(value, np.generic) else value)
    except Exception:
        return f"<{type(value).__name__}>"


def _range_rule(low: float, high: float) -> str:
    if high == math.inf:
        return "" if low == -math.inf else f" of at least {low:,}"
    return f" from {low:,} to {high:,}"


def whole_number(name: str, value: object, low: float, high: float = math.inf) -> int:
    """`value` as an int within the closed range. A whole float such as 1e5 is accepted."""
    rule = f"{name} must be a whole number{_range_rule(low, high)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{rule}, got {shown(value)}")
    number = int(value) if isinstance(value, numbers.Integral) else float(value)
    if not (number % 1 == 0 and low <= number <= high):
        raise ValueError(f"{rule}, got {shown(value)}")
    return int(number)


def finite_number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf
) -> float:
    """`value` as a finite float within the closed range."""
    rule = f"{name} must be a finite number{_range_rule(low, high)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{rule}, got {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not (math.isfinite(number) and low <= number <= high):
        raise ValueError(f"{rule}, got {shown(value)}")
    return number


def positive_number(name: str, value: object) -> float:
    number = finite_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be greater than 0, got {shown(value)}")
    return number


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)
