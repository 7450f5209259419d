"""Evenly spaced values, held as a formula so that no table is built."""

import math
from fractions import Fraction
from typing import NamedTuple

from .sizes import MAX_STEPS, check_size

_LARGEST_EXACT_INTEGER = 2**53
_LONGEST_WRITTEN_STEP = 10**12  # a step with more digits was computed, not written down


class Grid(NamedTuple):
    """Value i is (origin + i * stride) / divisor, the same sum that the core does."""

    origin: float
    stride: float
    divisor: float
    size: int

    def value(self, index: int) -> float:
        return (self.origin + index * self.stride) / self.divisor

    def nearest(self, number: float) -> float:
        position = (number * self.divisor - self.origin) / self.stride
        return self.value(round(min(max(position, 0), self.size - 1)))


def _as_meant(number: float) -> Fraction:
    """The fraction behind a float: 1/10 for 0.1, and 1/3 for 0.3333333333333333."""
    simple = Fraction(number).limit_denominator(1000)
    return simple if float(simple) == number else Fraction(repr(number))


def stepped_grid(low: float, high: float, step: float) -> Grid:
    start, end, stride = _as_meant(low), _as_meant(high), _as_meant(step)
    steps = (end - start) // stride
    check_size("steps between low and high", steps + 1, MAX_STEPS)
    divisor = math.lcm(start.denominator, stride.denominator)
    largest = max(-start, end, end - start, stride) * divisor
    exact = largest <= _LARGEST_EXACT_INTEGER and divisor <= 1e300 and float(divisor) == divisor
    if exact and stride.numerator <= _LONGEST_WRITTEN_STEP:
        # Whole numbers add exactly, and one division rounds to the decimal that people expect.
        return Grid(float(start * divisor), float(stride * divisor), float(divisor), steps + 1)

    # A step such as pi / 7 has no short form. Rounding must neither drop the top end nor pass it.
    if math.isclose(low + (steps + 1) * step, high, rel_tol=0, abs_tol=1e-9 * step):
        steps += 1
    if low + steps * step > high:
        step = (high - low) / steps
    while low + steps * step > high:
        step = math.nextafter(step, 0)
    return Grid(low, step, 1.0, steps + 1)
