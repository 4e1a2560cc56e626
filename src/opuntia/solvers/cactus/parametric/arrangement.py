"""The search over an arrangement of lines (paper, section 4), in expected O((m + τ) log m)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.jit import kernel, prefetch
from opuntia.solvers.cactus.lines import crossing
from opuntia.solvers.cactus.parametric.interval import Interval
from opuntia.solvers.cactus.parametric.ordering import order_at


class _Tuning(NamedTuple):
    swaps: int = 8  # for each line before a sort gives up: by Markov's inequality, at most one try in eight needs more
    many: int = 2**16  # lines, from which some are searched first: a few more tests, for far fewer crossings to list
    thinning: int = 24  # one line in so many is among those
    chunk: int = 2**16  # lines at a time: more calls, for temporaries that stay in the cache


TUNING = _Tuning()
_AHEAD = 24


def uncross(lines: Values, interval: Interval) -> None:
    """Narrow the interval until no two of the m lines cross inside it."""
    rng = np.random.default_rng(0)
    if len(lines) > TUNING.many:
        _search(lines.take(rng.integers(len(lines), size=len(lines) // TUNING.thinning + 1)), interval, rng, True)
    _search(lines, interval, rng, interval.low == 0)


def _search(lines: Values, interval: Interval, rng: np.random.Generator, too_many: bool) -> None:
    """The crossings inside are the inversions between the lines' orders at the two ends, and an insertion sort from one
    order to the other lists them. It gives up if there are more than O(m); a random sample then thins them out.
    """
    tries = 0
    while len(lines) > 1 and not interval.closed:
        before = interval.inside
        if too_many:
            interval.exclude(_sample(lines, rng))
        # At cost 0 the lines of one offset all meet: there the order just above it is wanted.
        order = order_at(lines, interval.low or _before_any_crossing(lines))
        costs = np.zeros(TUNING.swaps * len(lines))
        count, finished = _inversions(lines, order, *interval.inside, costs)
        del order
        interval.exclude(costs[:count])
        if finished or (too_many and interval.inside == before):  # the second: only rounding is left
            return
        too_many, tries = True, tries + 1
        if tries > 3:  # unlikely by chance, so rounding is misleading the sample
            interval.halve()


def _sample(lines: Values, rng: np.random.Generator) -> Values:
    """Where each line crosses one other, drawn at random. On average, O(m) crossings lie between two samples."""
    costs = np.zeros(len(lines))
    for start in range(0, len(lines), TUNING.chunk):
        some = lines[start : start + TUNING.chunk]
        _cross(some, lines.take(rng.integers(len(lines), size=len(some))), costs[start : start + TUNING.chunk])
    return costs


def _before_any_crossing(lines: Values) -> float:
    gaps, weights = np.diff(np.unique(lines.real)), np.abs(lines.imag[lines.imag != 0])
    return float(gaps.min() * weights.min()) / 4 if len(gaps) and len(weights) else 1.0


@kernel
def _cross(first: Values, second: Values, costs: Values) -> None:
    for i in range(len(costs)):
        if first[i].imag != second[i].imag:
            costs[i] = crossing(first[i].real - second[i].real, first[i].imag, second[i].imag)[0]


@kernel
def _inversions(lines: Values, order: Indices, low: float, high: float, costs: Values) -> tuple[int, bool]:
    """Sort from the order at `low` into that at `high`, and list the crossings; give up after len(costs) swaps."""
    count = swaps = 0
    for i in range(1, len(lines)):
        if i + _AHEAD < len(lines):
            prefetch(lines, order[i + _AHEAD])
        own, line, at = order[i], lines[order[i]], i
        while at and lines[order[at - 1]].imag != line.imag:
            other = lines[order[at - 1]]
            cost, rising = crossing(other.real - line.real, other.imag, line.imag)
            if rising or cost >= high:
                break
            if swaps == len(costs):
                return count, False
            swaps += 1
            if cost > low:
                costs[count] = cost
                count += 1
            order[at] = order[at - 1]
            at -= 1
        order[at] = own
    return count, True
