"""From a search's bounds to centers that are checked to reach the one, and a test that fails at the other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from opuntia.base.aside import aside
from opuntia.base.outcome import JUST_BELOW, TOLERANCE, Outcome, Stats
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.bisection import Bounds, bisect
from opuntia.solvers.cactus.placement import locate
from opuntia.solvers.cactus.precision import least_trusted, noise
from opuntia.solvers.cactus.problem import Estimate, Problem, served_by, worst_client
from opuntia.solvers.cactus.sweep import Sweeper

Results = Iterator[tuple[Sequence[int], Outcome | Estimate]]  # each outcome holds for all the ks beside it


def solve_cactus(
    problem: Problem, ks: Sequence[int], watch: Watch, reached: float, stats: Stats | None = None
) -> Results:
    found, stats = bisect(problem, ks, watch, reached), stats or {"method": "bisection"}
    if len(ks) == 1:  # so that the search's memory is free for the check, and the check's for polish
        (bounds,) = found
        yield bounds.ks, confirm(problem, Sweeper(problem.cactus), bounds, stats, watch)
        return
    sweeper = Sweeper(problem.cactus)
    for bounds in found:
        yield bounds.ks, confirm(problem, sweeper, bounds, stats, watch)


def confirm(problem: Problem, sweeper: Sweeper, bounds: Bounds, stats: Stats, watch: Watch) -> Outcome | Estimate:
    """Test both bounds on the whole cactus. The upper one is swept a little higher, so that rounding breaks no tie."""
    ks, low, high = bounds
    margin = 2 * noise(problem.cactus)
    refuted = low * min(JUST_BELOW, 1 - 2 * margin)
    if high and not refuted > least_trusted(problem.cactus):
        return Estimate(high, stats)
    while margin < TOLERANCE:
        swept = sweeper.on_lines(high * (1 + margin))
        watch.tested(ks[0], low, high)
        if swept.count <= ks[0]:
            size = len(problem.cactus.weight)
            fails = aside(lambda: not high or sweeper.on_numbers(refuted)[0] > ks[-1], size, watch.threads)
            placement = locate(problem, swept.centers, high)
            found = served_by(problem, placement)
            paid = worst_client(problem.cactus, found.distance)[1]
            if not (fails() and low * (1 - TOLERANCE) <= paid <= high * (1 + TOLERANCE)):
                break
            return Outcome(high if low == high else max(paid, low), refuted, placement, stats, found)
        margin *= 8
    return Estimate(high, stats)
