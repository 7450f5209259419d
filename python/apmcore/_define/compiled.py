"""A user's own compiled model: a Numba cfunc or a ctypes function pointer."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from .. import _core
from .._checks import shown, whole_number
from .native import NativeFunction, UnboundFunction
from .sizes import MAX_CONSTRAINTS

_SIGNATURE = "void model(const double *x, double *out)"


def _address(function: Any) -> int:
    pointer = getattr(function, "ctypes", function)  # a Numba cfunc carries a ctypes pointer
    if not isinstance(pointer, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        raise TypeError(
            f"function must be a Numba cfunc or a ctypes function pointer, got {shown(function)}"
        )
    # A function fresh from a library has no declared types, so there is nothing to check.
    if pointer.argtypes is not None:
        pointers = (ctypes.POINTER(ctypes.c_double), ctypes.c_void_p)
        doubles = [
            kind in pointers or getattr(kind, "_dtype_", None) == "float64"  # NumPy's ndpointer
            for kind in pointer.argtypes
        ]
        if doubles != [True, True] or pointer.restype not in (None, ctypes.c_int):
            found = ", ".join(kind.__name__ for kind in pointer.argtypes)
            returns = getattr(pointer.restype, "__name__", "void")
            raise TypeError(f"function must be `{_SIGNATURE}`, got `{returns} ({found})`")
    address = ctypes.cast(pointer, ctypes.c_void_p).value
    if not address:
        raise ValueError("function must not be a null pointer")
    return address


def _build(function: Any, variables: int, responses: int) -> _core.Model:
    # The address is looked up each time, as it means nothing in another process.
    return _core.compiled_model(_address(function), variables, responses)


@dataclass(frozen=True)
class _Compiled(UnboundFunction):
    function: Any
    responses: int

    def bind(self, variable_names: Sequence[str]) -> NativeFunction:
        build = partial(_build, self.function, len(variable_names), self.responses)
        return NativeFunction(build, [f"g[{i}]" for i in range(self.responses)], variable_names)


def compiled(function: Any, *, responses: int = 0) -> UnboundFunction:
    """Wraps `void model(const double *x, double *out)` as the function of a Problem.

    The model writes the objective to `out[0]` and then its `responses`, which are feasible when at
    most zero unless the Problem gives `constraints`. It runs without the GIL, and from several
    threads at once in a study. `out` is filled with NaN before each call, so a model that fails
    and returns early counts as a failed design.
    """
    _address(function)
    return _Compiled(function, whole_number("responses", responses, 0, MAX_CONSTRAINTS))
