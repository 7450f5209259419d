from collections.abc import Callable, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from .model import Model
from .run import Pause, Run

__all__ = [
    "Caller",
    "ReturnPart",
    "ReturnReader",
    "advance_callback",
    "compiled_model",
    "tell_rows",
]

class Caller:
    def __init__(
        self, function: Callable[..., Any], keywords: tuple[str, ...], decoders: Sequence[object]
    ) -> None: ...

class ReturnPart:
    def __init__(
        self,
        form: Literal["whole", "by_position", "by_name"],
        keys: Sequence[str],
        sizes: Sequence[int],
    ) -> None: ...

class ReturnReader:
    def __init__(self, parts: Sequence[ReturnPart], allows_outputs: bool) -> None: ...

def advance_callback(
    run: Run, caller: Caller, reader: ReturnReader, fallback: object, pause: Pause
) -> None: ...
def tell_rows(
    run: Run, slots: Sequence[int], objectives: ArrayLike, responses: ArrayLike
) -> int | None: ...
def compiled_model(address: int, variables: int, responses: int) -> Model: ...
