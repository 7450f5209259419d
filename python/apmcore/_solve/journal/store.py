"""The SQLite file behind a journal."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..._checks import whole_number
from .errors import damaged, explained, refusal
from .lock import locked

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"apmJ")

_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE problem (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL,        -- JSON
    checksum INTEGER NOT NULL
);
CREATE TABLE calls (
    id INTEGER PRIMARY KEY,
    started TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    release TEXT NOT NULL,
    settings TEXT NOT NULL      -- JSON
);
CREATE TABLE evaluations (
    id INTEGER PRIMARY KEY,     -- in the order they finished
    call INTEGER NOT NULL REFERENCES calls,
    x TEXT NOT NULL,            -- JSON
    objective REAL,             -- NULL if the evaluation failed
    maxcv REAL,                 -- the largest violation: 0 if feasible
    responses TEXT,             -- JSON
    outputs TEXT,               -- JSON
    failure TEXT,
    seconds REAL NOT NULL,
    checksum INTEGER NOT NULL
);
COMMIT;
"""

# An evaluation quicker than this may wait for others, since a commit would cost about as much.
_CHEAP_SECONDS = 2e-4
_LONGEST_WAIT_SECONDS = 0.05
# A commit survives the end of the process; a checkpoint also survives the end of the machine.
_CHECKPOINT_SECONDS = 1.0
_ROWS_PER_READ = 256


def _checksum(text: str) -> int:
    """SQLite checks the structure of a file, but not the values in it."""
    return zlib.crc32(text.encode())


class Row(NamedTuple):
    x: str
    objective: float | None
    maxcv: float | None
    responses: str | None
    outputs: str | None
    failure: str | None
    seconds: float

    def checksum(self) -> int:
        objective = None if self.objective is None else self.objective + 0.0  # SQLite drops -0.0
        return _checksum(f"{self.x}|{objective}|{self.responses}|{self.outputs}|{self.failure}")


_COLUMNS = ", ".join(Row._fields)


class Store:
    """Reads at once; writes nothing to an existing file until `begin_call`."""

    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self.path = path
        self._db = connection
        self._check_format()
        (self._stored,) = self._db.execute("SELECT ifnull(max(id), 0) FROM evaluations").fetchone()
        for _ in self.rows():  # damage is found before anything is written
            pass
        self._last_id: int = self._stored
        self._call: int | None = None
        self._waiting: list[tuple[Any, ...]] = []
        self._committed_at = self._checkpointed_at = time.monotonic()

    def _pragma(self, text: str) -> Any:
        return self._db.execute(f"PRAGMA {text}").fetchone()[0]

    def _check_format(self) -> None:
        application, version = self._pragma("application_id"), self._pragma("user_version")
        if not application and not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
            self._db.executescript(_SCHEMA)
        elif application != _APPLICATION_ID:
            raise refusal(self.path, "is an SQLite database, but not an apmcore journal")
        elif version > FORMAT_VERSION:
            raise refusal(
                self.path,
                f"has the newer format version {version}, and this release reads version "
                f"{FORMAT_VERSION}; upgrade apmcore",
            )
        elif (verdict := self._pragma("quick_check(1)")) != "ok":
            raise damaged(self.path, " ".join(verdict.split()))

    def _first(self, query: str, *arguments: Any) -> Any:
        with explained(self.path):
            return self._db.execute(query, arguments).fetchone()

    def fact(self, key: str) -> Any:
        """What is stored about the problem under `key`, or None."""
        found = self._first("SELECT value, checksum FROM problem WHERE key = ?", key)
        if found and _checksum(str(found[0])) != found[1]:
            raise damaged(self.path, f"the problem's {key} does not match its checksum")
        return found and json.loads(found[0])

    def set_fact(self, key: str, value: Any) -> None:
        text = json.dumps(value)
        self._first("REPLACE INTO problem VALUES (?, ?, ?)", key, text, _checksum(text))

    def last_seed(self) -> int | None:
        found = self._first("SELECT settings FROM calls ORDER BY id DESC LIMIT 1")
        try:
            return (
                whole_number("seed", json.loads(found[0])["seed"], 0, 2**64 - 1) if found else None
            )
        except (LookupError, TypeError, ValueError) as error:
            raise damaged(self.path, "its last settings cannot be read") from error

    def begin_call(self, release: str, settings: Any) -> None:
        with explained(self.path):
            # With a write-ahead log, a reader never holds up the run.
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = NORMAL")
            self._call = self._db.execute(
                "INSERT INTO calls (release, settings) VALUES (?, ?)",
                (release, json.dumps(settings)),
            ).lastrowid

    def rows(self) -> Iterator[Row]:
        """The evaluations stored before this call, oldest first, each checked."""
        last = 0
        while page := self._select(f"id > {last} ORDER BY id LIMIT {_ROWS_PER_READ}"):
            last = page[-1][0]
            yield from (row for _, row in page)

    def last_success(self) -> Row | None:
        page = self._select("failure IS NULL ORDER BY id DESC LIMIT 1")
        return page[0][1] if page else None

    def _select(self, condition: str) -> list[tuple[int, Row]]:
        query = f"SELECT id, checksum, {_COLUMNS} FROM evaluations WHERE id <= ? AND {condition}"
        with explained(self.path):
            found = self._db.execute(query, (self._stored,)).fetchall()
        page = []
        for number, checksum, *columns in found:
            row = Row(*columns)
            if not isinstance(row.objective, float | None) or row.checksum() != checksum:
                raise damaged(self.path, f"evaluation {number} does not match its checksum")
            page.append((number, row))
        return page

    def append(self, row: Row) -> None:
        # Giving the id makes a second writer fail, should one ever get past the lock.
        self._last_id += 1
        self._waiting.append((self._last_id, self._call, row.checksum(), *row))

    def commit_if_due(self, seconds: float) -> None:
        """`seconds` is how long the evaluations just appended took."""
        waited = time.monotonic() - self._committed_at
        if seconds >= _CHEAP_SECONDS or waited >= _LONGEST_WAIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        if not self._waiting:
            return
        waiting, self._waiting = self._waiting, []
        marks = ", ".join("?" * len(waiting[0]))
        with explained(self.path), self._db:
            self._db.execute("BEGIN")
            self._db.executemany(
                f"INSERT INTO evaluations (id, call, checksum, {_COLUMNS}) VALUES ({marks})",
                waiting,
            )
        self._committed_at = time.monotonic()
        if self._committed_at - self._checkpointed_at >= _CHECKPOINT_SECONDS:
            with explained(self.path):
                self._pragma("wal_checkpoint(PASSIVE)")
            self._checkpointed_at = self._committed_at

    def finish(self) -> None:
        self.commit()
        if self._call is not None:
            # Leaves one file, readable in a read-only folder. A reader or a full disk prevents it.
            with suppress(sqlite3.Error):
                self._pragma("busy_timeout = 0")
                self._pragma("journal_mode = DELETE")


@contextmanager
def open_store(path: Path) -> Iterator[Store]:
    with ExitStack() as stack:
        stack.enter_context(locked(path))
        with explained(path):
            # An absolute path is never taken for ":memory:" or a URI.
            connection = sqlite3.connect(path.absolute(), isolation_level=None)
            store = Store(path, stack.enter_context(closing(connection)))
        stack.callback(store.finish)
        yield store
