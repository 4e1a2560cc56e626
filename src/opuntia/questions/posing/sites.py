"""The user's sites with their capacities, checked and turned into a problem."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Mapping

import numpy as np

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, places
from opuntia.base.numbers import common_unit, is_number
from opuntia.base.shares import people_of
from opuntia.base.watch import Watch
from opuntia.base.wording import some_of
from opuntia.errors import InputError
from opuntia.model.locating import Spots, buildable_vertices, locations_of, outward, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.plain import Plain
from opuntia.solvers.capacitated.problem import FITS, Packed, Problem
from opuntia.solvers.capacitated.trips import MatrixTrips, NetworkTrips, Trips
from opuntia.solvers.trips import matrix, nearby

_Key = int | tuple[int, float]  # a vertex, or an edge and an offset


class Sites:
    """Site i of `problem` is `locations[i]`, and its client i is the user's `clients[i]`."""

    def __init__(
        self, network: Network | Matrix, built: Spots, listed: Spots | None, options: Options, watch: Watch
    ) -> None:
        if listed is None:
            is_site = buildable_vertices(network) if isinstance(network, Network) else np.ones(len(network.sites))
            listed = Spots(np.flatnonzero(is_site).astype(np.int32), places(0), [])
        self.network, existing, keys = network, locations_of(network, built), _keys(network, built)
        if twice := [key for key, times in Counter(keys).items() if times > 1]:
            raise InputError(
                f"The center {_name(existing[keys.index(twice[0])])!r} is listed twice, and with capacities a "
                "site takes one center. List it once, with the capacity of both."
            )
        known = dict(zip(keys, existing, strict=True))
        for key, location in zip(_keys(network, listed), locations_of(network, listed), strict=True):
            known.setdefault(key, location)
        self.locations, self.capacity = tuple(known.values()), _capacities(network, options.capacity, known)
        self.clients = np.flatnonzero(people_of(network)).astype(np.int32)
        weight = people_of(network)[self.clients].astype(float)
        trips = _trips(network, spots_of(network, self.locations, "site"), self.clients, options.direction)
        self.problem = Problem(trips, weight, _room(self.capacity, weight), len(existing))
        if len(weight) and known:
            order = self.problem.in_order(watch)
            self.clients, trips = self.clients[order], trips._replace(clients=trips.clients[order])
            self.problem = self.problem._replace(trips=trips, weight=weight[order])

    def assigned(self, packed: Packed) -> tuple[Places, Places]:
        """The sites in the user's order, new ones first, and which of these each of the user's clients goes to."""
        order = np.lexsort((packed.sites, packed.sites < self.problem.built))
        center = np.full(len(self.network.weight), -1, np.int32)
        center[self.clients] = order.argsort()[packed.owner]
        return packed.sites[order], center

    def client(self, number: int) -> Hashable:
        return self.network.ids[int(self.clients[number])]


def _keys(network: Network | Matrix, spots: Spots) -> list[_Key]:
    """The very end of an edge is the same site as the vertex there."""

    def on_edge(edge: int, offset: float) -> _Key:
        assert isinstance(network, Network)
        if 0 < offset < network.length[edge]:
            return edge, offset
        return int(network.target[edge] if offset else network.source[edge])

    inside = map(on_edge, spots.edge.tolist(), map(float, spots.offset))
    return [vertex if vertex >= 0 else next(inside) for vertex in spots.vertex.tolist()]


def _name(place: Hashable) -> Hashable:
    return place.vertex if isinstance(place, Location) and place.vertex is not None else place


def _capacities(network: Network | Matrix, given: object, sites: Mapping[_Key, Location]) -> Values:
    if not hasattr(given, "items"):
        remedy = "the most weight that a center takes, as a number that is 0 or more, or a mapping from site to number"
        return np.full(len(sites), _amount(given, "capacity", remedy))
    items = list(given.items())
    amounts = [_amount(value, f"The capacity of {_name(at)!r}", "a number that is 0 or more") for at, value in items]
    found: dict[_Key, float] = {}
    for key, amount, (at, _) in zip(
        _keys(network, spots_of(network, [at for at, _ in items], "site")), amounts, items, strict=True
    ):
        if found.setdefault(key, amount) != amount:
            raise InputError(f"The site {_name(at)!r} has two capacities. Give it one.")
    if lacking := [_name(at) for key, at in sites.items() if key not in found]:
        raise InputError(
            f"No capacity is given for {some_of(lacking)}. Give one for every site and every existing center, or list "
            "only the sites that have one (sites= in Python)."
        )
    return np.array([found[key] for key in sites], float)


def _amount(value: object, what: str, remedy: str) -> float:
    if not is_number(value) or isinstance(value, bool) or value != value or value < 0:
        raise InputError(f"{what} is {value.item() if isinstance(value, np.generic) else value!r}. Give {remedy}.")
    return float(value) if value < 1e300 else math.inf


def _room(capacity: Values, weight: Values) -> Values:
    """Room that no sum of whole weights can use would only weaken the bounds."""
    room = np.minimum(capacity, 2 * weight.sum()) * FITS
    if len(weight) and (unit := common_unit(weight)):
        return np.minimum(room, room * (1 + 1e-14) // unit * unit * (FITS if (weight % 1).any() else 1))
    return room


def trips_between(network: Network | Matrix, sites: Spots, clients: Places, travel: str) -> nearby.Trips:
    """`clients` are places in `network.ids`."""
    found = _trips(network, sites, clients, travel)
    if isinstance(found, MatrixTrips):
        return matrix.MatrixTrips.of(*found)
    return nearby.NetworkTrips(*found)


def _trips(network: Network | Matrix, sites: Spots, clients: Places, travel: str) -> Trips:
    if isinstance(network, Matrix):
        return MatrixTrips(network.costs, clients, sites.vertex)
    plain = Plain(network, travel, sites, Spots(places(0), places(0), []))
    assert plain.listed is not None
    n, ends, oneway = len(plain.network.weight), outward(plain.network, travel), plain.network.oneway
    graph = adjacency(n, *ends, oneway)
    back = graph if oneway is None else adjacency(n, ends[1], ends[0], oneway)
    return NetworkTrips(graph, back, plain.network.length, plain.arrival[clients].astype(np.int32), plain.listed)
