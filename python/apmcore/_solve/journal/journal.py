"""Resuming from stored evaluations, and storing new ones."""

import dataclasses
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ... import __version__
from ..._define.layout import aligned
from ..._define.native import NativeFunction
from ..._define.problem import Problem
from ..._define.reading import Reading
from ..outcomes import Outcome
from ..plain import plain
from ..settings import Settings
from .codec import Codec
from .errors import damaged, refusal
from .fingerprint import fingerprint
from .signature import difference, signature
from .store import Store

Values = NDArray[np.float64]


class Journal:
    """Opening one checks that the store holds this problem, which may call `evaluate` once."""

    def __init__(
        self, store: Store, problem: Problem, evaluate: Callable[[Values], Outcome]
    ) -> None:
        self._store = store
        self._rows = store.rows()
        self._next = next(self._rows, None)
        code = fingerprint(problem.function)
        if self._next is None:
            store.set_fact("signature", signature(problem))
            store.set_fact("fields", None)
            store.set_fact("code", code)
        else:
            self._check_signature(problem)
        self._codec = Codec(problem, store)
        # A compiled model shows no code, but costs nothing to try.
        if isinstance(problem.function, NativeFunction) or store.fact("code") not in (code, None):
            self._check_function(evaluate, code)

    def _check_signature(self, problem: Problem) -> None:
        stored = self._store.fact("signature")
        if not isinstance(stored, dict):
            raise damaged(self._store.path, "it does not say which problem it holds")
        if found := difference(stored, signature(problem)):
            raise refusal(
                self._store.path, f"belongs to a different problem: {found}; use another path"
            )

    def _check_function(self, evaluate: Callable[[Values], Outcome], code: str) -> None:
        """An edited function is the same model if it still gives a stored design's numbers."""
        if row := self._store.last_success():
            values, stored = self._codec.decode(row)
            fresh = evaluate(values)
            if not (isinstance(stored, Reading) and isinstance(fresh, Reading)):
                return
            if not _agree(stored, fresh):
                raise refusal(
                    self._store.path,
                    "belongs to a different problem: the function has changed, and no longer "
                    f"gives the stored objective and responses for the design {row.x[:200]}; "
                    "use another path",
                )
        if self._store.fact("code") != code:
            self._store.set_fact("code", code)

    def begin(self, settings: Settings, batch_size: int | None) -> Settings:
        """Stores this call's settings and returns them; without a seed, the last one holds."""
        if settings.seed_was_drawn and (seed := self._store.last_seed()) is not None:
            settings = dataclasses.replace(settings, seed=seed)
        stored = {
            "method": settings.method.name,
            "options": settings.method,
            "seed": settings.seed,
            "max_evaluations": None if settings.stop_when_converged else settings.max_evaluations,
            "max_time": settings.max_time,
            "target": settings.target,
            "x0": settings.x0,
            "on_error": settings.on_error,
            "batch_size": batch_size,
        }
        self._store.begin_call(__version__, plain(stored))
        return settings

    @property
    def replaying(self) -> bool:
        return self._next is not None

    def recall(
        self, designs: Values, adopt: Callable[[Values, Outcome], None]
    ) -> dict[int, Outcome]:
        """The stored outcomes of `designs`, by position.

        Rows are read once, in order, until every design is found; the others met on the way go to
        `adopt`. A repeated call meets no others, and so retraces the run. Any other call gets a
        warm start that depends only on its settings and the rows, so it can be resumed in turn.
        """
        wanted: dict[bytes, list[int]] = {}
        for position, design in enumerate(designs):
            wanted.setdefault(design.tobytes(), []).append(position)
        found: dict[int, Outcome] = {}
        while self.replaying and len(found) < len(designs):
            values, outcome = self._read()
            if positions := wanted.get(values.tobytes()):
                found[positions.pop(0)] = outcome
            else:
                adopt(values, outcome)
        return found

    def adopt_rest(self, adopt: Callable[[Values, Outcome], None]) -> None:
        while self.replaying:
            adopt(*self._read())

    def _read(self) -> tuple[Values, Outcome]:
        assert self._next is not None
        row, self._next = self._next, next(self._rows, None)
        return self._codec.decode(row)

    def record(self, evaluated: list[tuple[Values, Outcome]], seconds: float) -> None:
        """Stores the outcomes of one call of the function, which took `seconds`."""
        for values, outcome in evaluated:
            if row := self._codec.encode(values, outcome, seconds / len(evaluated)):
                self._store.append(row)
        self._store.commit_if_due(seconds)

    def commit(self) -> None:
        self._store.commit()


def _agree(stored: Reading, fresh: Reading) -> bool:
    try:
        responses = aligned(fresh, stored.fields)
    except ValueError:
        return False
    before, now = (stored.objective, *stored.responses), (fresh.objective, *responses)
    return bool(np.allclose(before, now, rtol=1e-6, atol=1e-12))
