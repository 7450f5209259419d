"""What a study keeps of its settings and of each run: plain values that JSON can hold."""

import math
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Case:
    """One problem under one method, with the settings that all its runs share."""

    problem: str
    method: str
    options: dict[str, Any] = field(default_factory=dict)
    maximize: bool = False
    best_known: float | None = None
    target: float | None = None
    max_evaluations: int | None = None
    max_time: float | None = None
    stop_at_target: bool = False
    stop_when_converged: bool = False
    on_error: str = "raise"

    @property
    def key(self) -> tuple[str, str]:
        return self.problem, self.method

    @property
    def sign(self) -> float:
        """Multiplying an objective by this makes lower better."""
        return -1.0 if self.maximize else 1.0


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run. If it raised, `error` holds the traceback and it has no design."""

    problem: str
    method: str
    seed: int
    fun: float | None = None
    feasible: bool = False
    maxcv: float | None = None
    nfev: int = 0
    nfev_to_target: int | None = None
    failures: int = 0
    stop_reason: str = "error"
    seconds: float = field(default=0.0, compare=False)
    x: Any = None
    error: str | None = None
    # The best feasible objective so far, as (nfev, fun) pairs.
    history: tuple[tuple[int, float], ...] = field(default=(), repr=False)

    @property
    def key(self) -> tuple[str, str]:
        return self.problem, self.method

    def score(self, sign: float) -> float:
        """Lower is better, and every run without a feasible design ties for last."""
        return sign * self.fun if self.feasible and self.fun is not None else math.inf
