"""The searches from neighbouring vertices, run as one, and kept for shorter distances where they are small."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Indices, Places, Values, frozen, places
from opuntia.base.distances import Heap, Nearest, flood, heap_for
from opuntia.base.jit import kernel, unsigned, wide
from opuntia.base.watch import Watch
from opuntia.solvers.mesh.core import Mesh


class _Tuning(NamedTuple):
    lanes: int = 32  # vertices whose searches run as one. More share more of the work, but their balls differ more
    window: float = 8.0  # how far a pass steps back at once, in roots of the ball's size: a few edges
    most_kept: int = 8_000_000  # trips in the last search, for a wider one to be kept. At twice as many it is given up
    wider: float = 1.15  # so that the next tests fall within it too


TUNING = _Tuning()


class Table(NamedTuple):
    """The trip of the client with the rising `rank[i]` from a *lane* is `trips[row[i] + lane]`."""

    trips: Values
    row: Indices
    rank: Places


class Found(NamedTuple):
    """The `ends` of a batch of `items` are among so many `lanes`."""

    items: Places
    ends: Places
    lanes: int
    table: Table


class Lanes:
    """Each thread has a copy of its own, so that its steps do not depend on what the other has kept."""

    def __init__(self, mesh: Mesh, items: Places, clients: Places) -> None:
        self._mesh, self._items, self._clients = mesh, items, clients
        self._entries, self._kept_reach = math.inf, -1.0  # one distance may be all that is ever asked for
        self._kept: list[tuple[Found, Values]] = []  # with each row's least trip

    def searched(self, every: Places, clients: Places, reach: float, watch: Watch) -> Iterator[Found]:
        """For these items. Each lasts until the next."""
        mesh, n, rank = self._mesh, self._mesh.size, self._ranks(clients)
        step = int(TUNING.lanes * (1 + min(2 * np.mean(every[2] >= 0) if every.size else 0, 1)))
        ball, slot, trips = places(n), np.full(n, -1, np.int32), np.empty(n * min(2 * step, n))
        search = _Search(
            Nearest(np.full(n, np.inf), places(n)), heap_for(n, mesh.length), ball, slot, places(n), places(n)
        )
        for first in range(0, every.shape[1], step):
            items = every[:, first : first + step]
            lanes, ends = np.unique(items[:2], return_inverse=True)
            size, scans = _spread(mesh.outward, mesh.length, lanes, reach, search, trips)
            watch.spend(settles=size, looks=scans * (8 + len(lanes) // 4), calls=8)
            keys = np.sort(rank[ball[:size]] << 32 | np.arange(size))
            keys = keys[np.searchsorted(keys, 0) :]
            table = Table(frozen(trips), (keys & NEIGHBOUR) * len(lanes), (keys >> 32).astype(np.int32))
            yield Found(items, ends.reshape(2, -1).astype(np.int32), len(lanes), table)

    def of_all(self, clients: Places, reach: float, watch: Watch) -> Iterator[Found]:
        """The same for all items."""
        if reach > self._kept_reach and self._entries < TUNING.most_kept:
            self._keep(reach * TUNING.wider, watch)
        if reach > self._kept_reach:
            self._entries = 0
            for found in self.searched(self._items, clients, reach, watch):
                self._entries += found.lanes * len(found.table.row)
                yield found
            return
        rank = self._ranks(clients)[self._clients].astype(np.int32)
        for found, least in self._kept:
            trips, row, number = found.table
            rows = np.flatnonzero((least <= reach) & (rank[number] >= 0))
            watch.spend(looks=len(trips), calls=2)
            within = frozen(np.where(trips <= reach, trips, np.inf))
            yield found._replace(table=Table(within, row[rows], rank[number[rows]]))

    def _keep(self, reach: float, watch: Watch) -> None:
        self._kept, self._kept_reach, self._entries, kept = [], -1.0, 0, []
        for found in self.searched(self._items, self._clients, reach, watch):
            watch.check()
            trips = found.table.trips[found.table.row[:, None] + np.arange(found.lanes)]
            table = Table(trips.ravel(), np.arange(len(trips)) * found.lanes, found.table.rank)
            kept.append((found._replace(table=table), trips.min(axis=1)))
            self._entries += trips.size
            if self._entries > 2 * TUNING.most_kept:
                return
        self._kept, self._kept_reach = kept, reach

    def _ranks(self, clients: Places) -> Indices:
        rank = np.full(self._mesh.size, -1, np.int64)
        rank[clients] = np.arange(len(clients))
        return rank


class _Search(NamedTuple):
    found: Nearest
    heap: Heap
    ball: Places  # the vertices that some lane reaches, nearest first
    slot: Places  # where each is in that list
    is_due: Places  # by slot: its trips have fallen since they were last passed on
    behind: Places  # a queue of such slots that a pass has just left


@kernel
def _spread(
    graph: Adjacency, length: Values, lanes: Places, reach: float, search: _Search, trips: Values
) -> tuple[int, int]:
    """One search from all lanes finds the ball. Passes over it, outward and back, then settle all lanes at once.

    Returns the size of the ball, and how many arcs the passes took.
    """
    (found, heap, ball, slot, is_due, behind), width, scans = search, len(lanes), 0
    for lane in range(width):
        ball[lane], found.distance[lanes[lane]] = lanes[lane], 0.0
    size = flood(graph, length, found, heap, reach, ball, wide(0), width)
    for i in range(size):
        slot[ball[i]], found.distance[ball[i]] = i, np.inf
    for i in range(size * width):
        trips[unsigned(i)] = np.inf
    for lane in range(width):
        trips[slot[lanes[lane]] * width + lane], is_due[slot[lanes[lane]]] = 0.0, 1
    due, front, step, head, tail, window = width, 0, 1, 0, 0, int(TUNING.window * math.sqrt(size))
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
                is_shorter = (through < known) & (through <= reach)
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
