"""Drives a session through a pool of workers and a journal."""

import itertools
import os
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import positive_number, shown, whole_number
from .._define.problem import Problem
from .journal.journal import Journal
from .journal.store import open_store
from .outcomes import Failure, Outcome
from .parallel import POLL_SECONDS, Lost, Pool, Task, check_workers, open_pool
from .parallel.job import Job
from .result import Result
from .serial import VECTORIZED_BATCH
from .session import Session
from .settings import Settings

MAX_BATCH_SIZE = 1_000_000


def solve_driven(
    problem: Problem,
    settings: Settings,
    *,
    workers: object,
    executor: object,
    batch_size: object,
    timeout: object,
    journal: object,
) -> Result:
    slots = check_workers(workers, executor)
    size = None if batch_size is None else whole_number("batch_size", batch_size, 1, MAX_BATCH_SIZE)
    seconds = None if timeout is None else positive_number("timeout", timeout)
    path = None if journal is None else _check_path(journal)
    inline = slots == 1 and executor is None and seconds is None

    with ExitStack() as stack:
        log = None
        store = None if path is None else stack.enter_context(open_store(path))
        job = Job(problem, travels=not inline)
        pool = stack.enter_context(closing(open_pool(job, slots, executor, seconds)))
        if store is not None:
            log = Journal(store, problem, lambda values: _evaluate_alone(pool, values))
            settings = log.begin(settings, size)
        with Session(problem, settings) as session, stack.pop_all():
            driver = _Driver(session, pool, log)
            if size is not None:
                driver.run_batches(itertools.repeat(size), together=inline and problem.vectorized)
            elif inline and problem.vectorized:
                # The same batches as without a journal.
                sizes = itertools.chain([VECTORIZED_BATCH - 1], itertools.repeat(VECTORIZED_BATCH))
                driver.run_batches(sizes, together=True)
            else:
                driver.run_steadily()
            if log is not None:
                log.adopt_rest(session.adopt)
            return session.result()


def _check_path(journal: object) -> Path:
    if not isinstance(journal, str | os.PathLike):
        raise TypeError(f"journal must be the path of a file, got {shown(journal)}")
    text = os.fsdecode(journal)
    path = Path(os.path.expanduser(text))
    if "\0" in text or (os.path.exists(path) and not path.is_file()):
        raise ValueError(f"journal must be the path of a file, got {text!r}")
    return path


def _outcomes(task: Task, value: Any) -> tuple[list[Outcome], float]:
    if isinstance(value, Lost):
        return [Failure(value.reason)] * len(task.argument), value.seconds
    return value  # type: ignore[no-any-return]


def _evaluate_alone(pool: Pool, values: NDArray[np.float64]) -> Outcome:
    pool.submit(Task(None, values[None]))
    while not (finished := pool.collect(POLL_SECONDS)):
        pass
    return _outcomes(*finished[0])[0][0]


class _Driver:
    """Once a run has stopped no design is started, but those under way finish and count."""

    def __init__(self, session: Session, pool: Pool, journal: Journal | None) -> None:
        self._session, self._pool, self._journal = session, pool, journal
        self._designs: dict[int, NDArray[np.float64]] = {}  # by slot, in the order asked
        self._finished: dict[int, Outcome] = {}  # by slot; not yet told
        self._in_flight = 0

    def run_steadily(self) -> None:
        """A free worker gets the next design at once, and each outcome is told as it comes."""
        with closing(self):
            while (going := self._session.poll()) or self._in_flight:
                if going and self._pool.free:
                    replaying = self._journal is not None and self._journal.replaying
                    for slot in self._ask(1 if replaying else self._pool.free):
                        self._start([slot])
                if not self._finished:
                    self._collect()
                self._tell()

    def run_batches(self, sizes: Iterable[int], *, together: bool) -> None:
        """Each batch is told in the order it was asked, whichever design finished first."""
        with closing(self):
            for size in sizes:
                if not self._session.poll():
                    return
                waiting = self._ask(size)
                if together and waiting:
                    self._start(waiting)
                    waiting = []
                self._evaluate(waiting[::-1])
                self._tell()

    def _evaluate(self, stack: list[int]) -> None:
        while stack or self._in_flight:
            # The session's clock waits for a first outcome, which a batch tells only at its end.
            if not self._session.poll() or (self._finished and self._session.seconds_left <= 0):
                stack.clear()
            while stack and self._pool.free:
                self._start([stack.pop()])
            if stack or self._in_flight:
                self._collect()

    def _ask(self, count: int) -> list[int]:
        """The slots of up to `count` new designs, less those that the journal answers."""
        session = self._session
        slots, designs = session.ask(count)
        self._designs.update(zip(slots, designs, strict=True))
        if self._journal is None or not self._journal.replaying:
            return slots
        found = self._journal.recall(designs, session.adopt)
        self._finished.update((slots[position], outcome) for position, outcome in found.items())
        # A warm start may have met the target, or spent the budget that these designs held.
        room = session.settings.max_evaluations - session.run.evaluations - len(found)
        unknown = [slot for slot in slots if slot not in self._finished]
        return [] if session.stop_reason else unknown[: max(room, 0)]

    def _start(self, slots: list[int]) -> None:
        self._pool.submit(Task(slots, np.array([self._designs[slot] for slot in slots])))
        self._in_flight += 1

    def _collect(self) -> None:
        """Takes in what the pool has finished. An outcome that ends the run is raised at once."""
        fatal = None
        collected = self._pool.collect(POLL_SECONDS)
        for task, value in collected:
            self._in_flight -= 1
            outcomes, seconds = _outcomes(task, value)
            kept = []
            for slot, outcome in zip(task.key, outcomes, strict=True):
                if self._ends_run(outcome):
                    # It is not stored, so that a mended model gets this design again.
                    fatal = fatal or (slot, self._designs[slot], outcome)
                else:
                    self._finished[slot] = outcome
                    kept.append((self._designs[slot], outcome))
            if self._journal is not None:
                self._journal.record(kept, seconds)
        if self._journal is not None and not collected:
            self._journal.commit()
        if fatal:
            self._tell()
            self._session.tell(*fatal)

    def _ends_run(self, outcome: Outcome) -> bool:
        if not isinstance(outcome, Failure) or outcome.error is None:
            return False
        return outcome.malformed or self._session.settings.on_error == "raise"

    def _tell(self) -> None:
        for slot in [slot for slot in self._designs if slot in self._finished]:
            self._session.tell(slot, self._designs.pop(slot), self._finished.pop(slot))

    def close(self) -> None:
        """What finished before an error or Ctrl-C still counts towards the best so far."""
        self._tell()
