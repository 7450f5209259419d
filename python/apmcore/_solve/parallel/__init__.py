"""Applying one function to many arguments on local processes or on a user's executor."""

import functools
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from ..._checks import shown, whole_number
from .executor import ExecutorPool, is_dask_client
from .pool import Function, InlinePool, Lost, Pool, Task, call

__all__ = ["POLL_SECONDS", "Lost", "Pool", "Task", "check_workers", "open_pool", "spread"]

MOST_LOCAL_WORKERS = 1024
MOST_SLOTS = 100_000
# The longest wait for a task, so that Ctrl-C, progress and time limits stay responsive.
POLL_SECONDS = 0.1


def check_workers(workers: object, executor: Any) -> int:
    """The number of workers, once both arguments are known to be usable."""
    if executor is not None and not (isinstance(executor, Executor) or is_dask_client(executor)):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"got {shown(executor)}"
        )
    if is_dask_client(executor) and (executor.asynchronous or executor.status != "running"):
        raise ValueError(
            f"executor must be a connected Dask Client that is not asynchronous, got {executor!r}"
        )
    if isinstance(workers, int) and workers == -1:
        from loky import cpu_count

        return int(cpu_count())
    most = MOST_LOCAL_WORKERS if executor is None else MOST_SLOTS
    return whole_number("workers (or -1 for every CPU)", workers, 1, most)


def open_pool(
    function: Function, workers: int, executor: object, timeout: float | None = None
) -> Pool:
    """With an executor, more than one worker sets how many tasks are in flight."""
    if executor is not None:
        return ExecutorPool(function, executor, workers if workers > 1 else None, timeout)
    if workers == 1 and timeout is None:
        return InlinePool(function)
    from .local import LocalPool

    return LocalPool(function, workers, timeout)


def spread(
    function: Function, items: Iterable[Any], *, workers: int = 1, executor: object = None
) -> Generator[tuple[int, Any], None, None]:
    """Yields each item's index with its value, or with a Lost, in the order they finish."""
    tasks = (Task(index, item) for index, item in enumerate(items))
    unfinished = 0
    with closing(open_pool(functools.partial(call, function), workers, executor)) as pool:
        while True:
            while pool.free and (task := next(tasks, None)):
                pool.submit(task)
                unfinished += 1
            if not unfinished:
                return
            for task, value in pool.collect(POLL_SECONDS):
                unfinished -= 1
                yield task.key, value
