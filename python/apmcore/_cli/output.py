"""What goes to the terminal, a pipe or a file."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from .._study.table import Table, printable
from .._study.text import styled_lines, wrapped


def show(blocks: Iterable[Table | str]) -> None:
    """Tables and text with a blank line between them, styled only on a terminal."""
    width = shutil.get_terminal_size().columns
    lines: list[tuple[str, str]] = []
    for block in blocks:
        lines += [("", "")] if lines else []
        if isinstance(block, Table):
            lines += styled_lines(block, width)
        else:
            for line in map(printable, block.split("\n")):
                lines += [(part, "") for part in wrapped(line, width)]
    encoding = sys.stdout.encoding or "utf-8"
    lines = [(line.encode(encoding, "backslashreplace").decode(encoding), s) for line, s in lines]
    if not sys.stdout.isatty():
        print("\n".join(line for line, _ in lines))
        return
    from rich.console import Console
    from rich.text import Text

    Console(soft_wrap=True).print(Text("\n").join(Text(*line) for line in lines))


def show_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def complain(message: str) -> None:
    print("apmcore:", "\n".join(map(printable, message.splitlines())), file=sys.stderr)


@contextmanager
def stdout_reserved(reserve: bool) -> Iterator[None]:
    """Sends what a model or its child processes print to stderr, so that stdout is only JSON."""
    if not reserve:
        yield
        return
    sys.stdout.flush()
    original = os.dup(1)
    try:
        os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(original, 1)
        os.close(original)


def check_destinations(destinations: dict[str, Path | None], inputs: Iterable[Path]) -> None:
    """Refuses, before any work is done, a file that could not or must not be written."""
    taken = {path.resolve(): "an input" for path in inputs}
    for option, path in destinations.items():
        if path is None or (path.exists() and not (path.is_file() or path.is_dir())):
            continue
        if (clash := taken.setdefault(path.resolve(), f"--{option}")) != f"--{option}":
            raise ValueError(f"--{option} {path} would overwrite {clash}")
        if path.is_dir():
            raise ValueError(f"--{option} must be a file, got the folder {path}")
        try:
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
        except OSError as error:
            raise ValueError(f"--{option} {path} cannot be written: {error.strerror}") from None
