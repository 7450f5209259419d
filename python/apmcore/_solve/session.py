"""One run as every driver sees it: ask for designs, tell their outcomes, take the result."""

import math
import time
from collections.abc import Callable
from types import TracebackType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._define.evaluation import ConstraintValues
from .._define.layout import Layout, aligned
from .._define.problem import Problem
from .._define.reading import Field, Reading
from .outcomes import Failure, Outcome, evaluate
from .progress import ProgressBar
from .result import Result
from .settings import Settings
from .wording import shown_design

# Besides at each improvement, a callback is called after this many evaluations or seconds.
CALLBACK_EVALUATIONS = 100
CALLBACK_SECONDS = 1.0

# A run with no budget gives up once this many designs have failed and none has succeeded.
MOST_FAILURES_AT_START = 10_000

_NO_LAYOUT = Layout(())


def _add_note(error: BaseException, note: str) -> None:
    vars(error).setdefault("__notes__", []).append(note)  # a frozen exception refuses add_note


def attach_result(error: BaseException, result: Result) -> None:
    """Leaves the result on the exception, without overwriting a `result` of its own."""
    name = "result" if isinstance(getattr(error, "result", result), Result) else "apmcore_result"
    vars(error)[name] = result
    _add_note(error, f"The best design so far is this exception's attribute `{name}`.")


class Session:
    """Wraps the core's run with the precheck, the failure policy, the callback and the clock.

    A driver loops `while session.poll()` inside `with session:`, which closes the progress bar and
    leaves the best design so far on any exception, as `result`. `cancelled` is asked at each poll.
    """

    def __init__(
        self, problem: Problem, settings: Settings, cancelled: Callable[[], bool] | None = None
    ) -> None:
        self.problem, self.settings = problem, settings
        self.run = _core.Run(
            problem._space.core,
            settings.method._build(),
            max_evaluations=settings.max_evaluations,
            seed=settings.seed,
            stop_when_converged=settings.stop_when_converged,
            maximize=problem.maximize,
            target=settings.target,
        )
        for values in settings.x0:
            self.run.suggest(values)

        # The fields of the function's first sound return, which all later ones must match.
        self.fields: tuple[Field, ...] | None = None
        self.outputs: dict[str, Any] = {}  # of the best design
        self._layout = _NO_LAYOUT
        self._cheap_fields: tuple[Field, ...] | None = None
        self._cheap: dict[int, NDArray[np.float64]] = {}  # by slot, for designs that passed
        self.first_failure: str | None = None

        self._cancelled = cancelled
        self._halted: str | None = None
        self._started = self._called_back_at = time.monotonic()
        self._deadline = self._started + (settings.max_time or math.inf)
        self._called_back_after = 0
        total = None if settings.stop_when_converged else settings.max_evaluations
        self._bar = ProgressBar(settings.progress, problem.name or "solving", total, "evaluations")

    def __enter__(self) -> "Session":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._bar.close()
        if error is not None:
            self._halted = "error" if isinstance(error, Exception) else "interrupted"
            attach_result(error, self.result())

    @property
    def stop_reason(self) -> str | None:
        return self._halted or self.run.stop

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def evaluations_until_callback(self) -> int:
        return self._called_back_after + CALLBACK_EVALUATIONS - self.run.evaluations

    def poll(self) -> bool:
        """Attends to the callback, the clock and the bar. Returns whether the run goes on."""
        if self.settings.callback is not None and self._halted is None:
            self._call_back(self.settings.callback)
        self._check_clock()
        hopeless = self.fields is None and self.run.failures >= MOST_FAILURES_AT_START
        if hopeless and self.settings.stop_when_converged and self.stop_reason is None:
            self._halted = "failed"
        self._bar.update(self.run.evaluations, self._best_so_far)
        return self.stop_reason is None

    def ask(self, count: int) -> tuple[list[int], NDArray[np.float64]]:
        """Up to `count` slots and their designs, all of which have passed the precheck."""
        slots, designs = self.run.ask(0 if self._halted else count)
        if self.problem.precheck is None:
            return slots, designs
        passed: dict[int, NDArray[np.float64]] = {}
        while slots:
            kept = self._precheck(slots, designs)
            passed |= {slots[i]: designs[i] for i in kept}
            self._check_clock()
            slots, designs = self.run.ask(0 if self._halted else count - len(passed))
        return list(passed), np.reshape(list(passed.values()), (-1, designs.shape[1]))

    def tell(self, slot: int, values: NDArray[np.float64], outcome: Outcome) -> None:
        """Closes a slot, whose design was `values`.

        A return whose constraints differ from the first raises and leaves the slot open. A
        failure that the policy raises is counted first.
        """
        if isinstance(outcome, Failure):
            self._cheap.pop(slot, None)
            self.run.fail(slot)
            self._note_failure(values, outcome)
            return
        try:
            if self.fields is None:
                self.define(outcome.fields)
            responses = aligned(outcome, self.fields or ())
        except ValueError as error:
            _add_note(error, self._naming(values))
            raise
        if slot in self._cheap:
            responses = np.concatenate([self._cheap.pop(slot), responses])
        if self.run.tell(slot, outcome.objective, responses):
            self.outputs = outcome.outputs

    def adopt(self, values: NDArray[np.float64], outcome: Outcome) -> None:
        """Takes in an evaluation made elsewhere. It counts against the budget."""
        slot = self.run.adopt(values)
        if self.problem.precheck is None or self._precheck([slot], values[None]):
            self.tell(slot, values, outcome)

    def define(self, fields: tuple[Field, ...], layout: Layout | None = None) -> None:
        """Settles the constraints. `tell` does so itself at the first sound outcome."""
        layout = layout or self.problem._layout((self._cheap_fields or ()) + fields)
        self.run.define(layout.lower, layout.upper, layout.tolerance)
        self._layout, self.fields = layout, fields

    def result(self) -> Result:
        """The best design so far. It never warns and never calls the model."""
        run, space = self.run, self.problem._space
        best = run.incumbent()
        values, responses, layout = best.values, best.responses, self._layout
        status, first_failure = best.status, self.first_failure
        stop_reason = self.stop_reason or "running"
        if stop_reason == "converged" and status != "evaluated":  # there was nothing to converge on
            stop_reason = "failed" if run.evaluations else "precheck"
        if status == "rejected" and responses.size:
            layout = self.problem._layout(self._cheap_fields or ())
        if first_failure is None and run.failures:  # a native model's failures skip Python
            design = f"the design {shown_design(space.named(values))}"
            where = design if status == "failed" else "a design of a compiled model"
            first_failure = f"at {where}:\nthe model gave NaN or infinity, or left an output unset"
        if responses.size != layout.size:
            layout, responses = _NO_LAYOUT, responses[:0]
        named = space.named(values) if values.size else {}
        return Result(
            fun=best.objective,
            maxcv=best.violation,
            nfev=run.evaluations,
            stop_reason=stop_reason,
            seed=self.settings.seed,
            failures=run.failures,
            first_failure=first_failure,
            rejections=run.rejections,
            constraints=ConstraintValues(layout, responses),
            method=self.settings.method,
            name=self.problem.name,
            maximize=self.problem.maximize,
            elapsed=time.monotonic() - self._started,
            _x=(named if space.by_keyword else space.decode(values)) if named else None,
            _design=named,
            _at_bounds=space.at_bounds(values),
            _outputs=self.outputs,
            _history=run.history(),
            _penalties=(*run.penalty_trace(), self._layout),
        )

    def _precheck(self, slots: list[int], designs: NDArray[np.float64]) -> list[int]:
        """Rejects the designs that violate a cheap constraint; returns the others' positions."""
        kept = []
        outcomes = evaluate(self.problem, designs, precheck=True, traced=self.first_failure is None)
        for position, (slot, outcome) in enumerate(zip(slots, outcomes, strict=True)):
            if isinstance(outcome, Failure):
                self.run.reject(slot, [math.nan] * sum(f.size for f in self._cheap_fields or ()))
                self._note_failure(designs[position], outcome, "the precheck of ")
            elif (cheap := self._cheap_values(outcome)).max(initial=0) > 0:
                self.run.reject(slot, cheap)
            else:
                self._cheap[slot] = cheap
                kept.append(position)
        return kept

    def _cheap_values(self, reading: Reading) -> NDArray[np.float64]:
        if self._cheap_fields is None:
            self._cheap_fields = reading.fields
        return aligned(reading, self._cheap_fields)

    def _note_failure(self, values: NDArray[np.float64], failure: Failure, step: str = "") -> None:
        if self.first_failure is None:
            design = shown_design(self.problem._space.named(values))
            self.first_failure = f"at {step}the design {design}:\n{failure.text}"
        if failure.error is not None and (failure.malformed or self.settings.on_error == "raise"):
            _add_note(failure.error, self._naming(values, step))
            raise failure.error

    def _naming(self, values: NDArray[np.float64], step: str = "") -> str:
        design = shown_design(self.problem._space.named(values))
        which = "a batch with " if self.problem.vectorized else ""
        return f"While evaluating {step}{which}the design {design}"

    def _check_clock(self) -> None:
        if self.stop_reason is not None:
            return
        if self._cancelled is not None and self._cancelled():
            self._halted = "interrupted"
        elif self.seconds_left <= 0 and (self.run.evaluations or self.run.rejections):
            self._halted = "max_time"

    def _call_back(self, callback: Callable[[Result], object]) -> None:
        evaluations = self.run.evaluations
        if evaluations == self._called_back_after:
            return
        history = self.run.history()
        improved = len(history) > 0 and history[-1, 0] > self._called_back_after
        overdue = time.monotonic() - self._called_back_at >= CALLBACK_SECONDS
        if not (improved or overdue or self.evaluations_until_callback <= 0):
            return
        self._called_back_after = evaluations
        try:
            stop = callback(self.result())
        except StopIteration:
            stop = True
        self._called_back_at = time.monotonic()
        if stop and self.run.stop is None:
            self._halted = "callback"

    def _best_so_far(self) -> str:
        best = self.run.incumbent()
        return f"best {best.objective:.7g}" if best.violation == 0 else "none feasible yet"
