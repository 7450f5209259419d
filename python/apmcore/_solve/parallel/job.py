"""The task that a pool runs for `solve`."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import shown
from ..._define.problem import Problem
from ..outcomes import Failure, Outcome, evaluate
from .pool import Lost, call, pack, unpack


@dataclass(frozen=True)
class Job:
    """Gives the outcomes of some designs and the seconds they took."""

    problem: Problem
    travels: bool  # whether the outcomes will be pickled

    def __call__(self, designs: NDArray[np.float64]) -> tuple[list[Outcome], float]:
        started = time.perf_counter()
        outcomes = evaluate(self.problem, designs)
        seconds = time.perf_counter() - started
        return [_portable(each) for each in outcomes] if self.travels else outcomes, seconds


def _survives(value: object) -> bool:
    packed = call(pack, value)
    return not (isinstance(packed, Lost) or isinstance(unpack(packed), Lost))


def _portable(outcome: Outcome) -> Outcome:
    """The outcome without the parts that cannot be pickled, which must not cost the rest."""
    if not isinstance(outcome, Failure):
        outputs = {k: v if _survives(v) else shown(v) for k, v in outcome.outputs.items()}
        return outcome._replace(outputs=outputs)
    if outcome.error is None:
        return outcome
    error: Any = outcome.error
    vars(error)["__notes__"] = [f"On the worker:\n{outcome.text}"]
    if not _survives(error):
        error = _Dismantled(error)
    return replace(outcome, error=error)


class _Dismantled:
    """Unpickles as the exception, even if its constructor takes other arguments than `args`."""

    def __init__(self, error: Exception) -> None:
        kind = type(error) if _survives(type(error)) else RuntimeError
        args = tuple(item if _survives(item) else shown(item) for item in error.args)
        self._parts = kind, args, {k: v for k, v in vars(error).items() if _survives(v)}

    def __reduce__(self) -> tuple[Any, ...]:
        return _reassemble, self._parts


def _reassemble(kind: type[Exception], args: tuple[Any, ...], state: dict[str, Any]) -> Exception:
    error = kind.__new__(kind)
    error.args = args
    vars(error).update(state)
    return error
