"""A digest of a function's code, which tells when stored outcomes deserve a check."""

import functools
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MethodType

_DEEPEST = 5


def fingerprint(function: object) -> str:
    """Covers the code and the floats it refers to, but not comments, layout or file names.

    Other state is left out: counters, paths and caches change between two runs of one model.
    """
    parts = "\n".join(_parts(function, getattr(function, "__module__", None), set(), _DEEPEST))
    return hashlib.sha256(parts.encode(errors="replace")).hexdigest()[:16]


def _parts(item: object, module: str | None, seen: set[int], depth: int) -> Iterator[str]:
    if isinstance(item, float):
        yield repr(item)
    elif callable(item) and not isinstance(item, type) and depth and id(item) not in seen:
        seen.add(id(item))
        if isinstance(item, FunctionType):
            yield from _code_parts(item.__code__)
        for reference in _references(item, module):
            yield from _parts(reference, module, seen, depth - 1)


def _code_parts(code: CodeType) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_names}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_parts(constant)
        elif not isinstance(constant, frozenset):  # its order differs between processes
            yield repr(constant)


def _references(item: object, module: str | None) -> Iterator[object]:
    if isinstance(item, functools.partial):
        yield from (item.func, *item.args, *item.keywords.values())
    elif isinstance(item, MethodType):
        yield from (item.__func__, *getattr(item.__self__, "__dict__", {}).values())
    elif isinstance(item, FunctionType):
        yield from (*(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values())
        for cell in item.__closure__ or ():
            with suppress(ValueError):  # not assigned yet
                yield cell.cell_contents
        if item.__module__ == module:  # the globals of libraries are not the model's
            yield from map(item.__globals__.get, item.__code__.co_names)
    else:
        yield from (type(item).__call__, *getattr(item, "__dict__", {}).values())
