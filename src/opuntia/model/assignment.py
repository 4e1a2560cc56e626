"""Who is served by which center."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, is_exact
from opuntia.base.distances import Seeds, dijkstra, from_own, nearest_column, planted, ranked
from opuntia.base.numbers import Number, as_fraction, as_integers
from opuntia.base.shares import REACHED, absent_weight, people_of, within
from opuntia.model.locating import Spots, outward, seeds_of, spots_of
from opuntia.model.location import Id, Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.ports import at_junctions, ported
from opuntia.model.question import Question

_DUST = 1e-10  # of a client, that rounding may leave without a center


class Load(NamedTuple):
    """What one center serves: how many clients, their total weight, and the farthest one with its distance."""

    clients: int
    weight: Number
    farthest: Id
    distance: Number


class Flows(NamedTuple):
    """So many `people` of a `client`, by its place in `network.ids`, go to a `center`."""

    client: Places
    center: Places
    people: Values


class _Journeys(NamedTuple):
    """That `part` of a client makes that trip. Without parts, each is whole. Those with no center go to -1."""

    client: Values
    center: Places
    trip: Values
    part: Values | None = None

    def where(self, is_kept: NDArray[np.bool_]) -> _Journeys:
        return _Journeys(*(None if values is None else values[is_kept] for values in self))  # type: ignore[arg-type]

    def of(self, weight: Values) -> Values:
        return weight[self.client] if self.part is None else weight[self.client] * self.part


class Assignment(Mapping[Id, tuple[Location | None, Number]]):
    """Maps each vertex id to its nearest center and the distance to it.

    The arrays `center` and `distance` say the same in the order of `network.ids`. `center` counts through
    `solution.centers + solution.existing`, and is -1 where none can be reached. Of equally near centers, the first
    in that order wins. With a share or `within`, `mean`, `longest` and `loads` count only the clients who are served.
    With capacities a client's center need not be its nearest, and `displaced` is the weight of those whose is not.
    A split client's center is the one that takes most of it. With `backup`, it is the nearest once so many are out.
    """

    # For the pickles that lack them.
    _share: float | None = None
    _within: float | None = None
    _nearest: Values | None = None
    _split: _Journeys | None = None
    _counts_people = False

    def __init__(
        self,
        network: Network | Matrix,
        locations: Sequence[Location],
        center: Places,
        distance: Values,
        *,
        share: float | None = None,
        within: float | None = None,
        nearest: Values | None = None,
    ) -> None:
        self._network, self._locations, self._share, self._within = network, locations, share, within
        self.center, self.distance, self._nearest = center, distance, nearest

    def __getitem__(self, vertex: Id) -> tuple[Location | None, Number]:
        place = int(self._network.ids.find([vertex])[0])
        if place < 0:
            raise KeyError(vertex)
        center = self.center[place]
        return self._locations[center] if center >= 0 else None, self.distance.item(place)

    def __iter__(self) -> Iterator[Id]:
        return iter(self._network.ids)

    def __len__(self) -> int:
        return len(self.center)

    def __repr__(self) -> str:
        return f"<Assignment of {len(self):,} vertices to {len(self._locations):,} centers>"

    @cached_property
    def cost(self) -> Number:
        """The largest weight × distance of a client. With a share, `within` or capacities, the longest trip served."""
        if self._share is not None and self._limit == math.inf:
            return math.inf
        return self._paid.item(self._paid.argmax()) if len(self._paid) else self._zero

    @cached_property
    def worst(self) -> tuple[Id, ...]:
        """The ids of the clients that pay the cost; without `exact`, to within 1e-9 of it."""
        least = self.cost if is_exact(self.distance) else self.cost * (1 - 1e-9)
        return tuple(self._network.ids.take(np.unique(self._served.client[self._paid >= least])))

    @cached_property
    def mean(self) -> Number:
        """The mean trip, by weight."""
        weight, distance = self._weight, self._served.trip
        return (weight * distance).sum(keepdims=True).item() / self._total if len(weight) else self._zero

    @cached_property
    def longest(self) -> Number:
        """The longest trip of a client, whatever it weighs."""
        return self._served.trip.max(keepdims=True).item() if len(self._served.trip) else self._zero

    @cached_property
    def farthest(self) -> float:
        """The longest trip of anyone, served or not. It is infinite if someone has no center."""
        return float(self._journeys.trip.max(initial=0))

    @cached_property
    def served(self) -> float:
        """The weight that is served."""
        return float(self._served.of(self._network.weight).sum())

    @cached_property
    def left_out(self) -> NDArray[np.bool_]:
        """In the order of `network.ids`, the clients of whom a share or `within` leaves out any."""
        marks = np.zeros(len(self.center), np.bool_)
        marks[self._journeys.client[~self._is_served]] = True
        return marks

    @cached_property
    def unplaced(self) -> Values:
        """In the order of `network.ids`, the people who have no center: none in reach, or none with room."""
        lost = self._journeys.where(self._journeys.center < 0)
        return np.bincount(lost.client, lost.of(people_of(self._network)), len(self.center))

    @cached_property
    def flows(self) -> Flows:
        """Of all who have a center."""
        placed = self._journeys.where(self._journeys.center >= 0)
        return Flows(placed.client.astype(np.int32), placed.center, placed.of(people_of(self._network)).astype(float))

    @cached_property
    def displaced(self) -> float:
        """The weight that goes to a center that is not its nearest."""
        if self._nearest is None:
            return 0.0
        every = self._journeys
        is_displaced = (every.trip > self._nearest[every.client] * REACHED) & (every.center >= 0)
        return float(every.of(people_of(self._network))[is_displaced].sum())

    @cached_property
    def loads(self) -> tuple[Load, ...]:
        """One `Load` for each of `solution.centers + solution.existing`."""
        count, (clients, center, distance, _) = len(self._locations), self._served
        weight, longest = (np.full(count, self._zero, distance.dtype) for _ in range(2))
        np.add.at(weight, center, self._weight)
        np.maximum.at(longest, center, distance)
        ends = np.flatnonzero(distance == longest[center])[::-1]
        farthest = np.zeros(count, np.int64)
        farthest[center[ends]] = clients[ends]
        served = np.bincount(center, minlength=count).tolist()
        rows = zip(served, weight.tolist(), self._network.ids.take(farthest), longest.tolist(), strict=True)
        return tuple(Load(n, total, vertex if n else None, away) for n, total, vertex, away in rows)

    @property
    def _zero(self) -> Number:
        return Fraction(0) if is_exact(self.distance) else 0.0

    @cached_property
    def _journeys(self) -> _Journeys:
        if self._split is not None:
            return self._split
        clients = np.flatnonzero(self._network.weight)
        return _Journeys(clients, self.center[clients], self.distance[clients])

    @cached_property
    def _is_served(self) -> NDArray[np.bool_]:
        if self._share is None and self._within is None:
            return np.ones(len(self._journeys.client), np.bool_)
        return (self._journeys.trip <= self._limit * REACHED) & (self._journeys.center >= 0)

    @cached_property
    def _served(self) -> _Journeys:
        return self._journeys if self._is_served.all() else self._journeys.where(self._is_served)

    @cached_property
    def _limit(self) -> float:
        """The longest trip that a share or `within` counts as served."""
        if self._share is None:
            return math.inf if self._within is None else self._within
        every = self._journeys
        return within(every.trip, every.of(self._network.weight), self._share, absent_weight(self._network))

    @property
    def _total(self) -> Number:
        return self._weight.sum(keepdims=True).item()

    @cached_property
    def _weight(self) -> Values:
        """How many people each of those who are served stands for."""
        if not is_exact(self.distance):
            return self._served.of(people_of(self._network))
        weight, scale = as_integers(people_of(self._network), self._network._exact_weight)
        return self._served.of(weight) if scale == 1 else self._served.of(weight) * Fraction(1, scale)

    @cached_property
    def _paid(self) -> Values:
        is_distance = self._counts_people or any(
            given is not None for given in (self._share, self._within, self._nearest, self._network._people)
        )
        return self._served.trip * (1 if is_distance else self._weight)


def assign(
    network: Network | Matrix,
    locations: Sequence[Location],
    exact: bool,
    travel: str,
    asked: Question = Question(),  # noqa: B008
    assigned: Places | Flows | None = None,
) -> Assignment:
    """Each vertex goes to its nearest center, unless it is a client that is `assigned`.

    That is the center of each vertex, or -1 for none; or, where clients are split, their flows.
    """
    measure = _from_matrix(network, exact) if isinstance(network, Matrix) else _along_edges(network, exact, travel)
    center, distance = measure(spots := spots_of(network, locations, "center"), asked.backup + 1)
    found = Assignment(network, locations, center, distance, share=asked.share, within=asked.within)
    found._counts_people = asked.counts_people
    if assigned is None:
        return found
    every, found._nearest = _journeys_of(assigned, people_of(network)), distance.copy()
    is_nearest = (every.center == center[every.client]) & (every.center >= 0)
    every.trip[is_nearest] = distance[every.client[is_nearest]]
    further = np.flatnonzero(~is_nearest & (every.center >= 0))
    if isinstance(network, Network) and not exact:
        every.trip[further] = _trips_to(network, spots, travel, every.client[further], every.center[further])
    else:
        for other in np.unique(every.center[further]).tolist():
            own = further[every.center[further] == other]
            every.trip[own] = measure(spots_of(network, [locations[other]], "center"), 1)[1][every.client[own]]
    last = slice(None) if every.part is None else np.argsort(every.part * (every.center >= 0))
    center[every.client[last]], distance[every.client[last]] = every.center[last], every.trip[last]
    found._split = None if every.part is None else every
    return found


def _journeys_of(assigned: Places | Flows, people: Values) -> _Journeys:
    """Their trips are still to be measured."""
    if not isinstance(assigned, Flows):
        clients = np.flatnonzero(people)
        return _Journeys(clients, assigned[clients], np.full(len(clients), np.inf))
    rest = people - np.bincount(assigned.client, assigned.people, len(people))
    lost = np.flatnonzero(rest > _DUST * people)
    client, center = (
        np.append(assigned.client, lost).astype(np.int64),
        np.append(assigned.center, np.full(len(lost), -1, np.int32)),
    )
    part = np.append(assigned.people, rest[lost]) / people[client]
    return _Journeys(client, center, np.full(len(client), np.inf), part)


# For each vertex, the nth nearest center and the trip.
_Measure = Callable[[Spots, int], tuple[Places, Values]]


def _from_matrix(matrix: Matrix, exact: bool) -> _Measure:
    def measure(spots: Spots, rank: int) -> tuple[Places, Values]:
        distance, center = nearest_column(matrix.costs, spots.vertex, rank)
        if exact:
            distance = np.array([trip if trip == math.inf else as_fraction(trip) for trip in distance.tolist()], object)
        return center, distance

    return measure


def _along_edges(network: Network, exact: bool, travel: str) -> _Measure:
    plain, arrival, _ = ported(network, travel)
    graph = adjacency(len(plain.weight), *outward(plain, travel), plain.oneway)

    def measure(spots: Spots, rank: int) -> tuple[Places, Values]:
        seeds, center = seeds_of(plain, at_junctions(network, spots), exact, travel)
        length = plain.length
        if exact:
            length, scale = _common_scale(plain, spots)
            # Offsets may have too many denominators to share one. On a grid this fine, rounding keeps order and ties.
            given, seeds = seeds.distance, Seeds(seeds.vertex, seeds.distance * scale // 1)
        if rank > 1:
            (distance, seed), center = (
                ranked(graph, length, seeds, center, rank),
                np.arange(len(spots.vertex), dtype=np.int32),
            )
        else:
            distance, seed = dijkstra(graph, length, planted(len(plain.weight), seeds))
        if exact:
            reached = seed >= 0
            distance[~reached] = math.inf
            walked = distance[reached] - seeds.distance[seed[reached]]
            distance[reached] = given[seed[reached]] + walked * Fraction(1, scale)
        if plain is not network:
            distance, seed = distance[arrival], seed[arrival]
        if network.leg is not None:
            distance += _exact_legs(network, network.leg) if exact else network.leg
        return np.append(center, np.int32(-1))[seed], distance

    return measure


def _trips_to(network: Network, spots: Spots, travel: str, client: Values, center: Places) -> Values:
    """Each of these clients' trip from its center."""
    plain, arrival, _ = ported(network, travel)
    graph = adjacency(len(plain.weight), *outward(plain, travel), plain.oneway)
    trip = from_own(
        graph, plain.length, *seeds_of(plain, at_junctions(network, spots), False, travel), arrival[client], center
    )
    return trip if network.leg is None else trip + network.leg[client]


def _exact_legs(network: Network, leg: Values) -> Values:
    whole, scale = as_integers(leg, network._exact_leg or {})
    return whole * Fraction(1, scale)


def _common_scale(network: Network, spots: Spots) -> tuple[Values, int]:
    length, scale = as_integers(network.length, network._exact_length)
    finer = max((offset.denominator for offset in spots.exact_offsets()), default=1) ** 2
    return length * finer, scale * finer
