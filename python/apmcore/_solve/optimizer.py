"""A search for people who run the evaluations themselves."""

import numbers
import threading
import traceback
import uuid
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._checks import shown, whole_number
from .._define.problem import Problem
from .._define.registry import resolve_problem
from .methods import DEFAULT_METHOD, Method
from .outcomes import Failure, Outcome, read_outcomes
from .result import Result
from .session import Session
from .settings import check_settings
from .solve import warn_if_infeasible

if TYPE_CHECKING:
    from numpy.random import Generator

MAX_TRIALS_PER_ASK = 1_000_000
# So many empty answers with nothing told in between suggest a loop that can never end.
_EMPTY_ASKS_BEFORE_WARNING = 100_000


@dataclass(frozen=True)
class Trial:
    """A design to evaluate: `x` is what the function would receive; `id` counts up from 0."""

    id: int
    x: Any = field(compare=False)
    _owner: str = field(repr=False)


class Optimizer:
    """Hands out designs with `ask` and takes their outcomes with `tell`, in any order.

    The arguments are those of `solve`. The problem's function is never called and may be None;
    its precheck is applied in `ask`. Several threads may share one optimizer.
    """

    def __init__(
        self,
        problem: Problem | str,
        *,
        method: Method | str = DEFAULT_METHOD,
        max_evaluations: int | None = None,
        max_time: float | None = None,
        target: float | None = None,
        seed: "int | Generator | None" = None,
        x0: Any = None,
    ) -> None:
        self._problem = resolve_problem(problem)
        settings = check_settings(
            self._problem,
            method=method,
            max_evaluations=max_evaluations,
            max_time=max_time,
            target=target,
            seed=seed,
            x0=x0,
        )
        self._session = Session(self._problem, settings)
        self._identity = uuid.uuid4().hex
        self._open: dict[int, tuple[int, NDArray[np.float64]]] = {}  # by id: slot and values
        self._asked = self._empty_asks = 0
        self._lock = threading.RLock()

    @property
    def done(self) -> bool:
        """Whether the run has stopped. Trials still out may be told afterwards, and count."""
        with self._lock:
            return not self._session.poll()

    @property
    def pending(self) -> list[Trial]:
        """The trials that were asked for and not yet told."""
        with self._lock:
            return [self._trial(number) for number in self._open]

    def ask(self, n: int = 1) -> list[Trial]:
        """Up to `n` new trials, without waiting for earlier ones.

        There are fewer, or none, once the run is done or pending trials hold the rest of the
        budget.
        """
        count = whole_number("n", n, 0, MAX_TRIALS_PER_ASK)
        with self._lock:
            if self.done:
                return []
            slots, designs = self._session.ask(count)
            ids = range(self._asked, self._asked + len(slots))
            self._open.update(zip(ids, zip(slots, designs, strict=True), strict=True))
            self._asked += len(slots)
            if count and not slots:
                self._note_empty_ask()
            return [self._trial(number) for number in ids]

    def tell(self, trial: Trial | int, value: Any) -> None:
        """Reports what the function would have returned for a trial, or for a trial's id.

        None, NaN or an exception marks it as failed. If `value` is malformed, this raises and the
        trial stays pending.
        """
        with self._lock:
            number = self._pending_id(trial)
            self._session.tell(*self._open[number], self._read(value))
            del self._open[number]
            self._empty_asks = 0

    def result(self) -> Result:
        """The best design told so far. Once done, it warns if none was feasible."""
        with self._lock:
            done, result = self.done, self._session.result()
        if done:
            warn_if_infeasible(result)
        return result

    def _trial(self, number: int) -> Trial:
        return Trial(number, self._problem._space.decode(self._open[number][1]), self._identity)

    def _pending_id(self, trial: object) -> int:
        if isinstance(trial, Trial):
            if trial._owner != self._identity:
                raise ValueError(f"trial {trial.id} was asked of another Optimizer")
            trial = trial.id
        if isinstance(trial, bool) or not isinstance(trial, numbers.Integral):
            raise TypeError(f"trial must be one trial from ask(), or its id, got {shown(trial)}")
        number = int(trial)
        if number in self._open:
            return number
        if 0 <= number < self._asked:
            raise ValueError(f"trial {number} has already been told")
        raise ValueError(f"trial {number} was never asked of this Optimizer")

    def _read(self, value: Any) -> Outcome:
        if value is None:
            return Failure("it was told as failed")
        if isinstance(value, BaseException):
            return Failure("".join(traceback.format_exception(value)).rstrip())
        (outcome,) = read_outcomes(self._problem, value)
        if isinstance(outcome, Failure) and outcome.error is not None:
            raise outcome.error
        return outcome

    def _note_empty_ask(self) -> None:
        self._empty_asks += 1
        if self._empty_asks == _EMPTY_ASKS_BEFORE_WARNING:
            warnings.warn(
                f"ask() has nothing to give while {len(self._open)} pending trials hold the rest "
                "of the run; tell each lost one in `pending` as None, or stop asking",
                RuntimeWarning,
                stacklevel=3,
            )
