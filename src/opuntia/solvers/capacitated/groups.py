"""Site aggregation: a group of sites stands as one, with the least trip of any."""

from __future__ import annotations

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, adjacency
from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.sets import Sets
from opuntia.solvers.trips.matrix import MatrixTrips
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.network import NetworkTrips
from opuntia.solvers.trips.table import Table, stacked

_CHUNK = 2**19  # trips of a matrix at once


def of_sites(trips: Trips, sites: Places, limit: float, watch: Watch) -> Table:
    """For each site, the clients within `limit`. It searches from whichever are fewer."""
    if isinstance(trips, MatrixTrips) or len(sites) <= len(trips.clients):
        return trips.table(sites, np.full(len(trips.clients), limit), watch)
    turned = NetworkTrips(trips.back, trips.graph, trips.length, trips.sites[sites], trips.clients)
    return of_sites(turned, _all(len(trips.clients)), limit, watch).transposed(len(sites))


def of_groups(trips: Trips, groups: Sets, limit: float, watch: Watch) -> Table:
    count = len(groups.sizes)
    if isinstance(trips, NetworkTrips):
        return of_sites(_with_hubs(trips, groups), _all(count), limit, watch)
    tables, clients = [], _all(len(trips.clients))
    for first in range(0, count, step := _CHUNK * count // (len(clients) * len(groups.member)) + 1):
        start = groups.start[first : first + step + 1]
        each = trips.costs[np.ix_(trips.clients, trips.sites[groups.member[start[0] : start[-1]]])]
        watch.spend(looks=15 * each.size)
        least, some = np.minimum.reduceat(each, start[:-1] - start[0], axis=1), _all(len(start) - 1)
        tables.append(of_sites(MatrixTrips(least, clients, some, some[:0]), some, limit, watch))
    return stacked(tables)


def _with_hubs(trips: NetworkTrips, groups: Sets) -> NetworkTrips:
    """Its sites are new vertices, one for each group, with an arc of no length to each member."""
    (first, arcs), n = trips.graph, trips.places
    arcs, hubs = arcs[: first[-1]], _all(len(groups.sizes)) + np.int32(n)
    tail = np.append(np.repeat(_all(n), np.diff(first)), np.repeat(hubs, groups.sizes))
    head = np.append(arcs & NEIGHBOUR, trips.sites[groups.member]).astype(np.int32)
    length, oneway = np.append(trips.length[arcs >> 32], np.zeros(len(groups.member))), np.ones(len(tail), np.bool_)
    graph, back = (adjacency(n + len(hubs), a, b, oneway) for a, b in ((tail, head), (head, tail)))
    return NetworkTrips(graph, back, length, trips.clients, hubs)


def _all(count: int) -> Places:
    return np.arange(count, dtype=np.int32)
