"""Shortest paths from many neighbouring sources at once, by label correcting on vectors (Yanagisawa, IPDPS 2010).

The searches from neighbours visit much the same vertices in much the same order, so each is a *lane* of one search.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Places, Values, frozen, places
from opuntia.base.distances import Heap, Nearest, flood, heap_for
from opuntia.base.jit import kernel, unsigned, wide
from opuntia.base.watch import Watch

LANES = 32  # more share more of the work, but their balls differ more
_WINDOW = 8.0  # how far a pass steps back at once, in roots of the ball's size: a few edges


class _Search(NamedTuple):
    found: Nearest
    heap: Heap
    ball: Places  # the vertices that some lane reaches, nearest first
    slot: Places  # where each is in that list
    is_due: Places  # by slot: its trips have fallen since they were last passed on
    behind: Places  # a queue of such slots that a pass has just left


class Lanes:
    """For one thread."""

    def __init__(self, graph: Adjacency, length: Values, most: int = LANES) -> None:
        n, self._graph, self._length = len(graph.first) - 1, graph, frozen(length)
        found, slot = Nearest(np.full(n, np.inf), places(n)), np.full(n, -1, np.int32)
        self._search = _Search(found, heap_for(n, length), places(n), slot, places(n), places(n))
        self._trips = np.empty(n * min(most, n))

    def search(self, sources: Places, reach: Values, watch: Watch) -> tuple[Places, Values]:
        """The vertices within some source's `reach`, and for each a row of trips. They last until the next search."""
        size, scans = _spread(self._graph, self._length, sources, reach, self._search, self._trips)
        watch.spend(settles=size, looks=scans * (8 + len(sources) // 4), calls=8)
        return self._search.ball[:size], self._trips[: size * len(sources)].reshape(size, len(sources))


@kernel
def _spread(
    graph: Adjacency, length: Values, lanes: Places, reach: Values, search: _Search, trips: Values
) -> tuple[int, int]:
    """One search from all lanes finds the ball. Passes over it, outward and back, then settle all lanes at once.

    Returns the size of the ball, and how many arcs the passes took.
    """
    (found, heap, ball, slot, is_due, behind), width, scans, widest = search, len(lanes), 0, 0.0
    for lane in range(width):
        widest = max(widest, reach[lane])
    for lane in range(width):
        ball[lane], found.distance[lanes[lane]] = lanes[lane], widest - reach[lane] if widest < np.inf else 0.0
    size = flood(graph, length, found, heap, widest * (1 + 1e-12), ball, wide(0), width)
    for i in range(size):
        slot[ball[i]], found.distance[ball[i]] = i, np.inf
    for i in range(size * width):
        trips[unsigned(i)] = np.inf
    for lane in range(width):
        trips[slot[lanes[lane]] * width + lane], is_due[slot[lanes[lane]]] = 0.0, 1
    due, front, step, head, tail, window = width, 0, 1, 0, 0, int(_WINDOW * math.sqrt(size))
    while due:
        if head < tail:
            i, head = wide(behind[head % len(behind)]), head + 1
        elif is_due[front]:
            i = front
        else:
            step = step if 0 <= front + step < size else -step
            front += step
            continue
        is_due[i], due = 0, due - 1
        for arc in range(graph.first[ball[i]], graph.first[ball[i] + 1]):
            j, more, fell = slot[graph.arcs[arc] & NEIGHBOUR], length[graph.arcs[arc] >> 32], False
            if j < 0:
                continue
            here, there = unsigned(i * width), unsigned(j * width)
            for lane in range(unsigned(width)):
                through, known = trips[here + lane] + more, trips[there + lane]
                is_shorter = (through < known) & (through <= reach[lane])
                trips[there + lane] = through if is_shorter else known
                fell |= is_shorter
            scans += 1
            if fell and not is_due[j]:
                is_due[j], due = 1, due + 1
                if 0 < (front - j) * step <= window:  # mend it now, before more is built on it
                    behind[tail % len(behind)], tail = j, tail + 1
    for i in range(size):
        slot[ball[i]] = -1
    return size, scans
