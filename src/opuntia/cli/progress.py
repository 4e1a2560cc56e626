"""A progress bar for long work, shown only on a terminal."""

from __future__ import annotations

import logging
import math
import sys
import threading
import time
from typing import TYPE_CHECKING

from opuntia.base.wording import brief, rounded
from opuntia.cli import terminal

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_stages = logging.getLogger("opuntia.stage")  # where a long reading says how far it is
_DELAY = 1.0  # seconds: quicker work shows no bar, and does not load Rich
_DIGITS = 9  # a search is about done when its bounds agree to this many


class Bar:
    """The work only leaves word of where it is. A thread of the bar's own draws that, so the work never waits."""

    def __init__(self) -> None:
        self._state: tuple[str, float | None] = ("Starting", None)
        self._searches = 1
        self._time_limit: float | None = None
        self._seen: set[int] = set()
        self._began = self._search_began = time.monotonic()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Bar:
        if sys.stderr is not None and sys.stderr.isatty() and not terminal.is_quiet:
            self._thread.start()
        _stages.setLevel(logging.DEBUG)
        _stages.addFilter(self._hear)
        return self

    def __exit__(self, *exception: object) -> None:
        _stages.removeFilter(self._hear)
        self._over.set()
        if self._thread.is_alive():
            self._thread.join()

    def stage(self, text: str) -> None:
        self._state, self._time_limit = (text, None), None

    def _hear(self, record: logging.LogRecord) -> bool:
        self.stage(record.getMessage())
        return False

    def searching(self, searches: int, time_limit: float | None) -> None:
        self.stage("Solving")
        self._searches, self._time_limit, self._search_began = searches, time_limit, time.monotonic()

    def bounds(self, k: int, lower_bound: float, cost: float, what: str = "cost") -> None:
        """The `progress` of a search."""
        known = f"between {rounded(lower_bound)} and {rounded(cost)}"
        if cost == math.inf:
            known = f"at least {rounded(lower_bound)}"
        self._narrowed(k, f"{what} {known}", _closeness(lower_bound, cost))

    def mean(self, k: int, lower_bound: float, mean: float) -> None:
        self.bounds(k, lower_bound, mean, "mean trip")

    def reached(self, k: int, served: float, bound: float) -> None:
        """The `progress` of a search for the most people within a trip."""
        self._narrowed(k, f"{brief(served)} reached, of at most {brief(bound)}", _closeness(served, bound))

    def _narrowed(self, k: int, known: str, closeness: float) -> None:
        self._seen.add(k)
        done = (min(len(self._seen), self._searches) - 1 + closeness) / self._searches
        self._state = (f"k = {k}: {known}" if k else known, done)

    def _show(self) -> None:
        if self._over.wait(_DELAY):
            return
        display = _display()
        if not display.console.is_interactive:
            return
        try:
            task = display.add_task("", total=None, clock="")
            terminal.display = display
            display.start()
            while not self._over.is_set():
                self._draw(display, task)
                self._over.wait(0.1)
        finally:
            terminal.close_display()

    def _draw(self, display: Progress, task: TaskID) -> None:
        (text, done), now = self._state, time.monotonic()
        if self._time_limit:
            done = max(done or 0, (now - self._search_began) / self._time_limit)
        display.tasks[0].total = None if done is None else 1  # without a total the bar pulses
        clock = f"{now - self._began:.0f} s"
        display.update(task, description=text, completed=min(done or 0, 0.99), clock=clock, refresh=True)


def _closeness(lower_bound: float, cost: float) -> float:
    if not 0 < cost < math.inf:
        return float(cost == 0)
    return -math.log10(max(1 - float(lower_bound / cost), 10.0**-_DIGITS)) / _DIGITS


def _display() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    return Progress(
        BarColumn(bar_width=20),
        TextColumn("{task.fields[clock]:>5}  {task.description}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
