"""Trips that a matrix holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values, frozen, places
from opuntia.base.distances import Nearest, nearest_column
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.trips.table import Block, Table, stacked

_CHUNK = 2**22  # trips between two looks at the clock


class MatrixTrips(NamedTuple):
    """`clients` are rows of `costs`, and `sites` columns. `home` is a client near each site. See `NetworkTrips`."""

    costs: Values
    clients: Places
    sites: Places
    home: Places

    @classmethod
    def of(cls, costs: Values, clients: Places, sites: Places) -> MatrixTrips:
        found = Nearest(np.full(costs.shape[1], np.inf), places(costs.shape[1]))
        _nearest_rows(frozen(costs.ravel()), clients, found)
        return cls(costs, clients, sites, found.seed[sites])

    @property
    def places(self) -> int:
        return self.costs.shape[1]

    def nearest(self, sites: Places, watch: Watch, rank: int = 1) -> Nearest:
        watch.spend(looks=3 * rank * len(self.costs) * len(sites), calls=3)
        found = nearest_column(self.costs, self.sites[sites], rank)
        return Nearest(found.distance[self.clients], found.seed[self.clients])

    def growing(self, watch: Watch) -> Callable[[Places], Values]:
        known = np.full(len(self.clients), np.inf)
        return lambda sites: np.minimum(known, self.nearest(sites, watch).distance, out=known)

    def cells(self, sites: Places, watch: Watch) -> Places:
        return self.nearest(sites, watch).seed[self.home]

    def table(self, sites: Places, reach: Values, watch: Watch) -> Table:
        columns, done = self.sites[sites], []
        for first in range(0, len(self.clients), step := _CHUNK // (len(sites) + 1) + 1):
            watch.check()
            rows = self.clients[first : first + step]
            room = len(rows) * len(sites) + 1
            out = Table(np.zeros(len(rows) + 1, np.int64), places(room), np.empty(room))
            _within(frozen(self.costs.ravel()), self.places, rows, columns, reach[first : first + step], out)
            watch.spend(looks=3 * room, reads=out.start[-1], calls=5)
            done.append(Table(out.start, out.member[: out.start[-1]].copy(), out.trip[: out.start[-1]].copy()))
        return stacked(done).transposed(len(sites))

    def groups(self, clients: Places, reach: Values, watch: Watch) -> list[Places]:
        return np.array_split(clients, len(clients) * self.places // _CHUNK + 1) if len(clients) else []

    def blocks(self, groups: Sequence[Places], reach: Values, watch: Watch, rounded: bool = False) -> Iterator[Block]:
        columns, trips = np.arange(self.places, dtype=np.int32), frozen(self.costs.ravel())
        for group in groups:
            yield Block(group, self.clients[group].astype(np.int64) * self.places, columns, trips)


@kernel
def _within(costs: Values, width: int, rows: Places, columns: Places, reach: Values, out: Table) -> None:
    size = 0
    for i in range(len(rows)):
        most = min(reach[i], 1e300)
        for c in range(len(columns)):
            trip = costs[unsigned(rows[i] * width + columns[c])]
            out.member[unsigned(size)], out.trip[unsigned(size)] = c, trip
            size += trip <= most
        out.start[i + 1] = size


@kernel
def _nearest_rows(costs: Values, rows: Places, found: Nearest) -> None:
    width = len(found.seed)
    for i in range(len(rows)):
        first = unsigned(rows[i] * width)
        for c in range(unsigned(width)):
            is_nearer = costs[first + c] < found.distance[c]
            found.seed[c] = i if is_nearer else found.seed[c]
            found.distance[c] = costs[first + c] if is_nearer else found.distance[c]
