"""The main algorithm (paper, section 6): search all leaf stems together, contract them, and repeat."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from opuntia.base.outcome import Stats
from opuntia.base.watch import OutOfTime, Watch
from opuntia.solvers.cactus.bisection import Bounds, presolved
from opuntia.solvers.cactus.model import Cactus
from opuntia.solvers.cactus.parametric.arrangement import uncross
from opuntia.solvers.cactus.parametric.contraction import contract
from opuntia.solvers.cactus.parametric.interval import Interval
from opuntia.solvers.cactus.parametric.stage1 import first_stage
from opuntia.solvers.cactus.parametric.stage2 import second_stage
from opuntia.solvers.cactus.parametric.stems import PENDANT, leaf_stems, roles
from opuntia.solvers.cactus.precision import noise
from opuntia.solvers.cactus.problem import Estimate, Problem, floor, paid_for
from opuntia.solvers.cactus.solver import Results, confirm, solve_cactus
from opuntia.solvers.cactus.sweep import Sweeper


def solve_parametric(problem: Problem, ks: Sequence[int], watch: Watch, reached: float) -> Results:
    """Out of time, bisection brings all that is left within a factor of 2."""
    cactus, sweeper = problem.cactus, Sweeper(problem.cactus)
    error = noise(cactus)
    for done, k in enumerate(ks):
        interval = Interval(cactus, k, math.inf, error, watch)
        bounds: Bounds | None = Bounds([k], 0.0, 0.0)
        try:
            if Sweeper(cactus).on_numbers(0.0)[0] > k:  # its own, whose memory is free again for the rounds
                smaller, interval.low, interval.high = presolved(problem, k, watch)
                interval.replace(smaller, 0)
                _run_rounds(smaller, interval)
                bounds = _pinned(sweeper, k, interval, watch)
        except (OutOfTime, KeyboardInterrupt) as stop:
            watch.interrupted |= isinstance(stop, KeyboardInterrupt)
            reached = min(reached, interval.high * (1 + error))
            yield from solve_cactus(problem, ks[done:], watch, reached, _stats(interval))
            return
        stats = _stats(interval)
        yield [k], confirm(problem, sweeper, bounds, stats, watch) if bounds else Estimate(interval.high, stats)


def _stats(interval: Interval) -> Stats:
    return {"method": "parametric", "rounds": interval.rounds, "unsettled_comparisons": interval.unsettled}


def _run_rounds(cactus: Cactus, interval: Interval) -> None:
    """Each round at least halves the number of leaf stems. It ends early if floats can tell no more costs apart."""
    if (least := float(floor(cactus)[1])) > interval.low:
        interval.low = least * (1 - interval.noise)
        interval.test(least)
    cactus = _under_bridges(_without_existing(cactus, interval))
    while not interval.closed and ((role := roles(cactus)) != PENDANT).any():
        interval.rounds += 1
        stems = leaf_stems(cactus, role)
        lines, count = first_stage(stems)
        uncross(lines[:count], interval)
        if not interval.closed:
            second_stage(stems, lines, count, interval)
        del lines
        cactus = contract(cactus, role, stems, interval)


def _without_existing(cactus: Cactus, interval: Interval) -> Cactus:
    """Settle which clients the existing centers serve; the rest is a problem without them."""
    if not len(cactus.built):
        return cactus
    paid = paid_for(cactus, cactus.built)
    interval.exclude(paid)
    return cactus._replace(weight=cactus.weight * (paid > interval.low), built=np.zeros(0))


def _under_bridges(cactus: Cactus) -> Cactus:
    """Hang each root from a new one of weight 0, so that the old root and its pendants end up in a stem too."""
    n, bridges = len(cactus.weight), np.full(cactus.roots, cactus.length.max(initial=0) or 1.0)
    return cactus._replace(
        start=np.append(cactus.start, np.arange(cactus.start[-1] + 1, n + 1, dtype=np.int32)),
        top=np.append(cactus.top, np.arange(n, n + cactus.roots, dtype=np.int32)),
        length=np.append(cactus.length, bridges),
        closing=np.append(cactus.closing, bridges),
        weight=np.append(cactus.weight, 0 * bridges),
        site=np.append(cactus.site, cactus.site[-cactus.roots :] + bridges) if len(cactus.site) else cactus.site,
        open=np.pad(cactus.open, (0, cactus.roots if len(cactus.open) else 0)),
    )


def _pinned(sweeper: Sweeper, k: int, interval: Interval, watch: Watch) -> Bounds | None:
    """The optimum is the interval's upper end. The whole cactus confirms it, and names the clients that pin it."""
    cost, error = interval.high, interval.noise
    for _ in range(3):
        swept = sweeper.on_lines(cost * (1 - 4 * error))
        watch.tested(k, interval.low, interval.high)
        if swept.count > k:
            cost = swept.above.closed_form(error) if swept.above.cost < np.inf else 0.0
            return Bounds([k], cost, cost) if cost else None
        interval.unsettled += 1
        cost = swept.below.cost
    return None
