"""The trips from every place worth trying to the clients near it, for a batch of neighbouring places at a time."""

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
from opuntia.mesh.core import Mesh
from opuntia.mesh.packing import unserved_in_turn
from opuntia.search.ground import Demand, Points
from opuntia.search.trips import MatrixGround
from opuntia.share.runs import tree_order


class _Tuning(NamedTuple):
    lanes: int = 32  # vertices whose searches run as one. More share more of the work, but their balls differ more
    window: float = 8.0  # how far a pass steps back at once, in roots of the ball's size: a few edges
    net: float = 0.6  # of a grain, between a site and the one that stands for it. The rest is for the edges there
    links: int = 5  # from each client of a matrix to its nearest sites


TUNING = _Tuning()


class Table(NamedTuple):
    """The trip of the client with the rising `rank[i]` from a *lane* is `trips[row[i] + lane]`."""

    trips: Values
    row: Indices
    rank: Places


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


Batch = tuple[Table, Stops, Points]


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

    def batches(self, clients: Places, reach: float, grain: float, watch: Watch) -> Iterator[Batch]:
        """One pass along the rows finds those that matter to each batch: reading by columns is slow."""
        width, step = self._costs.shape[1], 2 * TUNING.lanes - 2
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
                Table(self._trips, clients[rank].astype(np.int64) * width, rank.astype(np.int32)),
                np.zeros(len(sites)),
            )
            yield table, Stops(sites, sites, zeros, zeros + np.inf), Points(sites, np.full_like(sites, -1), zeros)


class MeshTables:
    """An *item* is a site or an edge that is open to centers. They are batched in the order of the clients."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self.links = mesh, Links(mesh.size, 0, mesh.source, mesh.target, mesh.length)
        self.order, position = tree_order(mesh.size, *self.links[2:]), places(mesh.size)
        position[self.order] = np.arange(mesh.size)
        sites, edges = np.flatnonzero(mesh.site == 0), np.flatnonzero(mesh.is_open & ~mesh.oneway)
        items = np.append([sites, sites, 0 * sites - 1], [mesh.source[edges], mesh.target[edges], edges], axis=1)
        self._items = items[:, np.argsort(position[items[:2]].max(axis=0), kind="stable")].astype(np.int32)

    def _thinned(self, grain: float) -> Places:
        """Items such that every place lies within `grain` beyond one of theirs."""
        mesh, (near, far, edge) = self._mesh, self._items
        net = unserved_in_turn(mesh, Demand(0.0, 0, near[edge < 0], np.full(mesh.size, TUNING.net * grain)), mesh.size)
        away = mesh.nearest(mesh.at_vertices(net)).distance
        is_kept, inside = np.isin(near, net), edge >= 0
        is_kept[inside] = away[near[inside]] + mesh.length[edge[inside]] + away[far[inside]] > 2 * grain
        return self._items[:, is_kept]

    def batches(self, clients: Places, reach: float, grain: float, watch: Watch) -> Iterator[Batch]:
        """Each lasts until the next."""
        mesh, n, every = self._mesh, self._mesh.size, self._thinned(grain) if grain else self._items
        step = int(TUNING.lanes * (1 + min(2 * np.mean(every[2] >= 0) if every.size else 0, 1)))
        rank, ball, slot = np.full(n, -1, np.int64), places(n), np.full(n, -1, np.int32)
        rank[clients] = np.arange(len(clients))
        search = _Search(
            Nearest(np.full(n, np.inf), places(n)), heap_for(n, mesh.length), ball, slot, places(n), places(n)
        )
        trips, events = np.empty(n * min(2 * step, n)), _Events(places(2 * n), np.zeros(2 * n))
        for first in range(0, every.shape[1], step):
            items = every[:, first : first + step]
            lanes, ends = np.unique(items[:2], return_inverse=True)
            size, scans = _spread(mesh.outward, mesh.length, lanes, reach, search, trips)
            watch.spend(settles=size, looks=scans * (8 + len(lanes) // 4), calls=8)
            keys = np.sort(rank[ball[:size]] << 32 | np.arange(size))
            keys = keys[np.searchsorted(keys, 0) :]
            table = Table(frozen(trips), (keys & NEIGHBOUR) * len(lanes), (keys >> 32).astype(np.int32))
            (near, far), edge = ends.reshape(2, -1).astype(np.int32), items[2]
            length, item, offset = np.full(len(edge), np.inf), np.flatnonzero(edge < 0), np.zeros(np.sum(edge < 0))
            if len(item) < len(edge):
                length[edge >= 0] = mesh.length[edge[edge >= 0]]
                while (count := _list_events(table, Stops(near, far, length, length), reach, events)) > len(
                    events.side
                ):
                    events = _Events(places(2 * count), np.zeros(2 * count))
                item, offset = map(np.append, (item, offset), _peaks(events.side[:count], events.position[:count]))
                item, offset = np.sort(item, kind="stable"), offset[np.argsort(item, kind="stable")]
                watch.spend(looks=len(edge) * len(keys), sorts=count, calls=6)
            yield table, Stops(near[item], far[item], offset, length[item]), Points(items[0, item], edge[item], offset)


class _Search(NamedTuple):
    found: Nearest
    heap: Heap
    ball: Places  # the vertices that some lane reaches, nearest first
    slot: Places  # where each is in that list
    is_due: Places  # by slot: its trips have fallen since they were last passed on
    behind: Places  # a queue of such slots that a pass has just left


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


@kernel
def _list_events(table: Table, items: Stops, reach: float, events: _Events) -> int:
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
