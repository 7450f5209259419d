"""What a run found."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._define.evaluation import ConstraintValue
from .._define.layout import Layout
from .._define.reading import detached
from . import wording
from .methods import Method
from .plain import plain

_HISTORY = np.dtype([("nfev", np.int64), ("fun", np.float64), ("maxcv", np.float64)])


class Penalties(NamedTuple):
    """Penalty coefficients over a run: a row for each `nfev`, a column for each name."""

    nfev: NDArray[np.int64]
    names: tuple[str, ...]
    coefficients: NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The best feasible design ever evaluated or, if there was none, the least violating.

    It holds no reference to the model. Its arrays and dicts are handed out as copies.

    Attributes:
        fun: The objective as the function returned it; NaN if no design gave one.
        maxcv: The largest constraint violation, in that constraint's own units.
        nfev: How many designs were passed to the function.
        stop_reason: "converged", "max_evaluations", "max_time", "target", "exhausted",
            "callback", "precheck", "failed", "error" or "interrupted"; "running" before the end.
        seed: Repeats the run.
        failures: How many designs raised an exception or gave NaN or infinity.
        first_failure: The first such design, with its traceback if it had one.
        rejections: How many designs the precheck turned away; they are not part of `nfev`.
        constraints: Each constraint's value, limits and margin, by name.
        method: The method's options.
        name: The problem's name.
        maximize: Whether a larger objective was better.
        elapsed: Seconds of wall time.
    """

    fun: float
    maxcv: float
    nfev: int
    stop_reason: str
    seed: int
    failures: int
    first_failure: str | None
    rejections: int
    constraints: Mapping[str, ConstraintValue]
    method: Method
    name: str | None
    maximize: bool
    elapsed: float
    _x: Any
    _design: dict[str, Any]
    _at_bounds: dict[str, str]
    _outputs: dict[str, Any]
    _history: NDArray[np.float64]
    _penalties: tuple[list[int], list[int], NDArray[np.float64], Layout]

    @property
    def x(self) -> Any:
        """The design as the function received it: a dict or an array. None before the first."""
        return copy.copy(self._x)

    @property
    def feasible(self) -> bool:
        return self.maxcv == 0

    @property
    def success(self) -> bool:
        """Whether `x` is feasible and the run was not cut short by an exception."""
        return self.feasible and self.stop_reason not in ("error", "interrupted")

    @property
    def message(self) -> str:
        """Why the run stopped and, without a feasible design, what stood in the way."""
        return wording.message(self)

    @property
    def at_bounds(self) -> dict[str, str]:
        """The variables that sit on a bound: "lower", "upper" or "fixed", by name."""
        return dict(self._at_bounds)

    @property
    def outputs(self) -> dict[str, Any]:
        """The responses at `x` that no constraint claimed."""
        return {name: detached(value) for name, value in self._outputs.items()}

    @property
    def history(self) -> NDArray[np.void]:
        """A record (nfev, fun, maxcv) for each time the best design improved."""
        history = np.empty(len(self._history), _HISTORY)
        history["nfev"], history["fun"], history["maxcv"] = self._history.T
        return history

    @property
    def penalties(self) -> Penalties:
        """How the method's penalty coefficients adapted. A `between` has two columns."""
        evaluations, sources, coefficients, layout = self._penalties
        names = tuple(layout.names[source] for source in sources)
        return Penalties(np.array(evaluations, np.int64), names, coefficients.copy())

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data, in which a number that is not finite is None."""
        history = self.history
        listed = (
            "name x fun feasible success maxcv nfev message stop_reason seed failures "
            "first_failure rejections maximize at_bounds constraints outputs"
        )
        return {
            **{key: plain(getattr(self, key)) for key in listed.split()},
            "method": {"name": self.method.name, **plain(self.method)},
            "history": {column: plain(history[column]) for column in _HISTORY.names or ()},
        }

    def __repr__(self) -> str:
        return wording.as_text(self)

    def _repr_html_(self) -> str:
        return wording.as_html(self)
