"""Keeps a second run off a journal while leaving it open to readers."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from .errors import explained


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Holds a transaction on an empty database beside the journal.

    SQLite's lock works between threads as well as processes, is not inherited by child
    processes and ends with its owner, so a killed run leaves no stale lock.
    """
    with explained(path):
        target = path.resolve()
        beside = target.with_name(target.name + "-lock")
        connection = sqlite3.connect(beside, timeout=0.2, isolation_level=None)
    with closing(connection):
        with explained(path):
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
        try:
            yield
        finally:
            with suppress(OSError):
                beside.unlink()
