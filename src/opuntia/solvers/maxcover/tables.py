"""The trips from every place worth trying to the clients near it, for a batch of neighbouring places at a time."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values, frozen, places
from opuntia.base.distances import Nearest
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.runs import tree_order
from opuntia.solvers.maxcover.searches import Batch, Searches
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.mesh.packing import unserved_in_turn
from opuntia.solvers.search.ground import Demand, Points
from opuntia.solvers.search.matrix_ground import MatrixGround


class _Tuning(NamedTuple):
    net: float = 0.6  # of a grain, between a site and the one that stands for it. The rest is for the edges there
    links: int = 5  # from each client of a matrix to its nearest sites


TUNING = _Tuning()
AT_ONCE = 62  # places that a covering compares, as the bits of one word


class Stops(NamedTuple):
    """A place is `offset` along an edge of this `length`, whose ends are the lanes `near` and `far`."""

    near: Places
    far: Places
    offset: Values
    length: Values


class Links(NamedTuple):
    """Which of so many `nodes` are neighbours. The clients come first, and site 0 is the node `first_site`."""

    nodes: int
    first_site: int
    source: Places
    target: Places
    length: Values


Measured = tuple[Batch, Stops, Points]


class MatrixTables:
    def __init__(self, ground: MatrixGround) -> None:
        (rows, width), sites, self._costs = ground.costs.shape, ground.sites, ground.costs
        self._trips, most = frozen(ground.costs.ravel()), min(TUNING.links, len(sites))
        near, nearest = (
            Nearest(np.full(rows * most, np.inf), places(rows * most)),
            Nearest(np.full(width, np.inf), places(width)),
        )
        _link(self._trips, width, frozen(sites), most, near, nearest)
        client, site = np.append(np.repeat(np.arange(rows), most), nearest.seed[sites]), np.append(near.seed, sites)
        ends = client.astype(np.int32), (site + rows).astype(np.int32)
        self.links = Links(rows + width, rows, *ends, frozen(ground.costs[ends[0], ends[1] - rows]))
        self.order = tree_order(rows + width, *self.links[2:])
        self._sites = self.order[np.isin(self.order, sites + rows)] - np.int32(rows)

    def twin(self) -> MatrixTables:
        return self

    def batches(self, clients: Places, reach: float, grain: float, watch: Watch) -> Iterator[Measured]:
        """One pass along the rows finds those that matter to each batch: reading by columns is slow."""
        width, step = self._costs.shape[1], AT_ONCE
        batch, rows = np.full(width, len(self._sites) // step + 1), 2**19 // width + 1
        batch[self._sites] = np.arange(len(self._sites)) // step
        matters = np.zeros((len(self._sites) // step + 2, len(clients)), np.bool_)
        for first in range(0, len(clients), rows):
            rank, site = np.divmod(np.flatnonzero(self._costs[clients[first : first + rows]] <= reach), width)
            matters[batch[site], first + rank] = True
            watch.spend(looks=2 * width * min(rows, len(clients)), reads=len(site))
        for first in range(0, len(self._sites), step):
            sites, rank = self._sites[first : first + step], np.flatnonzero(matters[first // step])
            table, zeros = (
                Batch(self._trips, clients[rank].astype(np.int64) * width, rank.astype(np.int32)),
                np.zeros(len(sites)),
            )
            yield table, Stops(sites, sites, zeros, zeros + np.inf), Points(sites, np.full_like(sites, -1), zeros)


class MeshTables:
    """An *item* is a site or an edge that is open to centers. They are batched in the order of the clients."""

    def __init__(self, mesh: Mesh, weight: Values) -> None:
        self._mesh, self.links = mesh, Links(mesh.size, 0, mesh.source, mesh.target, mesh.length)
        self.order, position = tree_order(mesh.size, *self.links[2:]), places(mesh.size)
        position[self.order] = np.arange(mesh.size)
        sites, edges = np.flatnonzero(mesh.site == 0), np.flatnonzero(mesh.is_open & ~mesh.oneway)
        items = np.append([sites, sites, 0 * sites - 1], [mesh.source[edges], mesh.target[edges], edges], axis=1)
        self._items = items[:, np.argsort(position[items[:2]].max(axis=0), kind="stable")].astype(np.int32)
        self._searches = Searches(mesh, self._items, self.order[weight[self.order] > 0])

    def twin(self) -> MeshTables:
        twin = copy(self)
        twin._searches = copy(self._searches)
        return twin

    def _thinned(self, grain: float) -> Places:
        """Items such that every place lies within `grain` beyond one of theirs."""
        mesh, (near, far, edge) = self._mesh, self._items
        net = unserved_in_turn(mesh, Demand(0.0, 0, near[edge < 0], np.full(mesh.size, TUNING.net * grain)), mesh.size)
        away = mesh.nearest(mesh.at_vertices(net)).distance
        is_kept, inside = np.isin(near, net), edge >= 0
        is_kept[inside] = away[near[inside]] + mesh.length[edge[inside]] + away[far[inside]] > 2 * grain
        return self._items[:, is_kept]

    def batches(self, clients: Places, reach: float, grain: float, watch: Watch) -> Iterator[Measured]:
        """Each lasts until the next."""
        mesh, events = self._mesh, _Events(places(2 * self._mesh.size), np.zeros(2 * self._mesh.size))
        found = (
            self._searches.searched(self._thinned(grain), clients, reach, watch)
            if grain
            else self._searches.of_all(clients, reach, watch)
        )
        for items, (near, far), _, table in found:
            edge = items[2]
            length, item, offset = np.full(len(edge), np.inf), np.flatnonzero(edge < 0), np.zeros(np.sum(edge < 0))
            if len(item) < len(edge):
                length[edge >= 0] = mesh.length[edge[edge >= 0]]
                while (count := _list_events(table, Stops(near, far, length, length), reach, events)) > len(
                    events.side
                ):
                    events = _Events(places(2 * count), np.zeros(2 * count))
                item, offset = map(np.append, (item, offset), _peaks(events.side[:count], events.position[:count]))
                item, offset = np.sort(item, kind="stable"), offset[np.argsort(item, kind="stable")]
                watch.spend(looks=len(edge) * len(table.row), sorts=count, calls=6)
            yield table, Stops(near[item], far[item], offset, length[item]), Points(items[0, item], edge[item], offset)


class _Events(NamedTuple):
    """Along item i a client's reach begins at a `position` with `side` 2i, and ends at one with 2i + 1."""

    side: Places
    position: Values


def _peaks(side: Places, position: Values) -> tuple[Places, Values]:
    """The items and offsets where one client's reach has begun and the next event is the end of another's."""
    order = np.lexsort((side, position, side >> 1))
    side, position = side[order], position[order]
    peaks = np.flatnonzero((side[1:] == side[:-1] + 1) & (side[1:] & 1 == 1))
    return side[peaks] >> 1, (position[peaks] + position[peaks + 1]) / 2


@kernel
def _link(trips: Values, width: int, sites: Places, most: int, near: Nearest, nearest: Nearest) -> None:
    """Each row's `most` nearest sites in order, and each site's nearest row."""
    for row in range(len(trips) // width):
        for site in sites:
            trip, at = trips[unsigned(row * width + site)], (row + 1) * most - 1
            if trip < nearest.distance[unsigned(site)]:
                nearest.distance[site], nearest.seed[site] = trip, row
            if trip < near.distance[at]:
                while at > row * most and trip < near.distance[at - 1]:
                    near.distance[at], near.seed[at] = near.distance[at - 1], near.seed[at - 1]
                    at -= 1
                near.distance[at], near.seed[at] = trip, site


@kernel
def _list_events(table: Batch, items: Stops, reach: float, events: _Events) -> int:
    """Returns their number, whether or not there was room for them."""
    count = 0
    for i in range(len(items.near)):
        length = items.length[i]
        for row in table.row if length < np.inf else table.row[:0]:
            ends, begins = reach - table.trips[row + items.near[i]], length - (reach - table.trips[row + items.far[i]])
            if ends < begins:
                for is_end in range(0 if begins <= length else 1, 2 if ends >= 0 else 1):
                    if count < len(events.side):
                        events.side[count] = 2 * i + is_end
                        events.position[count] = min(ends, length) if is_end else max(begins, 0.0)
                    count += 1
    return count
