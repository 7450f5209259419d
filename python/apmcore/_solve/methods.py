"""Finds a method from its name."""

from functools import cache
from importlib import import_module
from typing import ClassVar, Protocol

from .. import _core
from .._checks import shown

DEFAULT_METHOD = "hybrid"
_HOMES = {
    "hybrid": ("hybrid", "Hybrid"),
    "rcss": ("paper_methods", "RCSS"),
    "apm-bc": ("paper_methods", "APMBC"),
    "sr": ("paper_methods", "StochasticRanking"),
}
METHOD_NAMES = tuple(_HOMES)


class Method(Protocol):
    """A frozen dataclass of a method's options."""

    name: ClassVar[str]

    def _build(self) -> _core.Method: ...


@cache
def _with_defaults(name: str) -> Method:
    module, options = _HOMES[name]
    method: Method = getattr(import_module(f"{__package__}.{module}"), options)()
    return method


def resolve_method(method: Method | str) -> Method:
    if isinstance(method, str):
        if method in _HOMES:
            return _with_defaults(method)
    elif hasattr(method, "_build") and not isinstance(method, type):
        return method
    raise (ValueError if isinstance(method, str) else TypeError)(
        f"method must be one of {', '.join(map(repr, METHOD_NAMES))} or an options object "
        f"such as RCSS(population=100), got {shown(method)}"
    )
