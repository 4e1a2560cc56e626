"""The clock and the audience of a search."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from opuntia.base import hooks
from opuntia.base.jit import compiler
from opuntia.base.wording import rounded

PATIENCE = 5.0  # seconds that a search without limits runs before it says how to end it
OVERTIME = 1.0  # seconds beyond a time limit, for what an answer cannot do without
SLICE = 30_000_000  # steps between two looks at the clock

Progress = Callable[[int, float, float], object]


def now() -> float:
    """Seconds on a clock that stands still while a kernel is compiled."""
    return time.monotonic() - compiler.seconds


class OutOfTime(Exception):
    """The time limit ended the search."""


class Watch:
    """Counts steps and feasibility tests, reports the bounds, and says when to stop.

    The `deadline` may be moved, but never more than `OVERTIME` beyond the time limit.
    """

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None, threads: int = 1) -> None:
        self.deadline = now() + (math.inf if time_limit is None else time_limit)
        self._end, self._progress, self.threads = self.deadline + OVERTIME, progress, threads
        self.tests, self.interrupted, self._steps = 0, False, 0
        self._hint_at, self._standing = math.inf, ("", 0.0, math.inf, math.inf)

    @property
    def steps(self) -> int:
        """Of work, at roughly a nanosecond each: a clock that reads the same in every run."""
        return self._steps

    def spend(
        self, *, looks: float = 0, reads: int = 0, folds: int = 0, settles: int = 0, sorts: int = 0, calls: int = 0
    ) -> None:
        """Count work by its kind.

        A look is a turn of a tight loop, a read an entry fetched from anywhere, a fold a vertex of a sweep, a settle
        one of Dijkstra's search, a sort an item put in order, and a call one from Python into a kernel or NumPy.
        """
        self._steps += int(looks + 8 * reads + 25 * folds + 70 * settles + 100 * sorts + 10_000 * calls)

    def aside(self, steps: int) -> Watch:
        """One with the same deadline, for another thread, that has counted so many steps."""
        other = Watch()
        other.deadline, other._end, other._steps = self.deadline, self._end, steps
        return other

    @contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        before, self.deadline = self.deadline, min(deadline, self._end)
        try:
            yield
        finally:
            self.deadline = before

    def overtime(self) -> AbstractContextManager[None]:
        """For a first plan, a first bound or the last assignment."""
        return self.until(self._end)

    @property
    def is_spent(self) -> bool:
        """Even the overtime is over."""
        return now() >= self._end

    def hint_if_long(self) -> None:
        self._hint_at = now() + PATIENCE

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - now())

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def check(self) -> None:
        if self.expired:
            raise OutOfTime
        what, low, high, best = self._standing
        if now() > self._hint_at and 0 < low < high < math.inf:
            self._hint_at = math.inf
            logging.getLogger("opuntia").warning(
                f"Still searching: {what} so far is {rounded(best)}, at most "
                f"{math.ceil(1000 * (high / low - 1)) / 10:g}% from the optimum. A proof can take long. Ctrl-C gives "
                "the answer so far, and so do --gap 2% and --time-limit 60 (gap= and time_limit= in Python)."
            )

    def stopped_by(self, stop: BaseException) -> None:
        self.interrupted |= isinstance(stop, KeyboardInterrupt)

    def tested(self, k: int, lower_bound: float, cost: float) -> None:
        """One more feasibility test has left the optimum for k between these two."""
        self.stands(f"the best cost for k = {k}", lower_bound, cost, cost, k)

    def stands(self, what: str, low: float, high: float, best: float, k: int | None = None) -> None:
        """One more test has left `what` between `low` and `high`, of which one is the `best` found."""
        self.tests += 1
        self._standing = what, low, high, best
        if best < math.inf:
            hooks.holds_plan()
        if self._progress is not None and k is not None:
            self._progress(k, low, high)
