"""One problem under one method, ready to run from any seed."""

import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._define.problem import Problem
from .._solve.methods import resolve_method
from .._solve.plain import plain
from .._solve.result import Result
from .._solve.serial import solve_serially
from .._solve.settings import Settings, check_settings
from .records import Case, Run

_MOST_HISTORY_POINTS = 100

# A run's record, with its whole Result unless it raised.
Finished = tuple[Run, Result | None]


@dataclass(frozen=True)
class Job:
    case: Case
    problem: Problem
    settings: Settings

    @classmethod
    def of(cls, case: Case, problem: Problem) -> "Job":
        """Everything comes from the case, so what a study records is what it ran."""
        options = dict(case.options)
        settings = check_settings(
            problem,
            method=replace(resolve_method(options.pop("name", None)), **options),  # type: ignore[type-var]
            max_evaluations=case.max_evaluations,
            max_time=case.max_time,
            target=case.target if case.stop_at_target else None,
            seed=0,
            on_error=case.on_error,
        )
        return cls(case, problem, replace(settings, stop_when_converged=case.stop_when_converged))

    def solve(self, seed: int, cancelled: Callable[[], bool] | None = None) -> Result:
        return solve_serially(self.problem, replace(self.settings, seed=seed), cancelled)

    def perform(self, seed: int, cancelled: Callable[[], bool] | None = None) -> Finished:
        """An exception from the model ends this run only."""
        started = time.perf_counter()
        try:
            result = self.solve(seed, cancelled)
        except (Exception, SystemExit) as error:
            failed = self.failed(seed, traceback.format_exc())
            nfev = getattr(getattr(error, "result", None), "nfev", 0)
            return replace(failed, nfev=nfev, seconds=time.perf_counter() - started), None
        return self._record(result, time.perf_counter() - started), result

    def failed(self, seed: int, reason: str) -> Run:
        return Run(problem=self.case.problem, method=self.case.method, seed=seed, error=reason)

    def _record(self, result: Result, seconds: float) -> Run:
        case, history = self.case, result.history
        feasible = history["maxcv"] == 0
        moments, values = history["nfev"][feasible], history["fun"][feasible]
        hits = [] if case.target is None else moments[case.sign * values <= case.sign * case.target]
        if len(moments) > _MOST_HISTORY_POINTS:
            steps = np.linspace(0, 1, _MOST_HISTORY_POINTS)
            marks = np.rint(moments[0] * (moments[-1] / moments[0]) ** steps)
            kept = np.unique(np.searchsorted(moments, marks, side="right")) - 1
            moments, values = moments[kept], values[kept]
        return Run(
            problem=case.problem,
            method=case.method,
            seed=result.seed,
            fun=plain(result.fun),
            feasible=result.feasible,
            maxcv=plain(result.maxcv),
            nfev=result.nfev,
            nfev_to_target=int(hits[0]) if len(hits) else None,
            failures=result.failures,
            stop_reason=result.stop_reason,
            seconds=seconds,
            x=plain(result.x),
            history=tuple(zip(moments.tolist(), values.tolist(), strict=True)),
        )
