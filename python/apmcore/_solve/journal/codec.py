"""Turns a design and its outcome into a stored row, and back."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._define.layout import Layout, aligned
from ..._define.problem import Problem
from ..._define.reading import Field, Reading
from ..outcomes import Failure, Outcome
from .errors import damaged
from .objects import from_json, to_json
from .store import Row, Store

_dumps = json.JSONEncoder(separators=(",", ":")).encode


class Codec:
    """Responses are stored by name, in the order of the first sound outcome."""

    def __init__(self, problem: Problem, store: Store) -> None:
        self._problem, self._store = problem, store
        self._layout: Layout | None = None
        if (stored := store.fact("fields")) is not None:
            fields = tuple(Field(part, key, tuple(shape)) for part, key, shape in stored)
            self._layout = problem._layout(fields)

    def encode(self, values: NDArray[np.float64], outcome: Outcome, seconds: float) -> Row | None:
        """None for responses that do not fit the problem or the earlier ones."""
        space = self._problem._space
        numbers = values.tolist()
        x = _dumps(dict(zip(space.names, numbers, strict=True)) if space.by_keyword else numbers)
        if isinstance(outcome, Failure):
            text = outcome.text.encode(errors="backslashreplace").decode()
            return Row(x, None, None, None, None, text, seconds)
        try:
            layout = self._layout or self._problem._layout(outcome.fields)
            responses = aligned(outcome, layout.fields)
        except ValueError:
            return None
        if self._layout is None:
            self._store.set_fact("fields", layout.fields)
            self._layout = layout
        numbers = responses.tolist()
        named = {
            name: numbers[place] if shape else numbers[place.start]
            for name, (place, shape) in layout.groups.items()
        }
        maxcv = float(layout.violations(responses).max(initial=0))
        outputs = _dumps(to_json(outcome.outputs)) if outcome.outputs else None
        return Row(x, float(outcome.objective), maxcv, _dumps(named), outputs, None, seconds)

    def decode(self, row: Row) -> tuple[NDArray[np.float64], Outcome]:
        x = json.loads(row.x)
        values = np.array(list(x.values()) if isinstance(x, dict) else x, float)
        if row.failure is not None:
            return values, Failure(row.failure)
        responses: list[Any] = []
        for item in json.loads(row.responses or "{}").values():
            responses += item if isinstance(item, list) else [item]
        if self._layout is None or self._layout.size != len(responses):
            raise damaged(self._store.path, "an evaluation does not match its list of responses")
        outputs = from_json(json.loads(row.outputs)) if row.outputs else {}
        return values, Reading(row.objective, np.array(responses), self._layout.fields, outputs)
