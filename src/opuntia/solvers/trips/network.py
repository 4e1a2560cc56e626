"""Trips on a network, by Dijkstra's search from each site, or in lanes from the clients."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import Adjacency
from opuntia.base.arrays import Indices, Places, Values, frozen, places
from opuntia.base.distances import Heap, Nearest, Seeds, dijkstra, flood, heap_for, planted, ranked, rise, settle
from opuntia.base.jit import kernel, unsigned, wide
from opuntia.base.watch import Watch
from opuntia.solvers.trips.lanes import LANES, Lanes
from opuntia.solvers.trips.table import Block, Table, stacked

_CHUNK = 2**19  # vertices that are settled between two looks at the clock
_NONE = 2**16 - 1
_MANY = 5000  # vertices, from which lanes pay for their set-up
_NEIGHBOURHOOD = 0.7  # of a client's reach, within which others may share its search


class _Work(NamedTuple):
    found: Nearest
    heap: Heap
    reached: Places


class NetworkTrips(NamedTuple):
    """`graph` leads from centers to clients, and `back` the other way. No two clients share a vertex."""

    graph: Adjacency
    back: Adjacency
    length: Values
    clients: Places
    sites: Places

    @property
    def places(self) -> int:
        """How many there are for `sites` to name."""
        return len(self.graph.first) - 1

    def nearest(self, sites: Places, watch: Watch, rank: int = 1) -> Nearest:
        """For each client, which of these is the nearest, or the `rank`-th nearest."""
        found = self._from(sites, watch, rank)
        return Nearest(found.distance[self.clients], found.seed[self.clients])

    def growing(self, watch: Watch) -> Callable[[Places], Values]:
        """A function that gives each client's trip from the nearest of all sites that it has been told of."""
        known = np.full(self.places, np.inf)

        def add(sites: Places) -> Values:
            found = planted(self.places, Seeds(self.sites[sites], np.zeros(len(sites))))
            np.minimum(found.distance, known, out=found.distance)
            known[:] = dijkstra(self.graph, self.length, found).distance
            watch.spend(settles=int(np.count_nonzero(found.seed >= 0)), reads=self.places)
            return known[self.clients]

        return add

    def cells(self, sites: Places, watch: Watch) -> Places:
        """For each site, one of these that is near it, or -1."""
        return self._from(sites, watch).seed[self.sites]

    def _from(self, sites: Places, watch: Watch, rank: int = 1) -> Nearest:
        watch.spend(settles=self.places * (1 if rank == 1 else 4 * rank))
        seeds = Seeds(self.sites[sites], np.zeros(len(sites)))
        return ranked(self.graph, self.length, seeds, np.arange(len(sites), dtype=np.int32), rank)

    def table(self, sites: Places, reach: Values, watch: Watch) -> Table:
        """For each site, the clients that have it within their `reach`."""
        is_even = len(reach) and 0 < 0.8 * reach.max() <= np.median(reach) < np.inf
        if is_even and self.places > _MANY and LANES <= len(sites) == len(np.unique(self.sites[sites])):
            return self._in_lanes(sites, reach, watch)
        n, label = self.places, self._label(np.arange(len(self.clients)))
        # No search goes on from a vertex where no client has any reach left.
        left = np.full(n, np.inf)
        if (widest := reach.max(initial=0)) < np.inf:
            found = dijkstra(self.back, self.length, planted(n, Seeds(self.clients, -reach)))
            left = np.nextafter(1e-9 * widest - found.distance, np.inf)
            watch.spend(settles=n)
        work, done, sources = self._work(left.copy()), [], self.sites[sites]
        while len(sources):
            watch.check()
            room = min(_CHUNK, len(sources) * len(reach)) + len(reach)
            out = Table(np.zeros(len(sources) + 1, np.int64), places(room), np.empty(room))
            rows, settled = _from_each(self.graph, frozen(self.length), sources, left, label, reach, work, out)
            watch.spend(settles=settled, calls=5)
            sources, size = sources[rows:], out.start[rows]
            done.append(Table(out.start[: rows + 1], out.member[:size].copy(), out.trip[:size].copy()))
        return stacked(done)

    def groups(self, clients: Places, reach: Values, watch: Watch) -> list[Places]:
        """These clients, in groups of neighbours."""
        label, work, groups = self._label(clients), self._work(np.full(self.places, np.inf)), []
        for client in clients.tolist():
            if label[vertex := int(self.clients[client])] >= 0:
                watch.check()
                group, radius = places(LANES), _NEIGHBOURHOOD * float(reach[client])
                size, settled = _gather(self.back, frozen(self.length), vertex, radius, label, work, group)
                watch.spend(settles=settled, calls=1)
                groups.append(group[:size])
        return groups

    def blocks(self, groups: Sequence[Places], reach: Values, watch: Watch, rounded: bool = False) -> Iterator[Block]:
        """For each group, the trips from all sites within its clients' `reach`."""
        lanes, is_site = Lanes(self.back, self.length), np.zeros(self.places, np.bool_)
        is_site[self.sites] = True
        for group in groups:
            watch.check()
            ball, trips = lanes.search(self.clients[group], reach[group], watch)
            kept = np.flatnonzero(is_site[ball])
            watch.spend(looks=len(kept) * len(group))
            first = np.arange(len(group)) * len(kept)
            if rounded and 0 < (unit := float(reach[group].max()) / (_NONE - 2)) < np.inf:
                _round_down(trips.ravel(), kept, 1 / unit, short := np.empty(len(kept) * len(group), np.uint16))
                yield Block(group, first, ball[kept], frozen(short), unit * (1 - 1e-15), unit * (_NONE - 1))
            else:
                yield Block(group, first, ball[kept], frozen(trips[kept].T.ravel()))

    def _in_lanes(self, sites: Places, reach: Values, watch: Watch) -> Table:
        """`table`, where the reach is much the same for all. No two of the sites share a vertex."""
        turned, label = (
            NetworkTrips(self.back, self.graph, self.length, self.sites[sites], self.clients),
            self._label(np.arange(len(reach))),
        )
        widest, done = np.full(len(sites), reach.max()), []
        groups = turned.groups(np.arange(len(sites), dtype=np.int32), widest, watch)
        for block in turned.blocks(groups, widest, watch):
            member, trips = label[block.columns], block.trips.reshape(len(block.clients), -1)
            row, column = np.nonzero(trips <= reach[member])
            done.append(Table(np.searchsorted(row, np.arange(len(trips) + 1)), member[column], trips[row, column]))
        return stacked(done).take(np.argsort(np.concatenate(groups)))

    def _label(self, clients: Values) -> Places:
        label = np.full(self.places, -1, np.int32)
        label[self.clients[clients]] = clients
        return label

    def _work(self, distance: Values) -> _Work:
        return _Work(Nearest(distance, places(self.places)), heap_for(self.places, self.length), places(self.places))


@kernel
def _from_each(
    graph: Adjacency,
    length: Values,
    sources: Places,
    left: Values,
    label: Places,
    reach: Values,
    work: _Work,
    out: Table,
) -> tuple[int, int]:
    """Returns how many sources it did, and how many vertices it settled."""
    (found, heap, reached), rows, size, settled = work, 0, 0, 0
    while rows < len(sources) and settled < _CHUNK:
        reached[0], found.distance[sources[rows]] = sources[rows], 0.0
        count = flood(graph, length, found, heap, np.inf, reached, wide(0), wide(1))
        for at in range(count):
            v = reached[at]
            if label[v] >= 0 and found.distance[v] <= reach[label[v]]:
                out.member[size], out.trip[size] = label[v], found.distance[v]
                size += 1
            found.distance[v] = left[v]
        rows, settled = rows + 1, settled + count
        out.start[rows] = size
    return rows, settled


@kernel
def _round_down(trips: Values, kept: Indices, scale: float, out: Values) -> None:
    width = len(out) // max(len(kept), 1)
    for start in range(0, len(kept), 64):
        for lane in range(width):
            for c in range(start, min(start + 64, len(kept))):
                out[unsigned(lane * len(kept) + c)] = int(min(trips[unsigned(kept[c] * width + lane)] * scale, _NONE))


@kernel
def _gather(
    graph: Adjacency, length: Values, first: int, radius: float, label: Places, work: _Work, group: Places
) -> tuple[int, int]:
    """Move the nearest labels into `group`. Returns how many, and how many vertices it settled."""
    (found, heap, reached), size, waiting, settled = work, 0, 1, 0
    found.distance[first] = 0.0
    rise(heap, found.seed, wide(1), first, 0.0)
    while waiting:
        v = reached[settled] = heap.vertex[1]
        settled += 1
        if label[v] >= 0 and size < len(group):
            group[size], label[v], size = label[v], -1, size + 1
        waiting = settle(graph, length, found, heap, waiting, radius if size < len(group) else -1.0)
    for at in range(settled):
        found.distance[reached[at]] = np.inf
    return size, settled
