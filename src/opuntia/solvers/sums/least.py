"""The least sum; and the least threshold, such as a trip or a budget, by bisection on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.generation import Generation
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.proof import Proof
from opuntia.solvers.sums.standing import MET, Standing
from opuntia.solvers.trips.nearby import Nearby

_FIRST_EFFORT = 3e8  # steps, for the proof of one trial
_MOST_ENTRIES = 20_000_000  # in the core of a proof


def least(
    standing: Standing, nearby: Nearby, pool: Pool, start: Places, guess: float | None, top: float, watch: Watch
) -> None:
    """Until the standing is closed. Its bound ends infinite if there is no plan even at the `top`.

    A sum whose first sites are no plan is left as it is. For a threshold with no plan yet, trials grow from a
    `guess`, or else from what the first sites measure without capacities.
    """
    if standing.is_closed:
        return
    with watch.overtime():
        generation = Generation(standing, standing.at(top if guess is None else guess), nearby, pool, start, watch)
        trial = min(max(standing.measure(generation.first) if guess is None else guess, standing.bound), top)
        if standing.plan is None or standing.at(trial).capacities is None:
            generation.offer_first(math.inf if standing.is_sum else trial)
    if not standing.is_sum:
        _find_any(generation, trial, top)
        _bisect(generation)
    elif standing.plan is not None:
        bounds = _bounds(generation, lambda: standing.below(standing.value), math.inf)
        while not standing.is_closed:
            standing.prove(next(bounds))


def _bounds(generation: Generation, trial: Callable[[], float], effort: float) -> Iterator[float]:
    """On what the plans cost that `at(trial())` wants: of the relaxation, and then of a proof within the `effort`."""
    standing, master, watch, bounds = generation.standing, generation.master, generation.watch, [-math.inf] * 2
    generation.restart(standing.at(trial()))
    while True:
        generation.round(trial(), len(bounds) - 2)
        bounds.append(generation.dual.bound)
        yield bounds[-1]
        way = (ceiling := standing.at(trial()).ceiling) - bounds[-1]
        is_priced = master.bound - bounds[-1] < 0.2 * way or len(bounds) > 12
        is_narrow = generation.is_small or len(generation.candidates(ceiling)[0]) < 0.3 * len(generation.pool.sites)
        if is_priced and not bounds[-1] - bounds[-3] > 0.03 * way:
            break
        is_close = len(bounds) > 4 and 0 < generation.stretches(standing.at(trial()))[1] < 1.003  # too close to tell
        if is_narrow if effort else is_close or (master.is_feasible and len(bounds) > 3):
            break
    until = watch.steps + effort
    while watch.steps < until:
        if generation.candidates(standing.at(trial()).ceiling)[1] <= min(_MOST_ENTRIES, effort / 300):
            yield from Proof(generation, trial).bounds(until - watch.steps)
        else:
            generation.round(trial(), len(bounds) + 10)
            yield generation.dual.bound


def _find_any(generation: Generation, trial: float, top: float) -> None:
    standing, effort, tries = generation.standing, _FIRST_EFFORT, 0
    for factor in (1.0, 1.45, 2.0) if top == math.inf > trial > 0 else ():  # a first plan need not be good
        if standing.plan is None:
            generation.hold(factor * trial)
            with generation.offered() as (found, _):
                generation.search(20_000 * len(generation.first.trip), found, generation.watch)
    while standing.plan is None and not standing.is_closed:
        if _decide(generation, trial, effort if trial == top else 0) is False and trial == top:
            standing.prove(math.inf)
        effort, tries = effort * (2 if trial == top else 1), tries + 1
        trial = min(max(2 * trial, standing.bound), top) if trial and (tries < 4 or top < math.inf) else top
        if standing.plan is None and not standing.is_closed and top < math.inf:
            generation.offer_first(trial)


def _bisect(generation: Generation) -> None:
    """By the relaxation as far as that goes. Then with growing effort, just below the best plan and further down."""
    standing, effort, tries = generation.standing, _FIRST_EFFORT, 0
    closeness = 0.6 if generation.is_small else 0.1  # a small problem is as quickly proved
    relaxed = undecided = math.inf  # the least trials that the relaxation, and the effort, have not refuted
    gap = math.inf  # at the last trial for the sake of plans
    seen: list[tuple[float, float, float]] = []
    while not standing.is_closed:
        low, high = standing.bound, standing.below(standing.value)
        likely, upper = _threshold(seen), min(relaxed, high)
        if min(upper, likely or upper) - low > max(closeness * (high - low), 1e-3 * upper, standing.unit):
            # Low trials cost less, and one close to the threshold takes many rounds to tell.
            part = 0.88 * (likely - low) / (upper - low) if likely else 0.5 if seen else 0.4
            trial = low + min(max(part, 0.2), 0.75) * (upper - low)
            relaxed = trial if _decide(generation, trial, 0) is None else relaxed
            seen.append((trial, *generation.stretches(standing.at(trial))))
        elif high - low < 0.95 * gap and not generation.is_small:
            # The best plans are made of the sites that the relaxation picks at about their own measure.
            gap = high - low
            if _decide(generation, trial := min(low + 0.65 * gap, 1.04 * (low or high)), _FIRST_EFFORT) is False:
                seen, gap = [(trial, 0.0, 0.0)], math.inf  # the estimate was too low
        elif tries and (upper := min(undecided, high)) - low > max(1e-3 * upper, standing.unit):
            if _decide(generation, trial := (low + upper) / 2, effort) is None:
                undecided, tries = trial, tries - 1
        elif _decide(generation, high, effort) is None:
            undecided, effort, tries = high, 1.7 * effort, 2
        else:
            tries = 1


def _threshold(seen: list[tuple[float, float, float]]) -> float:
    """Where the relaxation likely begins to have a plan, from trials and their stretches. 0 for unknown.

    By the secant method on logarithms. At first a center's area is taken to grow with its reach squared.
    """
    power, before, found = 0.55, None, 0.0
    for trial, least, most in seen:
        found = 0.0
        if trial > 0 and 0 < least <= most < 1e6:
            stretch = least**0.35 * most**0.65
            if before is not None and (fall := math.log(before[1] / stretch)):
                power = min(max(math.log(trial / before[0]) / fall, 0.4), 2 * power, 8)
            before = trial, stretch
            found = trial * stretch**power
    return found


def _decide(generation: Generation, trial: float, effort: float) -> bool | None:
    """Whether some plan measures at most `trial`, if so much effort tells."""
    standing, unit = generation.standing, generation.standing.unit
    if unit and trial < math.inf:
        trial = (math.floor(trial / unit + 1e-7) + 1e-6) * unit
    ceiling = standing.at(trial).ceiling
    for bound in _bounds(generation, lambda: trial, effort):
        if standing.plan is not None and (standing.value <= trial * MET or standing.is_closed):
            return True
        if bound > ceiling:
            standing.prove(math.nextafter(trial, math.inf))
            return False
    return None
