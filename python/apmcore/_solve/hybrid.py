"""Options of the default method."""

from dataclasses import dataclass
from typing import ClassVar

from .. import _core
from .._checks import flag, whole_number


@dataclass(frozen=True, kw_only=True)
class Hybrid:
    """An adaptive-penalty population whose promising designs are refined on local models.

    The defaults are meant for every problem; the switches show what each part contributes.

    Attributes:
        population: Size of the first population, from 5 to 4,000. By default it follows the
            number of variables.
        continuous_refinement: Refine real variables by SQP on finite differences.
        discrete_refinement: Refine the other variables by an integer search on a local model.
        restarts: Start afresh when the population has converged, and refine from new places.
    """

    name: ClassVar[str] = "hybrid"

    population: int | None = None
    continuous_refinement: bool = True
    discrete_refinement: bool = True
    restarts: bool = True

    def __post_init__(self) -> None:
        if self.population is not None:
            size = whole_number("population", self.population, 5, 4_000)
            object.__setattr__(self, "population", size)
        for switch in ("continuous_refinement", "discrete_refinement", "restarts"):
            object.__setattr__(self, switch, flag(switch, getattr(self, switch)))

    def _build(self) -> _core.Method:
        return _core.hybrid(
            self.population or 0,
            self.continuous_refinement,
            self.discrete_refinement,
            self.restarts,
        )
