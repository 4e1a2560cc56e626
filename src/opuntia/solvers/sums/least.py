"""The least sum; and the least threshold, such as a trip or a budget, by bisection on it."""

from __future__ import annotations

import math

from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Pool
from opuntia.solvers.sums.solver import Solver, log
from opuntia.solvers.sums.standing import MET, Standing
from opuntia.solvers.trips.nearby import Nearby

_FIRST_EFFORT = 3e8


def least(
    standing: Standing, nearby: Nearby, pool: Pool, start: Places, guess: float | None, top: float, watch: Watch
) -> None:
    """Until the standing is closed. Its bound ends infinite if there is no plan even at the `top`.

    A sum whose first sites are no plan is left as it is. For a threshold with no plan yet, trials grow from a `guess`, or from what the first sites measure without capacities.
    """
    if standing.is_closed:
        return
    with watch.overtime():
        solver = Solver(standing, standing.at(top if guess is None else guess), nearby, pool, start, watch)
        trial = min(max(standing.measure(solver.first) if guess is None else guess, standing.bound), top)
        solver.first_plan(math.inf if standing.is_sum else trial)
    if standing.is_sum:
        for bound in (
            ()
            if standing.is_closed or standing.plan is None
            else solver.attack(lambda: standing.below(standing.value), math.inf)
        ):
            standing.prove(bound)
            if standing.is_closed:
                return
    else:
        _find_any(solver, trial, top)
        _bisect(solver)


def _find_any(solver: Solver, trial: float, top: float) -> None:
    standing, effort, tries = solver.standing, _FIRST_EFFORT, 0
    for factor in (1.45, 2.0) if top == math.inf > trial > 0 else ():  # a first plan need not be good
        if standing.plan is None:
            solver.search(factor * trial)
    while standing.plan is None and not standing.is_closed:
        is_refuted = _decide(solver, trial, effort if trial == top else 0) is False
        if is_refuted and trial == top:
            standing.prove(math.inf)
        effort, tries = effort * (2 if trial == top else 1), tries + 1
        growth = 2 if top < math.inf else 1 + (0.2 if is_refuted else 0.05) * tries
        trial = (
            min(max(growth * trial, standing.bound), top) if trial and tries < (8 if top == math.inf else 40) else top
        )
        if standing.plan is None and not standing.is_closed and top < math.inf:
            solver.sample_for(trial)


def _bisect(solver: Solver) -> None:
    """By the relaxation as far as that goes. Then with growing effort, just below the best plan and further down."""
    standing = solver.standing
    relaxed = undecided = math.inf  # the least trials that the relaxation, and the effort, have not refuted
    effort, tries = _FIRST_EFFORT, 0
    while not standing.is_closed:
        low, high = standing.bound, standing.below(standing.value)
        if (upper := min(relaxed, high)) - low > max(0.04 * (high - low), 1e-3 * upper, standing.unit):
            # Trials cost less the lower they are, and a center's area grows with the square of its reach.
            likely = max(0.99 * low * max(solver.stretch, 1) ** 0.55, low + 0.1 * (upper - low))
            if solver.stretch == math.inf or low < upper / 4:
                likely = max(upper / 3 if standing.plan is solver.first else 0.72 * upper, low + 0.3 * (upper - low))
            trial = _on_grid(
                min(likely, low + 0.7 * (upper - low)) if relaxed == math.inf else (low + upper) / 2, standing
            )
            if _decide(solver, trial, 0) is None:
                relaxed = trial
        elif tries and (upper := min(undecided, high)) - low > max(1e-3 * upper, standing.unit):
            if _decide(solver, trial := _on_grid((low + upper) / 2, standing), effort) is None:
                undecided, tries = trial, tries - 1
        elif _decide(solver, high, effort) is None:
            undecided, effort, tries = high, 1.7 * effort, 2
        else:
            tries = 1


def _on_grid(trial: float, standing: Standing) -> float:
    return max(standing.bound, (trial // unit + 1e-6) * unit) if (unit := standing.unit) else trial


def _decide(solver: Solver, trial: float, effort: float) -> bool | None:
    """Whether some plan measures at most `trial`, if so much effort tells."""
    standing, ceiling = solver.standing, solver.standing.at(trial).ceiling
    log("decide", trial, effort, standing.bound, standing.value)
    for bound in solver.attack(lambda: trial, effort):
        if standing.plan is not None and (standing.value <= trial * MET or standing.is_closed):
            return True
        if bound > ceiling:
            standing.prove(math.nextafter(trial, math.inf) + 1e-6 * standing.unit if trial < math.inf else trial)
            return False
    return None
