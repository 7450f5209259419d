"""Functions that the core can call without Python."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core


@dataclass(frozen=True, eq=False)
class NativeFunction:
    """A compiled model as a Problem's function.

    `build` returns a fresh model, so runs never share scratch space. Its responses are feasible
    when at most zero, unless the Problem declares other limits.
    """

    build: Callable[[], _core.Model]
    constraint_names: Sequence[str]
    variable_names: Sequence[str]

    def __call__(
        self, x: ArrayLike | None = None, /, **named: float
    ) -> tuple[float, NDArray[np.float64]]:
        return self.build().evaluate(
            [named[name] for name in self.variable_names] if x is None else x
        )


class UnboundFunction(ABC):
    """A compiled model that learns its variables from the Problem."""

    @abstractmethod
    def bind(self, variable_names: Sequence[str]) -> NativeFunction: ...
