"""The one error a journal raises."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class JournalError(ValueError):
    """A journal cannot be used or written. What it has stored is left as it was."""

    __module__ = "apmcore"


def refusal(path: Path, reason: str) -> JournalError:
    return JournalError(f"journal {str(path)!r} {reason}")


def damaged(path: Path, detail: object) -> JournalError:
    return refusal(path, f"is damaged ({detail}); restore a copy or use another path")


def explain(path: Path, error: sqlite3.Error | OSError) -> JournalError:
    """What a failure of SQLite or the file system means for the user."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_CONSTRAINT):
        return refusal(path, "is in use by another run or program")
    if code == sqlite3.SQLITE_NOTADB:
        return refusal(path, "is damaged or is not a journal: it is no SQLite database")
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        return refusal(
            path,
            f"could not be written or read ({error}); if the disk is full, free some space and "
            "repeat the call: the evaluations stored so far are intact",
        )
    if isinstance(error, OSError) or code in (
        sqlite3.SQLITE_CANTOPEN,
        sqlite3.SQLITE_READONLY,
        sqlite3.SQLITE_PERM,
    ):
        return refusal(path, f"cannot be opened for writing ({error})")
    return damaged(path, error)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise explain(path, error) from error
    except UnicodeDecodeError as error:  # SQLite's own message quotes the damaged bytes
        raise damaged(path, error) from error
