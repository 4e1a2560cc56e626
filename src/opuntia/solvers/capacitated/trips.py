"""Trips between sites and clients, on a network or in a matrix, measured only as far as they are wanted."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from opuntia.base.adjacency import Adjacency
from opuntia.base.arrays import Indices, Places, Values, frozen, places
from opuntia.base.distances import Heap, Nearest, Seeds, dijkstra, flood, heap_for, nearest_column, planted
from opuntia.base.jit import kernel, wide
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.sets import Sets

_CHUNK = 2**19  # trips between two looks at the clock


class Table(NamedTuple):
    """Row r has the trips `trip[start[r]:start[r + 1]]`, to those `member`s."""

    start: Indices
    member: Places
    trip: Values

    @property
    def row(self) -> Places:
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))

    def where(self, is_kept: NDArray[np.bool_]) -> Table:
        kept = np.flatnonzero(is_kept)
        return Table(np.searchsorted(kept, self.start), self.member[kept], self.trip[kept])

    def transposed(self, members: int) -> Table:
        other = csr_array((self.trip, self.member, self.start.astype(np.int32)), (len(self.start) - 1, members)).tocsc()
        return Table(other.indptr.astype(np.int64), other.indices.astype(np.int32, copy=False), other.data)


class NetworkTrips(NamedTuple):
    """`graph` leads from centers to clients, and `back` the other way. No two clients or sites share a vertex."""

    graph: Adjacency
    back: Adjacency
    length: Values
    clients: Places
    sites: Places

    def nearest(self, sites: Places, watch: Watch) -> tuple[Nearest, Places]:
        """Which of these is nearest to each client, and which is near each site."""
        n = len(self.graph.first) - 1
        found = dijkstra(self.graph, self.length, planted(n, Seeds(self.sites[sites], np.zeros(len(sites)))))
        watch.spend(settles=n)
        return Nearest(found.distance[self.clients], found.seed[self.clients]), found.seed[self.sites]

    def table(self, groups: Sets, limit: float, watch: Watch) -> Table:
        """For each group of sites, the least trip to each client within `limit`. It searches from the fewer."""
        sites, clients = Sets(groups.start, self.sites[groups.member]), alone(self.clients)
        if len(sites.start) <= len(clients.start):
            return _joined(self._pieces(self.graph, sites, clients, limit, watch), watch)
        return _joined(self._pieces(self.back, clients, sites, limit, watch), watch).transposed(len(sites.start) - 1)

    def _pieces(self, graph: Adjacency, sources: Sets, targets: Sets, limit: float, watch: Watch) -> Iterator[Table]:
        n, count = len(graph.first) - 1, len(targets.start) - 1
        label, room = np.full(n, -1, np.int32), min(_CHUNK, len(sources.start) * count) + count
        label[targets.member] = np.repeat(np.arange(count), targets.sizes)
        work = _Work(Nearest(np.full(n, np.inf), places(n)), heap_for(n, self.length), places(n), np.full(count, -1))
        while len(sources.start) > 1:
            out = Table(np.zeros(len(sources.start), np.int64), places(room), np.zeros(room))
            rows, settled = _flood(graph, frozen(self.length), sources, limit, label, work, out)
            sources = Sets(sources.start[rows:], sources.member)
            watch.spend(settles=settled)
            yield Table(out.start[: rows + 1].copy(), out.member[: out.start[rows]], out.trip[: out.start[rows]])


class MatrixTrips(NamedTuple):
    """`clients` are rows of `costs`, and `sites` columns."""

    costs: Values
    clients: Places
    sites: Places

    def nearest(self, sites: Places, watch: Watch) -> tuple[Nearest, Places]:
        found = nearest_column(self.costs, self.sites[sites])
        some = self.clients[:: len(self.clients) * len(self.sites) // (8 * _CHUNK) + 1]
        home = some[self.costs[np.ix_(some, self.sites)].argmin(axis=0)]
        watch.spend(looks=5 * (len(self.costs) * len(sites) + len(some) * len(self.sites)))
        return Nearest(found.distance[self.clients], found.seed[self.clients]), found.seed[home]

    def table(self, groups: Sets, limit: float, watch: Watch) -> Table:
        return _joined(self._pieces(groups, limit, watch), watch)

    def _pieces(self, groups: Sets, limit: float, watch: Watch) -> Iterator[Table]:
        for first in range(0, len(groups.start) - 1, step := _CHUNK // len(self.clients) + 1):
            start = groups.start[first : first + step + 1]
            trips = self.costs[np.ix_(self.clients, self.sites[groups.member[start[0] : start[-1]]])].T
            watch.spend(looks=15 * trips.size)
            if len(trips) >= len(start):
                trips = np.minimum.reduceat(trips, start[:-1] - start[0])
            is_near = (trips <= limit) & (trips < np.inf)
            yield Table(
                np.append(0, is_near.sum(axis=1).cumsum()),
                is_near.nonzero()[1].astype(np.int32),
                trips[is_near].astype(float),
            )


Trips = NetworkTrips | MatrixTrips


def alone(members: Places) -> Sets:
    return Sets(np.arange(len(members) + 1), members)


def _joined(pieces: Iterator[Table], watch: Watch) -> Table:
    done = []
    for piece in pieces:
        done.append(piece)
        watch.check()
    starts, members, trips = zip(*done, strict=True)
    start = np.append(0, np.concatenate([np.diff(start) for start in starts]).cumsum())
    return Table(start, np.concatenate(members), np.concatenate(trips))


class _Work(NamedTuple):
    found: Nearest
    heap: Heap
    reached: Places
    last: Indices  # for each label, the sources that met it last


@kernel
def _flood(
    graph: Adjacency, length: Values, sources: Sets, limit: float, label: Places, work: _Work, out: Table
) -> tuple[int, int]:
    """From each set of sources to the nearest vertex with each label. Returns the rows done and vertices settled."""
    (found, heap, reached, last), rows, size, settled = work, 0, 0, 0
    while rows < len(sources.start) - 1 and settled < _CHUNK:
        count = sources.start[rows + 1] - sources.start[rows]
        for at in range(count):
            reached[at] = sources.member[sources.start[rows] + at]
            found.distance[reached[at]] = 0.0
        count = flood(graph, length, found, heap, limit, reached, wide(0), count)
        for at in range(count):
            v = reached[at]
            if label[v] >= 0 and last[label[v]] != sources.start[rows]:
                out.member[size], out.trip[size], last[label[v]] = label[v], found.distance[v], sources.start[rows]
                size += 1
            found.distance[v] = np.inf
        rows, settled = rows + 1, settled + count
        out.start[rows] = size
    return rows, settled
