"""What runs on the workers of a user's executor, which keep the function between tasks."""

import threading

from .pool import Function, Lost, call_packed, unpack

# The functions of the runs that this process drives; its own threads need no copy.
own: dict[str, Function] = {}

# A worker is never told that a run has ended, so it keeps only the most recently used functions.
_MOST_RECEIVED = 8
_received: dict[str, Function] = {}
_lock = threading.Lock()


def wake() -> None:
    """Makes a worker import this package."""


def run(token: str, payload: bytes | None, argument: bytes) -> bytes | Lost | None:
    """The packed value; None to ask for the payload; Lost if the payload does not load."""
    function = own.get(token) or _load(token, payload)
    if function is None or isinstance(function, Lost):
        return function
    return call_packed(function, argument)


def _load(token: str, payload: bytes | None) -> Function | Lost | None:
    with _lock:
        function: Function | Lost | None = _received.pop(token, None)
        if function is None and payload is not None:
            function = unpack(payload)
        if callable(function):
            _received[token] = function
            if len(_received) > _MOST_RECEIVED:
                del _received[next(iter(_received))]
        return function
