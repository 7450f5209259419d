"""Tasks on an executor or a Dask client that the user owns: it is used, never shut down."""

import functools
import math
import os
import queue
import sys
import time
import uuid
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from . import remote
from .pool import MOST_ATTEMPTS, Function, Lost, Pool, Task, pack, pack_function, unloadable, unpack

# How often a cluster is asked for its size, in seconds.
_RECOUNT_SECONDS = 2.0
# With every slot held by a task that timed out, wait this many timeouts, and at least a minute.
_PATIENCE_TIMEOUTS = 10
_PATIENCE_SECONDS = 60.0


def is_dask_client(executor: object) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def count_slots(executor: Any) -> int:
    """How many tasks the executor runs at once, as far as it tells."""
    client = getattr(executor, "_client", executor)  # client.get_executor() wraps the client
    if is_dask_client(client):
        # One task waits on an empty cluster, which makes an adaptive one grow.
        return max(1, int(sum(client.nthreads().values())))
    size = getattr(executor, "_max_workers", None)
    return size if isinstance(size, int) else os.cpu_count() or 1


@dataclass
class _Flight:
    task: Task
    deadline: float


class ExecutorPool(Pool):
    """Keeps one task in flight per slot. A worker that lacks the function asks for it once."""

    def __init__(
        self, function: Function, executor: Any, size: int | None, timeout: float | None
    ) -> None:
        self._function = function
        self._executor = executor
        self._options = {"pure": False} if is_dask_client(executor) else {}
        self._timeout = timeout or math.inf
        self._size = size or count_slots(executor)
        self._recount_at = math.inf if size else time.monotonic() + _RECOUNT_SECONDS
        self._flights: dict[Any, _Flight] = {}
        self._overdue: set[Any] = set()
        self._last_news = time.monotonic()
        self._answered = False
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._token = uuid.uuid4().hex
        if timeout:
            self._wake_workers()
        remote.own[self._token] = function

    def _wake_workers(self) -> None:
        """Keeps the workers' start and their first imports out of the first timeouts."""
        futures = [self._executor.submit(remote.wake, **self._options) for _ in range(self._size)]
        deadline = time.monotonic() + _PATIENCE_SECONDS
        for future in futures:
            with suppress(Exception):  # the first real task reports an executor's troubles
                future.result(max(0.001, deadline - time.monotonic()))

    @functools.cached_property
    def _payload(self) -> bytes:
        return pack_function(self._function)

    @property
    def free(self) -> int:
        return max(0, self._size - len(self._flights) - len(self._overdue))

    def submit(self, task: Task, payload: bytes | None = None) -> None:
        try:
            future = self._executor.submit(
                remote.run, self._token, payload, pack(task.argument), **self._options
            )
        except BrokenExecutor as error:
            raise _broken(error) from error
        self._flights[future] = _Flight(task, time.monotonic() + self._timeout)
        future.add_done_callback(self._done.put)

    def collect(self, seconds: float) -> list[tuple[Task, Any]]:
        deadline = min((flight.deadline for flight in self._flights.values()), default=math.inf)
        finished: list[tuple[Task, Any]] = []
        try:
            future = self._done.get(timeout=max(0, min(seconds, deadline - time.monotonic())))
        except queue.Empty:
            pass
        else:
            finished += self._land(future)
        now = time.monotonic()
        if now >= deadline:
            finished += self._abandon_overdue(now)
        if now >= self._recount_at:
            self._size, self._recount_at = count_slots(self._executor), now + _RECOUNT_SECONDS
        self._check_not_stuck(now)
        return finished

    def _land(self, future: Any) -> list[tuple[Task, Any]]:
        self._last_news = time.monotonic()
        self._overdue.discard(future)
        if future not in self._flights:
            return []
        task = self._flights.pop(future).task
        try:
            answer = future.result()
        except BrokenExecutor as error:
            raise _broken(error) from error
        except (Exception, CancelledError, SystemExit) as error:
            return self._retry(task, error)
        self._answered = True
        if isinstance(answer, Lost):
            raise unloadable(answer.reason)
        if answer is None:
            self.submit(task, self._payload)
            return []
        return [(task, unpack(answer))]

    def _retry(self, task: Task, error: BaseException) -> list[tuple[Task, Any]]:
        # Dask has already tried other workers before it gives up on a task.
        if task.attempts < MOST_ATTEMPTS and type(error).__name__ != "KilledWorker":
            task.attempts += 1
            self.submit(task)
            return []
        reason = f"The executor kept losing the task: {type(error).__name__}: {error}"
        if not self._answered:
            raise unloadable(reason) from error
        return [(task, Lost(reason))]

    def _abandon_overdue(self, now: float) -> list[tuple[Task, Any]]:
        """A running task cannot be stopped from here, so it holds its slot until it returns."""
        overdue = [
            future
            for future, flight in self._flights.items()
            if now >= flight.deadline and not future.done()
        ]
        if overdue:
            self._overdue.update(overdue)
            self._last_news = now
        return [(self._flights.pop(f).task, Lost.timed_out(self._timeout)) for f in overdue]

    def _check_not_stuck(self, now: float) -> None:
        patience = max(_PATIENCE_SECONDS, _PATIENCE_TIMEOUTS * self._timeout)
        if len(self._overdue) >= self._size and now > self._last_news + patience:
            raise RuntimeError(
                f"all {self._size} slots of the executor are held by evaluations that timed out "
                "and have not returned; workers=n without an executor can end such evaluations"
            )

    def close(self) -> None:
        del remote.own[self._token]
        for future in (*self._flights, *self._overdue):
            future.cancel()


def _broken(error: BrokenExecutor) -> BrokenExecutor:
    return type(error)(
        f"the executor is broken and only its owner can replace it ({error}); "
        "workers=n without an executor replaces a process that dies"
    )
