"""The clock and the audience of a search."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

Progress = Callable[[int, float, float], object]


class Watch:
    """Counts feasibility tests, reports the bounds, and says when to stop."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._progress = progress
        self.tests = 0
        self.interrupted = False

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def tested(self, k: int, lower_bound: float, cost: float) -> None:
        """One more feasibility test has left the optimum for k between these two."""
        self.tests += 1
        if self._progress is not None:
            self._progress(k, lower_bound, cost)
