"""A progress bar that appears only when someone is waiting for it."""

import sys
import threading
import time
from collections.abc import Callable
from typing import Any

DELAY_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
# Nested or concurrent runs would draw over each other, so the first bar to appear has the screen.
_screen = threading.Lock()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _watched() -> bool:
    """Whether output goes to a terminal or a notebook."""
    try:
        return _in_notebook() or sys.stderr.isatty()
    except (AttributeError, ValueError):  # no stream, or a closed one
        return False


class ProgressBar:
    """`show=None` waits about a second, and only draws on a terminal or in a notebook."""

    def __init__(self, show: bool | None, title: str, total: int | None, unit: str) -> None:
        self._show, self._title, self._total, self._unit = show, title, total, unit
        self._started = time.monotonic()
        self._due = self._started + (0 if show else DELAY_SECONDS)
        self._display: Any = None
        self._latest: tuple[int, Callable[[], str]] = (0, str)

    def update(self, done: int, note: Callable[[], str] = str) -> None:
        """Cheap to call often: `note` is only called when the bar is drawn."""
        self._latest = done, note
        if self._show is False or (now := time.monotonic()) < self._due:
            return
        self._due = now + _REDRAW_SECONDS
        if self._display is None:
            if not (self._show or _watched()) or not _screen.acquire(blocking=False):
                self._show = False
                return
            self._open()
        self._draw()

    def close(self) -> None:
        try:
            if self._display is not None:
                try:
                    self._draw()
                    self._display.stop()
                finally:
                    _screen.release()
        finally:
            self._show, self._display, self._latest = False, None, (0, str)

    def _draw(self) -> None:
        done, note = self._latest
        count = f"{done:,}" if self._total is None else f"{done:,}/{self._total:,}"
        text = f"{count} {self._unit}  {note()}".rstrip()
        self._display.update(self._display.task_ids[0], completed=done, text=text, refresh=True)

    def _open(self) -> None:
        try:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

            # Rich's own notebook display needs ipywidgets; redrawing a line of text does not.
            notebook = _in_notebook()
            console = Console(
                stderr=not notebook, force_jupyter=False, force_terminal=notebook or None
            )
            display = Progress(
                TextColumn("{task.description}", markup=False),
                BarColumn(bar_width=20),
                TextColumn("{task.fields[text]}", markup=False),
                TimeElapsedColumn(),
                console=console,
                get_time=time.monotonic,
                auto_refresh=False,
                transient=not self._show,
                redirect_stdout=False,  # the model's own output must stay where it was sent
                redirect_stderr=False,
            )
            display.add_task(self._title, total=self._total, text="")
            display.tasks[0].start_time = self._started  # the wait before the bar counts too
        except BaseException:
            _screen.release()
            raise
        self._display = display
        display.start()
