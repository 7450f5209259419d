from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .model import Model

__all__ = ["TrussModel"]

class TrussModel(Model):
    def __init__(
        self,
        *,
        coordinates: ArrayLike,
        fixed: ArrayLike,
        members: ArrayLike,
        groups: ArrayLike,
        loads: ArrayLike,
        modulus: float,
        density: float,
        limits: ArrayLike,
        buckling: ArrayLike,
        families: Sequence[ArrayLike],
    ) -> None:
        """The last three hold rows of the C++ LimitCheck, BucklingCheck and Section."""
    def mechanism(self) -> NDArray[np.float64]:
        """A motion of the nodes that stretches no member; empty for a stable truss."""
    def analyze(self, areas: ArrayLike) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
        """The weight, the responses, and case by case the stresses and the displacements."""
