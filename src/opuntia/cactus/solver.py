"""From an optimal cost to centers that are checked to reach it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from opuntia.base.watch import Watch
from opuntia.cactus.bisection import Bounds, bisect
from opuntia.cactus.placement import locate
from opuntia.cactus.problem import Estimate, Outcome, Problem, cost_of, noise
from opuntia.cactus.sweep import Sweeper

TOLERANCE = 3e-10  # between a cost and what its centers pay: well inside the 1e-9 that is promised


def solve_cactus(
    problem: Problem, ks: Sequence[int], watch: Watch, reached: float
) -> Iterator[tuple[int, Outcome | Estimate]]:
    found = list(bisect(problem, ks, watch, reached))  # all first, so that the search's memory is free again
    sweeper = Sweeper(problem.cactus)
    for bounds in found:
        yield bounds.k, place(problem, sweeper, bounds, {"method": "bisection"}, watch)


def place(
    problem: Problem, sweeper: Sweeper, bounds: Bounds, stats: dict[str, Any], watch: Watch
) -> Outcome | Estimate:
    """Sweep the whole cactus just above the cost, so that rounding breaks no tie, and read the lines at the cost."""
    k, low, high = bounds
    margin = 2 * noise(problem.cactus)
    while margin < TOLERANCE:
        swept = sweeper.on_lines(high * (1 + margin))
        watch.tested(k, low, high)
        if swept.count <= k:
            placement = locate(problem, swept.centers, high)
            paid = cost_of(problem, placement)
            if not low * (1 - TOLERANCE) <= paid <= high * (1 + TOLERANCE):
                break
            return Outcome(high if low == high else max(paid, low), low, placement, stats)
        margin *= 8
    return Estimate(high, stats)
