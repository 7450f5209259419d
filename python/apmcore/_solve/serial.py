"""Drives a session on the calling thread."""

from collections.abc import Callable

from .. import _core
from .._define.native import NativeFunction
from .._define.problem import Problem
from .callback import CallbackLoop
from .outcomes import evaluate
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


def _step(session: Session, count: int) -> None:
    slots, designs = session.ask(count)
    for told in zip(slots, designs, evaluate(session.problem, designs), strict=True):
        session.tell(*told)


def _drive_callback(session: Session) -> None:
    loop = None
    while session.poll():
        if session.fields is None or session.problem.precheck is not None:
            _step(session, 1)
        else:
            loop = loop or CallbackLoop(session)
            loop.advance(_pause(session))


def _drive_vectorized(session: Session) -> None:
    # The first batch is one short, so that a transposed return cannot hide in a square array.
    count = VECTORIZED_BATCH - 1
    while session.poll():
        _step(session, count)
        count = VECTORIZED_BATCH
