"""The search over an arrangement of lines (paper, section 4), in expected O((m + τ) log m)."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import kernel
from opuntia.cactus.lines import crossing, value_at
from opuntia.cactus.parametric.interval import Interval

_SWAPS = 8  # for each line: by Markov's inequality, at most one try in eight needs more
_CHUNK = 2**16


def uncross(lines: Values, interval: Interval) -> None:
    """Narrow the interval until no two of the m lines cross inside it.

    The crossings inside are the inversions between the lines' orders at the two ends, and an insertion sort from one
    order to the other lists them. It gives up if there are more than O(m); a random sample then thins them out.
    """
    rng, too_many, tries = np.random.default_rng(0), interval.low == 0, 0
    while len(lines) > 1 and not interval.closed:
        before = interval.inside
        if too_many:
            interval.exclude(_sample(lines, rng))
        # At cost 0 the lines of one offset all meet: there the order just above it is wanted.
        ordered = lines[np.argsort(value_at(lines, interval.low or _before_any_crossing(lines)))]
        costs = np.zeros(_SWAPS * len(lines))
        count, finished = _inversions(ordered, *interval.inside, costs)
        del ordered
        interval.exclude(costs[:count])
        if finished or (too_many and interval.inside == before):  # the second: only rounding is left
            return
        too_many, tries = True, tries + 1
        if tries > 3:  # unlikely by chance, so rounding is misleading the sample
            interval.halve()


def _sample(lines: Values, rng: np.random.Generator) -> Values:
    """Where each line crosses one other, drawn at random. On average, O(m) crossings lie between two samples."""
    costs = np.zeros(len(lines))
    for start in range(0, len(lines), _CHUNK):
        some = lines[start : start + _CHUNK]
        _cross(some, lines.take(rng.integers(len(lines), size=len(some))), costs[start : start + _CHUNK])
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
def _inversions(lines: Values, low: float, high: float, costs: Values) -> tuple[int, bool]:
    """Sort from the order at `low` into that at `high`, and list the crossings; give up after len(costs) swaps."""
    count = swaps = 0
    for i in range(1, len(lines)):
        line, at = lines[i], i
        while at and lines[at - 1].imag != line.imag:
            cost, rising = crossing(lines[at - 1].real - line.real, lines[at - 1].imag, line.imag)
            if rising or cost >= high:
                break
            if swaps == len(costs):
                return count, False
            swaps += 1
            if cost > low:
                costs[count] = cost
                count += 1
            lines[at] = lines[at - 1]
            at -= 1
        lines[at] = line
    return count, True
