"""Who is served by which center."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, is_exact
from opuntia.base.distances import Seeds, dijkstra, nearest_column, planted
from opuntia.base.numbers import Number, as_fraction, as_integers
from opuntia.base.shares import within
from opuntia.locating import Spots, outward, seeds_of, spots_of
from opuntia.location import Location
from opuntia.matrix import Matrix
from opuntia.network import Network


class Load(NamedTuple):
    """What one center serves: how many clients, their total weight, and the farthest one with its distance."""

    clients: int
    weight: Number
    farthest: Any
    distance: Number


class Assignment(Mapping[Any, tuple[Location | None, Number]]):
    """Maps each vertex id to its nearest center and the distance to it.

    The arrays `center` and `distance` say the same in the order of `network.ids`. `center` counts through
    `solution.centers + solution.existing`, and is -1 where none can be reached. Of equally near centers, the first
    in that order wins. With a share, `mean`, `longest` and `loads` count only the clients within the cost.
    """

    _share: float | None = None  # for the pickles that lack it

    def __init__(
        self,
        network: Network | Matrix,
        locations: Sequence[Location],
        center: Places,
        distance: Values,
        *,
        share: float | None = None,
    ) -> None:
        self._network, self._locations, self._share = network, locations, share
        self.center, self.distance = center, distance

    def __getitem__(self, vertex: Any) -> tuple[Location | None, Number]:
        place = int(self._network.ids.find([vertex])[0])
        if place < 0:
            raise KeyError(vertex)
        center = self.center[place]
        return self._locations[center] if center >= 0 else None, self.distance.item(place)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._network.ids)

    def __len__(self) -> int:
        return len(self.center)

    def __repr__(self) -> str:
        return f"<Assignment of {len(self):,} vertices to {len(self._locations):,} centers>"

    @cached_property
    def cost(self) -> Number:
        """The largest weight × distance of a client; with a share, the distance within which that share lies."""
        return self._paid.item(self._paid.argmax()) if len(self._paid) else self._zero

    @cached_property
    def worst(self) -> tuple[Any, ...]:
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
        """In the order of `network.ids`, which are the clients that a share leaves out."""
        marks = self._network.weight > 0
        marks[self._clients] = False
        return marks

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
        if self._share is None:
            return clients
        distance = self.distance[clients]
        return clients[distance <= within(distance, self._network.weight[clients], self._share) * (1 + 1e-9)]

    @property
    def _total(self) -> Number:
        return self._weight.sum(keepdims=True).item()

    @cached_property
    def _weight(self) -> Values:
        if not is_exact(self.distance):
            return self._network.weight[self._clients]
        weight, scale = as_integers(self._network.weight, self._network._exact_weight)
        return weight[self._clients] if scale == 1 else weight[self._clients] * Fraction(1, scale)

    @cached_property
    def _paid(self) -> Values:
        return (self._weight if self._share is None else 1) * self.distance[self._clients]


def assign(
    network: Network | Matrix, locations: Sequence[Location], exact: bool, travel: str, share: float | None
) -> Assignment:
    spots = spots_of(network, locations, "center")
    if isinstance(network, Matrix):
        return Assignment(network, locations, *_from_matrix(network, spots.vertex, exact), share=share)
    return Assignment(network, locations, *_along_edges(network, spots, exact, travel), share=share)


def _from_matrix(matrix: Matrix, sites: Places, exact: bool) -> tuple[Places, Values]:
    distance, center = nearest_column(matrix.costs, sites)
    if exact:
        distance = np.array([trip if trip == math.inf else as_fraction(trip) for trip in distance.tolist()], object)
    return center, distance


def _along_edges(network: Network, spots: Spots, exact: bool, travel: str) -> tuple[Places, Values]:
    graph = adjacency(len(network.weight), *outward(network, travel), network.oneway)
    seeds, center = seeds_of(network, spots, exact, travel)
    length = network.length
    if exact:
        length, scale = _common_scale(network, spots)
        # Offsets may have too many denominators to share one. On a grid this fine, rounding them keeps order and ties.
        given, seeds = seeds.distance, Seeds(seeds.vertex, seeds.distance * scale // 1)
    distance, seed = dijkstra(graph, length, planted(len(network.weight), seeds))
    if exact:
        reached = seed >= 0
        distance[~reached] = math.inf
        walked = distance[reached] - seeds.distance[seed[reached]]
        distance[reached] = given[seed[reached]] + walked * Fraction(1, scale)
    return np.append(center, np.int32(-1))[seed], distance


def _common_scale(network: Network, spots: Spots) -> tuple[Values, int]:
    length, scale = as_integers(network.length, network._exact_length)
    finer = max((offset.denominator for offset in spots.exact_offsets()), default=1) ** 2
    return length * finer, scale * finer
