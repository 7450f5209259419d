"""The life of a local worker process."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from .pool import Lost, call_packed, pack, unpack


def serve(connection: Connection, payload: bytes) -> None:
    """Reports that the function has loaded, then answers each argument until the pipe closes."""
    if os.name == "posix":
        # Its own session keeps Ctrl-C for the parent and lets one signal end all it has started.
        os.setsid()
        os.set_inheritable(connection.fileno(), False)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    function = unpack(payload)
    del payload
    with suppress(EOFError, OSError):
        connection.send_bytes(pack(function if isinstance(function, Lost) else None))
        while True:
            value = call_packed(function, connection.recv_bytes())
            _flush_output()
            connection.send_bytes(value)
    _kill_descendants(psutil.Process())


def kill_tree(worker: psutil.Process) -> None:
    """Kills a worker and every process it has started."""
    _kill_descendants(worker)
    number_reused = psutil.pid_exists(worker.pid) and not worker.is_running()
    if os.name == "posix" and not number_reused:
        # The group also holds the descendants whose own parent has gone.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
    with suppress(psutil.Error):
        worker.kill()


def _kill_descendants(worker: psutil.Process) -> None:
    with suppress(psutil.Error):
        for process in worker.children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    kill_tree(psutil.Process())


def _flush_output() -> None:
    """What the model printed must not be lost if this process is killed later."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
