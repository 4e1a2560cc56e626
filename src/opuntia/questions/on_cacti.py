"""A cactus is solved in floats. It is then proved in whole numbers, if that is asked for or floats were too coarse."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from opuntia.base.numbers import Number, as_fraction
from opuntia.base.outcome import Outcome
from opuntia.base.watch import Watch
from opuntia.cactus.precision import least_trusted
from opuntia.cactus.problem import Estimate, beyond_all
from opuntia.cactus.proof import prove
from opuntia.cactus.solver import Results, solve_cactus
from opuntia.cactus.sweep import OUT_OF_REACH, Sweeper
from opuntia.questions.setting import Setting


def least_costs(
    setting: Setting, ks: Sequence[int], watch: Watch, reached: Number = math.inf
) -> Iterator[tuple[Sequence[int], Outcome]]:
    """All of `ks` are known to reach the cost `reached`. Each outcome holds for the ks beside it."""
    for alike, guide in _in_floats(setting, ks, watch, float(reached)):
        if isinstance(guide, Outcome) and (watch.interrupted or not setting.options.exact):
            yield alike, guide
            continue
        try:
            yield from _in_integers(setting, alike, guide, reached, watch)
        except KeyboardInterrupt:
            if isinstance(guide, Estimate):
                raise
            watch.interrupted = True
            yield alike, guide


def cover(setting: Setting, cost: Number, watch: Watch) -> tuple[int, Outcome]:
    """`cost` is not below the floor."""
    cactus, count = setting.floats.cactus, OUT_OF_REACH
    cost = min(cost, beyond_all(setting.floats))
    if not setting.options.exact and cost >= least_trusted(cactus):
        count = Sweeper(cactus).on_numbers(float(cost))[0]
    if count == OUT_OF_REACH:  # of floats, at least
        cost = max(as_fraction(cost), setting.floor(exact=True)[1])
        count = Sweeper(setting.integers.cactus).on_lines(cost / setting.unit).count
    watch.tests += 1
    return count, next(least_costs(setting, [count], watch, cost))[1]


def _in_floats(setting: Setting, ks: Sequence[int], watch: Watch, reached: float) -> Results:
    if setting.options.method == "parametric":
        from opuntia.cactus.parametric import solve_parametric

        return solve_parametric(setting.floats, ks, watch, reached)
    return solve_cactus(setting.floats, ks, watch, reached)


def _in_integers(
    setting: Setting, ks: Sequence[int], guide: Outcome | Estimate, reached: Number, watch: Watch
) -> Iterator[tuple[Sequence[int], Outcome]]:
    """Costs that floats cannot tell apart may differ, so each k has its own proof while there is time."""
    unit, stats = setting.unit, {**guide.stats, "arithmetic": "exact"}
    guess = as_fraction(min(guide.cost * (1 + 1e-13), reached)) / unit
    known = as_fraction(guide.refuted * (1 - 1e-9) if isinstance(guide, Outcome) else 0)  # floats are good to 1e-9
    for done, k in enumerate(ks, 1):
        found = prove(setting.integers, k, guess, unit, watch)
        outcome, guess = (
            Outcome(found.cost * unit, max(found.refuted * unit, known), found.placement, stats),
            found.cost,
        )
        if not guess:  # no more centers do better than 0
            yield ks[done - 1 :], outcome
            return
        yield [k], outcome
        if watch.expired and ks[done:]:
            yield ks[done:], outcome._replace(refuted=known)
            return
