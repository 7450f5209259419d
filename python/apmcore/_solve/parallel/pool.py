"""What every way of running tasks has in common, and the one that needs no workers."""

import pickle
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# A task is started at most this often when its worker keeps dying.
MOST_ATTEMPTS = 3

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Lost:
    """Stands for the value of a task that raised, timed out or kept killing its worker."""

    reason: str
    seconds: float = 0.0  # how long it ran, where that is known

    @classmethod
    def timed_out(cls, timeout: float) -> "Lost":
        return cls(f"The evaluation did not finish within timeout={timeout:g} seconds.", timeout)


@dataclass
class Task:
    key: Any
    argument: Any
    attempts: int = 1


class Pool(ABC):
    """Applies one function to many arguments, a bounded number at a time."""

    @property
    @abstractmethod
    def free(self) -> int:
        """How many more tasks could start now."""

    @abstractmethod
    def submit(self, task: Task) -> None: ...

    @abstractmethod
    def collect(self, seconds: float) -> list[tuple[Task, Any]]:
        """The finished tasks with their values, after waiting at most `seconds` for one."""

    @abstractmethod
    def close(self) -> None:
        """Gives up the unfinished tasks."""


class InlinePool(Pool):
    """Runs each task in the calling thread."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self._finished: list[tuple[Task, Any]] = []

    @property
    def free(self) -> int:
        return 0 if self._finished else 1

    def submit(self, task: Task) -> None:
        self._finished.append((task, self._function(task.argument)))

    def collect(self, seconds: float) -> list[tuple[Task, Any]]:
        finished, self._finished = self._finished, []
        return finished

    def close(self) -> None:
        self._finished.clear()


def call(function: Function, argument: Any) -> Any:
    try:
        return function(argument)
    except Exception:
        return Lost(traceback.format_exc())


def pack(value: Any) -> bytes:
    import cloudpickle

    return bytes(cloudpickle.dumps(value))


def pack_function(function: Function) -> bytes:
    try:
        return pack(function)
    except Exception as error:
        raise TypeError(
            f"the problem cannot be sent to other processes: {type(error).__name__}: {error}. "
            "Create locks, files and connections inside the function, or use threads: "
            "executor=concurrent.futures.ThreadPoolExecutor()"
        ) from error


def unloadable(reason: str) -> RuntimeError:
    return RuntimeError(f"a worker could not load the problem:\n{reason}")


def call_packed(function: Function, argument: bytes) -> bytes:
    """The packed value of `function` for a packed argument."""
    try:
        return pack(function(pickle.loads(argument)))
    except Exception:
        return pack(Lost(traceback.format_exc()))


def unpack(value: bytes) -> Any:
    return call(pickle.loads, value)
