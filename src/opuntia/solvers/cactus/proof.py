"""The optimal cost on a cactus of integers, proved: feasible at that cost, infeasible just below it."""

from __future__ import annotations

from fractions import Fraction

from opuntia.base.outcome import Outcome
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.placement import locate
from opuntia.solvers.cactus.problem import Problem, cost_of
from opuntia.solvers.cactus.sweep import Sweeper


def prove(problem: Problem, k: int, guess: Fraction, unit: Fraction, watch: Watch, known: Fraction) -> Outcome:
    """Sweep on exact lines, each time jumping to the nearest flip. Every `guess` will do; one just above
    the optimum leaves two sweeps.

    Out of time, it still goes on to a factor of 2 from its bound or one that is `known`.
    `unit` is what a cost of 1 here is to the user.
    """
    sweeper = Sweeper(problem.cactus)
    step = Fraction(1, 10**13)
    low, cost = Fraction(0), guess
    while (best := sweeper.on_lines(cost)).count > k:
        watch.tested(k, float(cost * unit), float("inf"))
        step = min(step * 100, Fraction(1))
        low = best.above.cost
        cost = low * (1 + step)
    high, just_below = best.below.cost, True
    watch.tested(k, float(low * unit), float(high * unit))
    while low < high and not (watch.expired and high <= 2 * max(low, known)):
        if not just_below:
            step = min(step * 100, Fraction(1))
        swept = sweeper.on_lines(high if just_below else max((low + high) / 2, high * (1 - step)), 0, 0, just_below)
        if swept.count <= k:
            best, high = swept, swept.below.cost
        else:
            low = swept.above.cost
        watch.tested(k, float(low * unit), float(high * unit))
        just_below = not just_below
    placement = locate(problem, best.centers, high)
    return Outcome(high if low == high else Fraction(cost_of(problem, placement)), low, placement, {})
