"""The user's sites with their capacities and prices, checked and numbered."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

import numpy as np

from opuntia.base import wording
from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.numbers import common_unit
from opuntia.base.shares import people_of
from opuntia.base.wording import grouped, some_of
from opuntia.errors import InputError
from opuntia.model.locating import Spots, buildable_vertices, locations_of, outward, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import BySite, is_amount
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.plain import Plain
from opuntia.solvers.trips.matrix import MatrixTrips
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.network import NetworkTrips

FITS = 1 + 5e-13  # a sum may exceed its limit by what rounding adds
NOWHERE = Spots(places(0), places(0), [])


class Sites:
    """The first `built` sites are the existing centers. Client i is the user's `clients[i]`, with `people[i]`."""

    def __init__(self, network: Network | Matrix, built: Spots, listed: Spots | None, options: Options) -> None:
        if listed is None:
            is_site = buildable_vertices(network) if isinstance(network, Network) else np.ones(len(network.sites))
            listed = Spots(np.flatnonzero(is_site).astype(np.int32), places(0), [])
        self.network, self.built, self._inside = network, len(built.vertex), dict[tuple[int, float], int]()
        self._given = Spots(
            np.append(built.vertex, listed.vertex), np.append(built.edge, listed.edge), [*built.offset, *listed.offset]
        )
        keys = self._keys(self._given)
        is_first = np.zeros(len(keys), np.bool_)
        is_first[np.unique(keys, return_index=True)[1]] = True
        self._kept = np.flatnonzero(is_first | (np.arange(len(keys)) < self.built))
        self._key = keys[self._kept]
        if options.capacity is not None and not is_first[: self.built].all():
            raise InputError(
                f"The center {_name(self.locations([int(is_first.argmin())])[0])!r} is listed twice, and with "
                "capacities a site takes one center. List it once, with the capacity of both."
            )
        self.capacity, self.price = self._by_site(options.capacity, "capacity"), self._by_site(options.price, "price")
        self.clients = np.flatnonzero(people_of(network)).astype(np.int32)
        self.people = people_of(network)[self.clients].astype(float)
        self.trips = trips_between(network, self._spots(self._kept), self.clients, options.direction)

    def __len__(self) -> int:
        return len(self._kept)

    def locations(self, sites: Sequence[int] | Values) -> tuple[Location, ...]:
        return locations_of(self.network, self._spots(self._kept[np.asarray(sites, np.int64)]))

    def find(self, spots: Spots) -> Places:
        """The site at each, or -1."""
        keys, order = self._keys(spots), np.argsort(self._key, kind="stable")
        if not len(order):
            return np.full(len(keys), -1, np.int32)
        found = order[np.searchsorted(self._key[order], keys).clip(max=len(order) - 1)]
        return np.where(self._key[found] == keys, found, -1).astype(np.int32)

    def counted(self, weight: float) -> str:
        """In the input's own word, such as people or demand."""
        return wording.amount(weight, self.network._counts, grouped)

    def client(self, number: int) -> Hashable:
        return self.network.ids[int(self.clients[number])]

    def room(self, split: bool) -> Values:
        """Room that no sum of whole clients can use would only weaken the bounds."""
        people, room = self.people, np.minimum(self.capacity, 2 * self.people.sum())
        is_whole = not (people % 1).any()
        if not split and len(people) and (unit := common_unit(people)):
            return np.minimum(room * FITS, room * FITS * (1 + 1e-14) // unit * unit * (1 if is_whole else FITS))
        return room if is_whole and not (room % 1).any() else room * FITS

    def as_asked(self, given: BySite | None, values: Values, first: int = 0) -> BySite | None:
        """A number, or one for each site's `Location` from the `first` on."""
        if not hasattr(given, "items"):
            return None if given is None else float(given)  # type: ignore[arg-type]
        return dict(zip(self.locations(np.arange(first, len(self))), values[first:].tolist(), strict=True))

    def _spots(self, which: Indices) -> Spots:
        given = self._given
        inside = (np.cumsum(given.vertex < 0) - 1)[which][given.vertex[which] < 0]
        return Spots(given.vertex[which], given.edge[inside], [given.offset[at] for at in inside.tolist()])

    def _keys(self, spots: Spots) -> Indices:
        """A vertex, or a number below 0 for each place inside an edge. An edge's very end is the vertex there."""
        network, keys = self.network, spots.vertex.astype(np.int64)

        def on_edge(edge: int, offset: float) -> int:
            assert isinstance(network, Network)
            if 0 < offset < network.length[edge]:
                return self._inside.setdefault((edge, offset), ~len(self._inside))
            return int(network.target[edge] if offset else network.source[edge])

        keys[keys < 0] = list(map(on_edge, spots.edge.tolist(), map(float, spots.offset)))
        return keys

    def _by_site(self, given: object, what: str) -> Values:
        """Existing centers have no price."""
        first = self.built if what == "price" else 0
        values = np.where(np.arange(len(self)) < first, 0.0, np.nan)
        if not hasattr(given, "items"):
            meaning = "the most weight that a center takes" if what == "capacity" else "what a new center costs"
            remedy = f"{meaning}, as a number that is 0 or more, or a mapping from site to number"
            return np.nan_to_num(values, nan=0.0 if given is None else _amount(given, what, remedy), posinf=np.inf)
        items = list(given.items())
        amounts = [_amount(value, f"The {what} of {_name(at)!r}", "a number that is 0 or more") for at, value in items]
        found = self.find(spots_of(self.network, [at for at, _ in items], "site")).tolist()
        for site, amount, (at, _) in zip(found, amounts, items, strict=True):
            if site >= first:
                if values[site] == values[site] != amount:
                    two = "capacities" if what == "capacity" else "prices"
                    raise InputError(f"The site {_name(at)!r} has two {two}. Give it one.")
                values[site] = amount
        if len(lacking := np.flatnonzero(np.isnan(values))):
            raise InputError(
                f"No {what} is given for {some_of([_name(at) for at in self.locations(lacking[:5])], len(lacking))}. "
                f"Give one for every site{' and every existing center' * (what == 'capacity')}, or list only the sites "
                "that have one (sites= in Python)."
            )
        return values


def _name(place: Hashable) -> Hashable:
    return place.vertex if isinstance(place, Location) and place.vertex is not None else place


def _amount(value: object, what: str, remedy: str) -> float:
    if not is_amount(value) or ("price" in what[:9] and not float(value) < 1e150):  # type: ignore[arg-type]
        raise InputError(f"{what} is {value.item() if isinstance(value, np.generic) else value!r}. Give {remedy}.")
    return float(value) if value < 1e300 else math.inf  # type: ignore[operator, arg-type]


def trips_between(network: Network | Matrix, sites: Spots, clients: Places, travel: str) -> Trips:
    """`clients` are places in `network.ids`."""
    if isinstance(network, Matrix):
        return MatrixTrips.of(network.costs, clients, sites.vertex)
    plain = Plain(network, travel, sites, NOWHERE)
    assert plain.listed is not None
    n, ends, oneway = len(plain.network.weight), outward(plain.network, travel), plain.network.oneway
    graph = adjacency(n, *ends, oneway)
    back = graph if oneway is None else adjacency(n, ends[1], ends[0], oneway)
    return NetworkTrips(graph, back, plain.network.length, plain.arrival[clients].astype(np.int32), plain.listed)
