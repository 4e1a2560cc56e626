"""The Lagrangian bound (Cornuéjols, Fisher and Nemhauser, 1977), with "each client is served" relaxed.

A site is *worth* what it collects from the clients whose multiplier exceeds what their trip to it costs. No plan costs
less than the multipliers' sum, less the most that the limits let sites be worth. That holds for any multipliers.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.problem import Limits

_ROUNDING = 2e-14  # of the sums that a bound is the difference of


class Dual(NamedTuple):
    """A plan with a site of `reduced` cost d > 0 costs `bound` + d at least; one without a site of -d, the same."""

    bound: float
    reduced: Values


class Collected(NamedTuple):
    """By site: with `charge` taken off for each person, the worth and the people who still pay."""

    charge: Values
    worth: Values
    load: Values


def dual(total: float, worth: Values, limits: Limits, guess: Values) -> Dual:
    """`total` is the multipliers' sum. The limits' own multipliers start from a `guess`."""
    free, left = np.flatnonzero(limits.free), limits.left
    uses, own, binding = limits.uses[free], worth[free], np.flatnonzero(left < np.inf)
    multiplier = np.where(left < np.inf, guess, 0.0)
    for limit in np.tile(binding, min(len(binding), 2)).tolist():
        before, multiplier[limit] = multiplier[limit], 0.0
        multiplier[limit] = _critical(own - (uses * multiplier).sum(axis=1), uses[:, limit], left[limit], before)
    reduced = np.where(limits.fixed, -np.inf, np.inf)
    reduced[free] = (uses * multiplier).sum(axis=1) - own
    most = float(worth[limits.fixed].sum() + multiplier[binding] @ left[binding] - reduced[free].clip(max=0).sum())
    return Dual(total - most - _ROUNDING * (total + most), reduced)


def core_dual(core: Core, multiplier: Values, guess: Values, watch: Watch) -> Dual:
    """For the core alone."""
    watch.spend(calls=20)
    return dual(core.offset + float(multiplier.sum()), worth_in(core, multiplier, watch), core.limits, guess)


def _critical(profit: Values, size: Values, room: float, guess: float) -> float:
    """The ratio at which a fractional knapsack is full; of several, the nearest to the `guess`."""
    useful = np.flatnonzero((size > 0) & (profit > 0.5 * guess * size))
    if size[useful].sum() <= room:
        useful = np.flatnonzero((size > 0) & (profit > 0))
    order = np.argsort(-(ratio := profit[useful] / size[useful]))
    ratio, filled = np.concatenate([[np.inf], ratio[order], [0.0]]), np.append(0, np.cumsum(size[useful[order]]))
    taken = max(int(np.searchsorted(filled, room, "right")) - 1, 0)
    return float(min(max(guess, ratio[taken + 1]), ratio[taken]) if filled[taken] == room else ratio[taken + 1])


def worth_in(core: Core, multiplier: Values, watch: Watch) -> Values:
    """Of the core's sites."""

    def collect(charge: Values) -> Collected:
        found = Collected(charge, np.zeros(len(charge)), np.zeros(len(charge)))
        watch.spend(looks=2 * _collect_lists(core, multiplier, found), calls=5)
        return found

    plain = collect(np.zeros(len(core.sites)))
    return knapsacks(plain, collect, core.room, 0.0, 24) if core.has_capacities else plain.worth


def knapsacks(
    plain: Collected, collect: Callable[[Values], Collected], room: Values, bar: float, passes: int
) -> Values:
    """All sites' fractional knapsacks at once, by Kelley's cutting planes on each one's charge. Never too low."""
    worth, falling, rising = plain.worth, (plain.worth, room - plain.load), (np.zeros(len(room)), room)
    for _ in range(passes):
        is_full = falling[1] < 0
        charge = np.divide(falling[0] - rising[0], rising[1] - falling[1], out=np.zeros(len(room)), where=is_full)
        if not (is_full & (worth > np.maximum(bar, (rising[0] + rising[1] * charge) * (1 + 1e-12)))).any():
            break
        found = collect(charge := charge.clip(min=0))
        worth = np.minimum(worth, found.worth + charge * room)
        line, falls = np.array([found.worth + charge * found.load, room - found.load]), found.load > room
        falling, rising = np.where(falls, line, falling), np.where(falls, rising, line)  # type: ignore[assignment]
    return worth


@kernel
def _collect_lists(core: Core, multiplier: Values, found: Collected) -> int:
    looked = len(multiplier)
    for i in range(len(multiplier)):
        people, part = core.people[i] if len(core.people) else 0.0, 1.0 / core.demand[i]
        for e in range(unsigned(core.start[i]), unsigned(core.start[i + 1])):
            if core.cost[e] >= multiplier[i]:
                break
            j, looked = unsigned(core.member[e]), looked + 1
            gain = multiplier[i] - core.cost[e] - people * found.charge[j]
            if gain > 0:
                found.worth[j] += gain * (core.part[e] if len(core.part) else part)
                found.load[j] += people
    return looked
