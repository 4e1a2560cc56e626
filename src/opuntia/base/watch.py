"""The clock and the audience of a search."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable

from opuntia.base.jit import patience
from opuntia.base.wording import rounded

PATIENCE = 5.0  # seconds that a search without limits runs before it says how to end it

Progress = Callable[[int, float, float], object]


class OutOfTime(Exception):
    """The time limit ended the search."""


class Watch:
    """Counts feasibility tests, reports the bounds, and says when to stop."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None, threads: int = 1) -> None:
        self.deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._progress, self.threads = progress, threads
        self.tests = 0
        self.steps = 0  # of work, at roughly a nanosecond each: a clock that reads the same in every run
        self.interrupted = False
        self._hint_at, self._standing = math.inf, ("cost", 0.0, math.inf)

    def hint_if_long(self) -> None:
        self._hint_at = time.monotonic() - patience.compiling + PATIENCE

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def check(self) -> None:
        if self.expired:
            raise OutOfTime
        what, low, high = self._standing
        if time.monotonic() - patience.compiling > self._hint_at and 0 < low < high < math.inf:
            self._hint_at = math.inf
            logging.getLogger("opuntia").warning(
                f"Still searching: the best {what} so far is {rounded(high)}, at most "
                f"{math.ceil(1000 * (high / low - 1)) / 10:g}% above the optimum. A proof can take long. Ctrl-C gives "
                "the answer so far, and so do --gap 2% and --time-limit 60 (gap= and time_limit= in Python)."
            )

    def tested(self, k: int, lower_bound: float, cost: float) -> None:
        """One more feasibility test has left the optimum for k between these two."""
        self.tests += 1
        self._standing = f"cost for k = {k}", lower_bound, cost
        if self._progress is not None:
            self._progress(k, lower_bound, cost)

    def counted(self, fewest: int, found: int) -> None:
        """One more test has left the number of centers that a cost takes between these two."""
        self.tests += 1
        self._standing = "number of centers", fewest, found
