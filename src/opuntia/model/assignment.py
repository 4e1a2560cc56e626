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
from opuntia.base.distances import Seeds, dijkstra, nearest_column, planted
from opuntia.base.numbers import Number, as_fraction, as_integers
from opuntia.base.shares import REACHED, absent_weight, people_of, within
from opuntia.model.locating import Spots, outward, seeds_of, spots_of
from opuntia.model.location import Id, Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.ports import at_junctions, ported


class Load(NamedTuple):
    """What one center serves: how many clients, their total weight, and the farthest one with its distance."""

    clients: int
    weight: Number
    farthest: Id
    distance: Number


class Assignment(Mapping[Id, tuple[Location | None, Number]]):
    """Maps each vertex id to its nearest center and the distance to it.

    The arrays `center` and `distance` say the same in the order of `network.ids`. `center` counts through
    `solution.centers + solution.existing`, and is -1 where none can be reached. Of equally near centers, the first
    in that order wins. With a share or `within`, `mean`, `longest` and `loads` count only the clients who are served.
    With capacities a client's center need not be its nearest, and `displaced` is the weight of those whose is not.
    """

    # For the pickles that lack them.
    _share: float | None = None
    _within: float | None = None
    _nearest: Values | None = None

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
        return tuple(self._network.ids.take(self._clients[self._paid >= least]))

    @cached_property
    def mean(self) -> Number:
        """The mean trip, by weight."""
        weight, distance = self._weight, self.distance[self._clients]
        return (weight * distance).sum(keepdims=True).item() / self._total if len(weight) else self._zero

    @cached_property
    def longest(self) -> Number:
        """The longest trip of a client, whatever it weighs."""
        return self.distance[self._clients].max(keepdims=True).item() if len(self._clients) else self._zero

    @cached_property
    def left_out(self) -> NDArray[np.bool_]:
        """In the order of `network.ids`, which are the clients that a share or `within` leaves out."""
        marks = self._network.weight > 0
        marks[self._clients] = False
        return marks

    @cached_property
    def displaced(self) -> float:
        """The weight that does not go to its nearest center."""
        if self._nearest is None:
            return 0.0
        return float(people_of(self._network)[self.distance > self._nearest * REACHED].sum())

    @cached_property
    def loads(self) -> tuple[Load, ...]:
        """One `Load` for each of `solution.centers + solution.existing`."""
        count, center, distance = len(self._locations), self.center[self._clients], self.distance[self._clients]
        weight, longest = (np.full(count, self._zero, distance.dtype) for _ in range(2))
        np.add.at(weight, center, self._weight)
        np.maximum.at(longest, center, distance)
        ends = np.flatnonzero(distance == longest[center])[::-1]
        farthest = np.zeros(count, np.int64)
        farthest[center[ends]] = self._clients[ends]
        served = np.bincount(center, minlength=count).tolist()
        rows = zip(served, weight.tolist(), self._network.ids.take(farthest), longest.tolist(), strict=True)
        return tuple(Load(n, total, vertex if n else None, away) for n, total, vertex, away in rows)

    @property
    def _zero(self) -> Number:
        return Fraction(0) if is_exact(self.distance) else 0.0

    @cached_property
    def _clients(self) -> Values:
        """Those who are served."""
        clients = np.flatnonzero(self._network.weight)
        if self._share is None and self._within is None:
            return clients
        return clients[(self.distance[clients] <= self._limit * REACHED) & (self.center[clients] >= 0)]

    @cached_property
    def _limit(self) -> float:
        """The longest trip that a share or `within` counts as served."""
        if self._share is None:
            return math.inf if self._within is None else self._within
        weight = self._network.weight
        return within(self.distance[weight > 0], weight[weight > 0], self._share, absent_weight(self._network))

    @property
    def _total(self) -> Number:
        return self._weight.sum(keepdims=True).item()

    @cached_property
    def _weight(self) -> Values:
        """How many people each of those who are served stands for."""
        if not is_exact(self.distance):
            return people_of(self._network)[self._clients]
        weight, scale = as_integers(people_of(self._network), self._network._exact_weight)
        return weight[self._clients] if scale == 1 else weight[self._clients] * Fraction(1, scale)

    @cached_property
    def _paid(self) -> Values:
        is_distance = any(
            given is not None for given in (self._share, self._within, self._nearest, self._network._people)
        )
        return self.distance[self._clients] * (1 if is_distance else self._weight)


def assign(
    network: Network | Matrix,
    locations: Sequence[Location],
    exact: bool,
    travel: str,
    share: float | None = None,
    within: float | None = None,
    assigned: Places | None = None,
) -> Assignment:
    """Each vertex goes to its nearest center, unless it is a client that is `assigned` to another."""
    measure = _from_matrix(network, exact) if isinstance(network, Matrix) else _along_edges(network, exact, travel)
    center, distance = measure(spots_of(network, locations, "center"))
    if assigned is None:
        return Assignment(network, locations, center, distance, share=share, within=within)
    nearest, is_moved = distance.copy(), (assigned != center) & (network.weight > 0)
    for other in np.unique(assigned[is_moved]).tolist():
        own = is_moved & (assigned == other)
        center[own], distance[own] = other, measure(spots_of(network, [locations[other]], "center"))[1][own]
    return Assignment(network, locations, center, distance, nearest=nearest)


_Measure = Callable[[Spots], tuple[Places, Values]]  # for each vertex, the nearest of some centers and the trip


def _from_matrix(matrix: Matrix, exact: bool) -> _Measure:
    def measure(spots: Spots) -> tuple[Places, Values]:
        distance, center = nearest_column(matrix.costs, spots.vertex)
        if exact:
            distance = np.array([trip if trip == math.inf else as_fraction(trip) for trip in distance.tolist()], object)
        return center, distance

    return measure


def _along_edges(network: Network, exact: bool, travel: str) -> _Measure:
    plain, arrival, _ = ported(network, travel)
    graph = adjacency(len(plain.weight), *outward(plain, travel), plain.oneway)

    def measure(spots: Spots) -> tuple[Places, Values]:
        seeds, center = seeds_of(plain, at_junctions(network, spots), exact, travel)
        length = plain.length
        if exact:
            length, scale = _common_scale(plain, spots)
            # Offsets may have too many denominators to share one. On a grid this fine, rounding keeps order and ties.
            given, seeds = seeds.distance, Seeds(seeds.vertex, seeds.distance * scale // 1)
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


def _exact_legs(network: Network, leg: Values) -> Values:
    whole, scale = as_integers(leg, network._exact_leg or {})
    return whole * Fraction(1, scale)


def _common_scale(network: Network, spots: Spots) -> tuple[Values, int]:
    length, scale = as_integers(network.length, network._exact_length)
    finer = max((offset.denominator for offset in spots.exact_offsets()), default=1) ** 2
    return length * finer, scale * finer
