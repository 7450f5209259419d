"""The command line."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

DONE, FAILED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130
_CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE ended
# Each command imports only what it needs.
_HOMES = {"list": "listing", "solve": "solving", "study": "studying", "reproduce": "studying"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status."""
    try:
        from .parser import parse  # inside the try, since Ctrl-C may come during the imports

        options = parse(arguments)
        module = import_module(f"{__name__}.{_HOMES[options.command]}")
        status: int = getattr(module, f"run_{options.command}")(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("apmcore: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return _CLOSED_PIPE
    except (TypeError, ValueError, OSError, ImportError) as error:
        from .output import complain

        complain(f"error: {error}")
        return WRONG_USAGE
    return status
