"""Share out the time among the ks of a curve."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence

from opuntia.base.outcome import JUST_BELOW
from opuntia.base.watch import Watch
from opuntia.search.ground import Plan

Solver = Callable[[int, Plan | None, float], tuple[Plan, float]]  # k, a plan and a bound, to better ones


def in_turns(
    ks: Sequence[int], least_cost: Solver, gap: float, watch: Watch
) -> Iterator[tuple[Sequence[int], Plan, float]]:
    """A plan and a bound for each k. Each k starts from the plan of the k before it.

    Under a time limit no k takes more than three times its part, and those left open share what remains. Out of time,
    each k up to half as much again gets the same plan, and the bound of the largest.
    """
    best, done, still_open = None, 0, []
    while done < len(ks) and not watch.interrupted:
        k = ks[done]
        best, low = _for_a_part(least_cost, k, best, 0.0, min(3 / (len(ks) - done + 2), 1), watch)
        alike = [more for more in ks[done + 1 :] if more <= 1.5 * k] if watch.expired and not watch.interrupted else []
        if best.cost * JUST_BELOW**3 > low * (1 + gap) and watch.deadline < math.inf and len(ks) > 1:
            still_open.append((k, best, low))
        else:
            yield [k], best, low
        if alike:
            shared, (best, low) = best, least_cost(alike[-1], best, 0.0)
            yield alike[:-1], shared, low
            yield alike[-1:], best, low
        done += 1 + len(alike)
    for turn, (k, best, low) in enumerate(still_open):
        if not watch.expired:
            best, low = _for_a_part(least_cost, k, best, low, 1 / (len(still_open) - turn), watch)
        yield [k], best, low


def _for_a_part(
    least_cost: Solver, k: int, best: Plan | None, low: float, part: float, watch: Watch
) -> tuple[Plan, float]:
    deadline = watch.deadline
    watch.deadline = min(deadline, time.monotonic() + part * watch.seconds_left)
    try:
        return least_cost(k, best, low)
    finally:
        watch.deadline = deadline
