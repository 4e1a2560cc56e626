"""Trips from batches of neighbouring places, in lanes, and kept for shorter distances where they are few."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR
from opuntia.base.arrays import Indices, Places, Values, frozen
from opuntia.base.watch import Watch
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.trips.lanes import LANES, Lanes


class _Tuning(NamedTuple):
    most_kept: int = 8_000_000  # trips in the last search, for a wider one to be kept. At twice as many it is given up
    wider: float = 1.15  # so that the next tests fall within it too


TUNING = _Tuning()


class Batch(NamedTuple):
    """The trip of the client with the rising `rank[i]` from a *lane* is `trips[row[i] + lane]`."""

    trips: Values
    row: Indices
    rank: Places


class Found(NamedTuple):
    """The `ends` of a batch of `items` are among so many `lanes`."""

    items: Places
    ends: Places
    lanes: int
    table: Batch


class Searches:
    """Each thread has a copy of its own, so that its steps do not depend on what the other has kept."""

    def __init__(self, mesh: Mesh, items: Places, clients: Places) -> None:
        self._mesh, self._items, self._clients = mesh, items, clients
        self._entries, self._kept_reach = math.inf, -1.0  # one distance may be all that is ever asked for
        self._kept: list[tuple[Found, Values]] = []  # with each row's least trip

    def searched(self, every: Places, clients: Places, reach: float, watch: Watch) -> Iterator[Found]:
        """For these items. Each lasts until the next."""
        step = int(LANES * (1 + min(2 * np.mean(every[2] >= 0) if every.size else 0, 1)))
        rank, search = self._ranks(clients), Lanes(self._mesh.outward, self._mesh.length, 2 * step)
        for first in range(0, every.shape[1], step):
            items = every[:, first : first + step]
            lanes, ends = np.unique(items[:2], return_inverse=True)
            ball, trips = search.search(lanes, np.full(len(lanes), reach), watch)
            keys = np.sort(rank[ball] << 32 | np.arange(len(ball)))
            keys = keys[np.searchsorted(keys, 0) :]
            table = Batch(frozen(trips.ravel()), (keys & NEIGHBOUR) * len(lanes), (keys >> 32).astype(np.int32))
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
            yield found._replace(table=Batch(within, row[rows], rank[number[rows]]))

    def _keep(self, reach: float, watch: Watch) -> None:
        self._kept, self._kept_reach, self._entries, kept = [], -1.0, 0, []
        for found in self.searched(self._items, self._clients, reach, watch):
            watch.check()
            trips = found.table.trips[found.table.row[:, None] + np.arange(found.lanes)]
            table = Batch(trips.ravel(), np.arange(len(trips)) * found.lanes, found.table.rank)
            kept.append((found._replace(table=table), trips.min(axis=1)))
            self._entries += trips.size
            if self._entries > 2 * TUNING.most_kept:
                return
        self._kept, self._kept_reach = kept, reach

    def _ranks(self, clients: Places) -> Indices:
        rank = np.full(self._mesh.size, -1, np.int64)
        rank[clients] = np.arange(len(clients))
        return rank
