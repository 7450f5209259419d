"""Drives a session on the calling thread."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._define.native import NativeFunction
from .._define.problem import Problem
from .._define.reading import Reading
from .callback import CallbackLoop
from .outcomes import Failure, attempt, evaluate, per_design
from .result import Result
from .session import Session
from .settings import Settings

# How many designs a vectorised function receives at once, unless batch_size says otherwise.
VECTORIZED_BATCH = 32
# The compiled loop hands back this often, for Ctrl-C, the clock and the progress bar.
_SLICE_SECONDS = 0.05


def runs_natively(problem: Problem) -> bool:
    """Whether a run has no Python in its loop, and so releases the GIL."""
    return isinstance(problem.function, NativeFunction) and problem.precheck is None


def solve_serially(
    problem: Problem, settings: Settings, cancelled: Callable[[], bool] | None = None
) -> Result:
    """Runs to the end, or until `cancelled()` is true. It never warns."""
    with Session(problem, settings, cancelled) as session:
        if runs_natively(problem):
            _drive_native(session)
        elif problem.vectorized:
            _drive_vectorized(session)
        else:
            _drive_callback(session)
        return session.result()


def _pause(session: Session) -> _core.Pause:
    seconds = min(_SLICE_SECONDS, session.seconds_left)
    if session.settings.callback is None:
        return _core.Pause(seconds)
    return _core.Pause(seconds, max(session.evaluations_until_callback, 1), on_improvement=True)


def _drive_native(session: Session) -> None:
    function, layout = session.problem.function, session.problem._native_layout
    assert isinstance(function, NativeFunction)
    model = function.build()
    session.define(layout.fields, layout)
    while session.poll():
        session.run.advance(model, _pause(session))


def _drive_callback(session: Session) -> None:
    loop = None
    while session.poll():
        if session.fields is not None and session.problem.precheck is None:
            loop = loop or CallbackLoop(session)
            loop.advance(_pause(session))
            continue
        slots, designs = session.ask(1)
        outcomes = evaluate(session.problem, designs, traced=session.first_failure is None)
        for told in zip(slots, designs, outcomes, strict=True):
            session.tell(*told)


def _drive_vectorized(session: Session) -> None:
    # The first batch is one short, so that a transposed return cannot hide in a square array.
    count = VECTORIZED_BATCH - 1
    while session.poll():
        slots, designs = session.ask(count)
        if slots:
            call = attempt(session.problem, designs, traced=session.first_failure is None)
            _tell_batch(session, slots, designs, call)
        count = VECTORIZED_BATCH


def _tell_batch(
    session: Session, slots: list[int], designs: NDArray[np.float64], call: Reading | Failure
) -> None:
    if isinstance(call, Reading) and _is_routine(session, call):
        best = _core.tell_rows(session.run, slots, call.objective, call.responses)
        if best is not None:
            session.outputs = call.row(best).outputs
        return
    for told in zip(slots, designs, per_design(call, len(slots)), strict=True):
        session.tell(*told)


def _is_routine(session: Session, batch: Reading) -> bool:
    """Whether the core can take a whole batch: no layout to check, no first failure to describe."""
    if batch.fields != session.fields or session.problem.precheck is not None:
        return False
    finite = np.isfinite(batch.objective).all() and np.isfinite(batch.responses).all()
    return bool(finite) or session.first_failure is not None
