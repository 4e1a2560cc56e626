"""The optimum of one cycle whose clients weigh alike, where none stands in for another and shrinking gains nothing.

The clients are cut into k runs, and the longest *span* from a run's first to its last is made least. From a given
start the greedy cut takes k searches, and only n / k starts can matter. Like any search's, the result is confirmed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import jitable, kernel, shared, wide
from opuntia.solvers.cactus.cycle import gap
from opuntia.solvers.cactus.lines import Flip
from opuntia.solvers.cactus.model import Cactus, weigh_alike


class Ring(NamedTuple):
    """Client i is at the sum of entries 2i and 2i + 1 of `position`, which goes round twice."""

    position: Values
    weight: float

    def optimum(self, k: int) -> Flip:
        """k is positive, and less than the number of clients."""
        span = _least_span(self.position, k)
        return Flip(span * self.weight / 2, span, -self.weight, self.weight)


def even_ring(cactus: Cactus) -> Ring | None:
    """None for any other cactus, and with sites or existing centers."""
    is_one_cycle = len(cactus.top) == cactus.roots == 1 and len(cactus.weight) > 2
    if not is_one_cycle or len(cactus.site) or len(cactus.built) or not weigh_alike(cactus):
        return None
    ring = Ring(np.zeros(4 * np.count_nonzero(cactus.weight)), float(cactus.weight.max()))
    _measure(cactus, ring.position)
    return ring


@kernel
def _measure(cactus: Cactus, position: Values) -> None:
    total, lost, at = 0.0, 0.0, 0
    for _ in range(2):
        for v in range(len(cactus.weight)):
            before, step = total, cactus.length[v] if v < len(cactus.length) else cactus.closing[0]
            total = before + step
            lost += (before - (total - (total - before))) + (step - (total - before))
            if cactus.weight[v] > 0:
                position[at], position[at + 1] = total, lost
                at += 2


@kernel
def _least_span(position: Values, k: int) -> float:
    """A better cut than the first has a start in each full run that is shorter, so only the smallest is tried.

    Far starts come first, which leaves few that still improve on the best.
    """
    n, first = len(position) // 4, wide(0)
    best = _least_from(position, first, k, gap(position, first, first + n - 1))
    at, size = first + 0, n
    for _ in range(k):
        end = _run_end(position, at, n - 1, best, n // k)
        if at < n and end - at < size:
            first, size = at + 1, end - at
        at = end
    stride = size
    while stride:
        for start in range(first, first + size, stride):
            if _cut(position, start - n * (start >= n), k, best)[0]:
                best = _least_from(position, start - n * (start >= n), k, best)
        stride = (stride + 6) // 8
    return best


@shared
def _least_from(position: Values, start: int, k: int, high: float) -> float:
    """Bisection, in which both ends move on to spans that occur."""
    low = 0.0
    while low < high:
        middle = (low + high) / 2
        fits, span = _cut(position, start, k, middle if middle > low else high)
        low, high = (low, span) if fits else (span, high)
    return high


@shared
def _cut(position: Values, start: int, k: int, limit: float) -> tuple[bool, float]:
    """Whether k runs with spans below `limit` take in all. If so the longest; if not the least that could help."""
    n = len(position) // 4
    at, last, longest, wanted, usual = start, start + n - 1, 0.0, np.inf, n // k
    for _ in range(k - 1):
        end = _run_end(position, at, last, limit, usual)
        if end > last:
            break
        longest, wanted = max(longest, gap(position, at, end - 1)), min(wanted, gap(position, at, end))
        at = end
    rest = gap(position, at, last)
    return (True, max(longest, rest)) if rest < limit else (False, min(wanted, rest))


@jitable
def _run_end(position: Values, at: int, last: int, limit: float, usual: int) -> int:
    """The first client who is `limit` or more beyond `at`, or `last` + 1. The search starts `usual` clients on."""
    inside, beyond, probe, step = at, last + 1, at + usual, 1
    while beyond - inside > 1:
        if not inside < probe < beyond:
            probe, step = (inside + beyond) // 2, 0
        if gap(position, at, probe) < limit:
            inside, probe = probe, probe + step
        else:
            beyond, probe = probe, probe - step
        step *= 2
    return beyond
