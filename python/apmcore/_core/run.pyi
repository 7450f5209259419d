from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .model import Model
from .space import Space

__all__ = ["Incumbent", "Method", "Pause", "Run"]

class Method: ...

class Pause:
    def __init__(
        self, seconds: float = ..., designs: int = ..., on_improvement: bool = False
    ) -> None: ...

class Incumbent:
    @property
    def status(self) -> Literal["evaluated", "rejected", "failed"]: ...
    @property
    def objective(self) -> float: ...
    @property
    def violation(self) -> float: ...
    @property
    def values(self) -> NDArray[np.float64]: ...
    @property
    def responses(self) -> NDArray[np.float64]: ...

class Run:
    def __init__(
        self,
        space: Space,
        method: Method,
        *,
        max_evaluations: int,
        seed: int,
        stop_when_converged: bool = False,
        maximize: bool = False,
        target: float | None = None,
    ) -> None: ...
    def define(self, lower: ArrayLike, upper: ArrayLike, tolerance: ArrayLike) -> None: ...
    def suggest(self, values: ArrayLike) -> None: ...
    def adopt(self, values: ArrayLike) -> int: ...
    def ask(self, count: int) -> tuple[list[int], NDArray[np.float64]]:
        """Up to `count` slots, and one row of values for each."""
    def tell(self, slot: int, objective: float, responses: ArrayLike) -> bool: ...
    def fail(self, slot: int) -> bool: ...
    def reject(self, slot: int, cheap_constraints: ArrayLike) -> bool: ...
    def advance(self, model: Model, pause: Pause) -> None:
        """The serial loop on a native model, without the GIL."""
    @property
    def stop(
        self,
    ) -> Literal["max_evaluations", "target", "converged", "exhausted", "precheck"] | None: ...
    @property
    def defined(self) -> bool: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def failures(self) -> int: ...
    @property
    def rejections(self) -> int: ...
    @property
    def outstanding(self) -> int: ...
    def incumbent(self) -> Incumbent: ...
    def history(self) -> NDArray[np.float64]:
        """A row per improvement: evaluations, objective, largest violation."""
    def penalty_trace(self) -> tuple[list[int], list[int], NDArray[np.float64]]:
        """Evaluations per row, the response behind each column, and the coefficients."""
