"""Sets up the core's loop over a Python function, and settles what that loop hands back."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._define.axes import Axis, NumberAxis
from .._define.problem import Problem
from .._define.reading import Field, Reader
from .outcomes import Failure, read_outcomes
from .session import Session


def _decoder(axis: Axis) -> object:
    if isinstance(axis, NumberAxis):
        return int if axis.whole else float
    return axis.objects


def _caller(problem: Problem) -> _core.Caller:
    space = problem._space
    assert callable(problem.function)
    if not space.by_keyword:
        return _core.Caller(problem.function if space.direct else problem._call, (), [])
    # Python matches interned keywords by address.
    keywords = tuple(sys.intern(str.__str__(name)) for name in space.names)
    return _core.Caller(problem.function, keywords, [_decoder(axis) for axis in space.axes])


def _part(fields: list[Field], named: bool) -> _core.ReturnPart:
    sizes = [field.size for field in fields]
    keys = [field.key for field in fields if isinstance(field.key, str)]
    if keys or (named and not fields):
        return _core.ReturnPart("by_name", keys, sizes)
    return _core.ReturnPart("by_position" if len(fields) > 1 else "whole", [], sizes)


def _reader(problem: Problem, fields: tuple[Field, ...]) -> _core.ReturnReader:
    named = isinstance(problem.constraints, Mapping)
    labels = "gh" if problem.constraints is None else "g"
    parts = [[field for field in fields if field.part == label] for label in labels]
    return _core.ReturnReader([_part(part, named) for part in parts], allows_outputs=named)


class CallbackLoop:
    """For a session that has read one sound return, and so knows what the next will look like."""

    def __init__(self, session: Session) -> None:
        assert session.fields is not None
        self._session = session
        self._caller = _caller(session.problem)
        self._reader = _reader(session.problem, session.fields)
        self._outputs = Reader(session.problem.constraints).outputs

    def advance(self, pause: _core.Pause) -> None:
        _core.advance_callback(self._session.run, self._caller, self._reader, self, pause)

    # The core calls these three.

    def returned(self, slot: int, values: NDArray[np.float64], returned: Any) -> None:
        self._session.tell(slot, values, read_outcomes(self._session.problem, returned)[0])

    def raised(self, slot: int, values: NDArray[np.float64], error: Exception) -> None:
        traced = self._session.first_failure is None
        self._session.tell(slot, values, Failure.raised(error, traced=traced))

    def improved(self, returned: Any) -> None:
        has_responses = isinstance(returned, tuple) and len(returned) > 1
        self._session.outputs = self._outputs(returned[1]) if has_responses else {}
