"""Local processes, each with its own pipe, so that one can die or be ended alone."""

import math
import signal
import time
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

import psutil
from loky.backend import get_context

from .pool import MOST_ATTEMPTS, Function, Lost, Pool, Task, pack, pack_function, unloadable, unpack
from .worker import kill_tree, serve

# How long idle workers get to run their exit handlers.
_GRACE_SECONDS = 2.0


class _Worker:
    def __init__(self, payload: bytes) -> None:
        context = get_context("loky")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs, payload))
        with theirs:
            self.process.start()
        self._root = psutil.Process(self.process.pid)
        self.ready = False
        self.deadline = math.inf

    def receive(self) -> bytes | None:
        """The waiting message, or None if the process has died."""
        try:
            return bytes(self.connection.recv_bytes()) if self.connection.poll() else None
        except (EOFError, OSError):
            return None

    def end(self) -> str:
        """Ends the process with all it has started, and says how it exited."""
        kill_tree(self._root)
        self.process.join()
        self.connection.close()
        code = self.process.exitcode or 0
        return f"exit status {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"


class LocalPool(Pool):
    """Starts processes as tasks need them, and replaces those that die or overrun `timeout`."""

    def __init__(self, function: Function, size: int, timeout: float | None) -> None:
        self._payload = pack_function(function)
        self._size = size
        self._timeout = timeout or math.inf
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, Task] = {}
        self._ever_ready = False

    @property
    def free(self) -> int:
        return self._size - len(self._busy)

    def submit(self, task: Task) -> None:
        message = pack(task.argument)
        worker = self._idle.pop() if self._idle else _Worker(self._payload)
        self._busy[worker] = task
        if worker.ready:
            worker.deadline = time.monotonic() + self._timeout
        with suppress(OSError):  # collect() deals with a worker that has died
            worker.connection.send_bytes(message)

    def collect(self, seconds: float) -> list[tuple[Task, Any]]:
        deadline = min((worker.deadline for worker in self._busy), default=math.inf)
        seconds = max(0, min(seconds, deadline - time.monotonic()))
        readable = set(wait([worker.connection for worker in self._busy], seconds))
        now = time.monotonic()
        finished: list[tuple[Task, Any]] = []
        for worker in list(self._busy):
            # A dead worker's pipe stays open while a process it forked lives on.
            if worker.connection in readable or not worker.process.is_alive():
                finished += self._hear_from(worker)
            elif now >= worker.deadline:
                worker.end()
                finished.append((self._busy.pop(worker), Lost.timed_out(self._timeout)))
        return finished

    def _hear_from(self, worker: _Worker) -> list[tuple[Task, Any]]:
        message = worker.receive()
        if message is None:
            return self._retry(worker)
        value = unpack(message)
        if worker.ready:
            self._idle.append(worker)
            return [(self._busy.pop(worker), value)]
        if isinstance(value, Lost):
            raise unloadable(value.reason)
        # Starting the interpreter and importing the model do not count against the timeout.
        worker.ready = self._ever_ready = True
        worker.deadline = time.monotonic() + self._timeout
        return []

    def _retry(self, worker: _Worker) -> list[tuple[Task, Any]]:
        worker.process.join(0.1)  # a pipe can close just before the exit status is known
        cause = worker.end()
        task = self._busy.pop(worker)
        if task.attempts < MOST_ATTEMPTS:
            task.attempts += 1
            self.submit(task)
            return []
        reason = f"The worker process died in each of {MOST_ATTEMPTS} attempts ({cause})."
        if not self._ever_ready:
            raise unloadable(reason)
        return [(task, Lost(reason))]

    def close(self) -> None:
        try:
            for worker in self._idle:
                worker.connection.close()
            while self._busy:
                self._busy.popitem()[0].end()
            deadline = time.monotonic() + _GRACE_SECONDS
            for worker in self._idle:
                worker.process.join(max(0, deadline - time.monotonic()))
        finally:
            for worker in (*self._busy, *self._idle):
                worker.end()
            self._busy.clear()
            self._idle.clear()
