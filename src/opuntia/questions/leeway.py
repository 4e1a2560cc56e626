"""Where else each center could stand.

Take one center away. The cost with a center at p is then the most, over the clients, of the lesser of what each pays
now and what it would pay at p. One search back from a client gives its term for every p, and rules most places out.
"""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.adjacency import Adjacency, adjacency
from opuntia.base.arrays import Indices, Places, Values, frozen, places
from opuntia.base.distances import Heap, Nearest, Seeds, dijkstra, flood, heap_for, nearest_column, planted
from opuntia.base.jit import kernel, wide
from opuntia.base.numbers import Number, is_number
from opuntia.base.shares import REACHED
from opuntia.errors import InputError
from opuntia.model.locating import Spots, buildable_vertices, locations_of, outward, seeds_of, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.ports import at_junctions, ported
from opuntia.model.solution import Solution

_ROUND = 16  # searches from clients, after which those from the places that are left may be fewer


def leeway(solution: Solution, cost: Number) -> list[dict[Location, float]]:
    """For each new center in order: where it alone can move while the cost stays at most `cost`, and the cost then.

    The places are the listed sites, or else the vertices at which one can build. The cheapest come first.

    >>> from opuntia import solve
    >>> path = Network.from_edges([("a", "b", 2), ("b", "c", 1), ("c", "d", 3)])
    >>> leeway(solve(path, 1), 4)
    [{Location(vertex='c'): 3.0, Location(vertex='b'): 4.0}]
    """
    _check(solution, cost)
    network, sites = solution.network, open_sites(solution)
    centers = spots_of(network, solution.centers + solution.existing, "center")
    trips = (
        _ByMatrix(network, centers, sites)
        if isinstance(network, Matrix)
        else _AlongEdges(network, centers, sites, solution.travel)
    )
    clients = np.flatnonzero(network.weight)
    # Those who pay most lie at the rim on all sides, so they rule out the most.
    paid = network.weight[clients] * solution.assignment.distance[clients].astype(float)
    clients, found = clients[np.argsort(-paid, kind="stable")], []
    everywhere = locations_of(network, sites)
    for center in range(len(solution.centers)):
        kept, costs = _costs(trips, len(everywhere), clients, network.weight, center, float(cost) * REACHED)
        order = np.argsort(costs, kind="stable")
        found.append({everywhere[site]: at for site, at in zip(kept[order], costs[order].tolist(), strict=True)})
    return found


def is_plain(solution: Solution) -> bool:
    """Whether everyone is served, each by the nearest center."""
    return solution.share is None and solution.within is None and solution.capacities is None


def open_sites(solution: Solution) -> Spots:
    """The listed sites, or else all of a matrix's, or the vertices at which one can build."""
    network = solution.network
    if solution._sites is not None:
        return spots_of(network, solution._sites, "site")
    is_open = np.ones(len(network.sites), bool) if isinstance(network, Matrix) else buildable_vertices(network)
    return Spots(np.flatnonzero(is_open).astype(np.int32), places(0), [])


def _check(solution: Solution, cost: Number) -> None:
    if not isinstance(solution, Solution):
        raise InputError(f"leeway takes one Solution, not a {type(solution).__name__}. Solve or evaluate first.")
    if not is_number(cost) or isinstance(cost, bool) or cost != cost or not 0 <= cost < 1e300:
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    if not is_plain(solution):
        raise InputError(
            "Leeway is for serving everyone from the nearest center. Ask without share, within and capacity."
        )
    if solution.sites == "candidates" and solution._sites is None:
        raise InputError(
            "This solution was saved without its list of sites. Solve again with them, or for the leeway among all "
            "vertices give evaluate(network, solution)."
        )


def _costs(
    trips: _ByMatrix | _AlongEdges, sites: int, clients: Indices, weight: Values, center: int, most: float
) -> tuple[Indices, Values]:
    """The sites at which `center` keeps the cost within `most`, and the cost at each."""
    others, kept, costs = trips.without(center), np.arange(sites), np.zeros(sites)

    def reach(some: Indices) -> Values:
        """A longer trip is no use: the others are nearer, or it costs too much."""
        return np.minimum(others[some], most / weight[some]) * REACHED

    ruled_out = _ROUND
    while len(clients) and len(kept) and (ruled_out >= _ROUND or len(clients) <= len(kept)):
        batch, clients, before = clients[:_ROUND], clients[_ROUND:], len(kept)
        for client, limit in zip(batch.tolist(), reach(batch).tolist(), strict=True):
            if weight[client] * others[client] > costs.min(initial=math.inf):
                trip = np.minimum(trips.of_client(client, kept, limit), others[client])
                costs = np.maximum(costs, weight[client] * trip)
                kept, costs = kept[costs <= most], costs[costs <= most]
        clients = clients[weight[clients] * others[clients] > costs.min(initial=math.inf)]
        ruled_out = before - len(kept)
    for i, site in enumerate(kept.tolist() if len(clients) else ()):
        some = clients[weight[clients] * others[clients] > costs[i]]
        trip = np.minimum(trips.of_site(site, some, reach(some).max(initial=0)), others[some])
        costs[i] = (weight[some] * trip).max(initial=costs[i])
    return kept[costs <= most], costs[costs <= most]


class _ByMatrix:
    def __init__(self, matrix: Matrix, centers: Spots, sites: Spots) -> None:
        self._costs, self._centers, self._sites = matrix.costs, centers.vertex, sites.vertex

    def without(self, center: int) -> Values:
        return nearest_column(self._costs, np.delete(self._centers, center)).distance

    def of_client(self, client: int, sites: Indices, limit: float) -> Values:
        return self._costs[client, self._sites[sites]]

    def of_site(self, site: int, clients: Indices, limit: float) -> Values:
        return self._costs[clients, self._sites[site]]


class _AlongEdges:
    """Trips, with their legs. One beyond the `limit` may be given as infinite."""

    def __init__(self, network: Network, centers: Spots, sites: Spots, travel: str) -> None:
        plain, self._arrival, _ = ported(network, travel)
        n, ends = len(plain.weight), outward(plain, travel)
        self._out, self._back = adjacency(n, *ends, plain.oneway), adjacency(n, ends[1], ends[0], plain.oneway)
        self._length, self._leg = frozen(plain.length), np.zeros(n) if network.leg is None else network.leg
        self._centers = seeds_of(plain, at_junctions(network, centers), False, travel)
        seeds, site = seeds_of(plain, at_junctions(network, sites), False, travel)
        # A site has one way out or two: its first seed and its last.
        each = np.arange(len(sites.vertex))
        both = np.array([np.searchsorted(site, each), np.searchsorted(site, each, "right") - 1])
        self._exit, self._way = seeds.vertex[both], seeds.distance[both]
        self._found, self._heap = Nearest(np.full(n, math.inf), places(n)), heap_for(n, plain.length)
        self._reached, self._size = places(n), 0

    def without(self, center: int) -> Values:
        """By vertex, the trip with the other centers alone."""
        seeds, owner = self._centers
        others = planted(len(self._reached), Seeds(seeds.vertex[owner != center], seeds.distance[owner != center]))
        return dijkstra(self._out, self._length, others).distance[self._arrival] + self._leg[: len(self._arrival)]

    def of_client(self, client: int, sites: Indices, limit: float) -> Values:
        distance = self._search(self._back, int(self._arrival[client]), limit)
        return (distance[self._exit[:, sites]] + self._way[:, sites]).min(axis=0) + self._leg[client]

    def of_site(self, site: int, clients: Indices, limit: float) -> Values:
        ways = set(zip(self._exit[:, site].tolist(), self._way[:, site].tolist(), strict=True))
        trips = [self._search(self._out, vertex, limit)[self._arrival[clients]] + way for vertex, way in ways]
        return np.min(trips, axis=0) + self._leg[clients]

    def _search(self, graph: Adjacency, start: int, limit: float) -> Values:
        self._found.distance[self._reached[: self._size]] = math.inf
        self._size = _ball(graph, self._length, start, float(limit), self._found, self._heap, self._reached)
        return self._found.distance


@kernel
def _ball(
    graph: Adjacency, length: Values, start: int, limit: float, found: Nearest, heap: Heap, reached: Places
) -> int:
    reached[0], found.distance[start] = start, 0.0
    return flood(graph, length, found, heap, limit, reached, wide(0), wide(1))
