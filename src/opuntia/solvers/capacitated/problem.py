"""Clients with weights, and sites with room."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.watch import Watch
from opuntia.solvers.capacitated.groups import of_groups, of_sites
from opuntia.solvers.setcover.sets import Sets
from opuntia.solvers.trips.matrix import MatrixTrips
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.table import Table

FITS = 1 + 5e-13  # a load may be so many times the capacity: 0.1 and 0.2 fit into 0.3
_PROBES = 24  # sites whose balls stand for all
_STEPS = 200  # that measuring may take for each trip that is wanted


class Packed(NamedTuple):
    """Client i goes to `sites[owner[i]]`, and no trip is longer than `cost`. The existing centers come first."""

    cost: float
    sites: Places
    owner: Places

    def keeping(self, is_kept: NDArray[np.bool_]) -> Packed:
        """The clients of the other centers have none."""
        number = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1).astype(np.int32)
        return Packed(self.cost, self.sites[is_kept], number[self.owner])


class Known(NamedTuple):
    """All sites' trips up to `limit`."""

    limit: float = -1.0
    table: Table = Table(np.zeros(1, np.int64), places(0), np.zeros(0))


class Instance(NamedTuple):
    """The first `built` sites have existing centers. `room` is a site's capacity, with the allowance for rounding."""

    trips: Trips
    weight: Values
    room: Values
    built: int
    known: Known = Known()

    @property
    def sites(self) -> Places:
        return np.arange(len(self.room), dtype=np.int32)

    def table(self, sites: Places | Sets, limit: float, watch: Watch) -> Table:
        """For each site, or group of sites, the clients within `limit` who are not too heavy for it."""
        if limit <= self.known.limit and not isinstance(sites, Sets) and np.array_equal(sites, self.sites):
            watch.spend(reads=len(self.known.table.trip))
            return self.known.table.where(self.known.table.trip <= limit)
        if isinstance(sites, Sets):
            table, room = of_groups(self.trips, sites, limit, watch), self.most_room(sites)
        else:
            table, room = of_sites(self.trips, sites, limit, watch), self.room[sites]
        if room.min() >= self.weight.max():
            return table
        return table.where(self.weight[table.member] <= np.repeat(room, np.diff(table.start)))

    def most_room(self, groups: Sets) -> Values:
        return np.maximum.reduceat(self.room[groups.member], groups.start[:-1])

    def affordable(self, entries: float, limit: float, watch: Watch) -> int:
        """About how many sites have so many trips within `limit` between them, and are measured soon enough."""
        if len(self.room) * len(self.weight) <= entries:
            return len(self.room)
        probes, began = self.any_sites(min(_PROBES, 3 + int(entries / len(self.room)))), watch.steps
        most = entries * len(probes) / max(len(self.table(probes, limit, watch).trip), 1)
        searches = _STEPS * entries * len(probes) / (watch.steps - began)
        return int(most if searches >= len(self.weight) else min(most, searches)) + 1

    def any_sites(self, count: int, seed: int = 0) -> Places:
        return np.random.default_rng(seed).permutation(self.sites)[:count]

    def spread(self, count: int, watch: Watch, seed: int = 0) -> Places:
        """About so many sites: a third at random, and the rest beside the clients who are farthest from those."""
        (least, home), sites = self.trips.nearest(self.sites, watch), self.any_sites(count // 3 + 1, seed)
        for _ in range(6):
            trip, cell = self.trips.nearest(sites, watch)
            order = np.argsort(least - trip, kind="stable")
            is_farthest = cell[order] < 0
            is_farthest[np.unique(cell[order], return_index=True)[1]] = True
            sites = np.union1d(sites, home[order[is_farthest][: count // 9 + 1]])
        return sites

    def cells(self, count: int, watch: Watch) -> Places:
        """A number for each client that it shares with its neighbours, in up to `count` cells."""
        some = np.random.default_rng(0).permutation(len(self.weight))[:count]
        homes = np.unique(self.trips.nearest(self.sites, watch).seed[some].clip(0))
        return self.trips.nearest(homes, watch).seed

    def in_order(self, watch: Watch) -> tuple[Instance, Places]:
        """The same with neighbouring clients together, and the number that each had."""
        n = len(self.weight)
        order = np.lexsort([self.cells(n // size + 4, watch) for size in (24, 200, 5000)]).astype(np.int32)
        trips = self.trips._replace(clients=self.trips.clients[order])
        if isinstance(trips, MatrixTrips):
            trips = trips._replace(home=order.argsort().astype(np.int32)[trips.home])
        return self._replace(trips=trips, weight=self.weight[order]), order

    def fewest_by_room(self) -> int:
        """The new centers that the weight alone takes. One more than there are sites, if all are too few."""
        rooms = np.append(self.room[: self.built].sum(), np.sort(self.room[self.built :])[::-1])
        return int(np.searchsorted(np.cumsum(rooms), self.weight.sum() * (1 - 1e-11)))

    def loads(self, packed: Packed) -> Values:
        return np.bincount(packed.owner, self.weight, len(packed.sites))

    def without_idle(self, packed: Packed) -> Packed:
        return packed.keeping((self.loads(packed) > 0) | (packed.sites < self.built))

    def fits(self, packed: Packed) -> bool:
        return bool((self.loads(packed) <= self.room[packed.sites]).all())
