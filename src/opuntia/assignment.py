"""Who is served by which center."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, is_exact
from opuntia.base.distances import Seeds, dijkstra, planted
from opuntia.base.numbers import Number, as_integers
from opuntia.locating import Spots, seeds_of, spots_of
from opuntia.location import Location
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
    in that order wins.
    """

    def __init__(self, network: Network, locations: Sequence[Location], center: Places, distance: Values) -> None:
        self._network, self._locations = network, locations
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
        """The largest weight × distance of a client."""
        return self._paid.item(self._paid.argmax()) if len(self._paid) else self._zero

    @cached_property
    def worst(self) -> tuple[Any, ...]:
        """The ids of the clients that pay the cost; without `exact`, to within 1e-9 of it."""
        least = self.cost if is_exact(self.distance) else self.cost * (1 - 1e-9)
        return tuple(self._network.ids.take(self._clients[self._paid >= least]))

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
        return np.flatnonzero(self._network.weight)

    @cached_property
    def _weight(self) -> Values:
        if not is_exact(self.distance):
            return self._network.weight[self._clients]
        weight, scale = as_integers(self._network.weight, self._network._exact_weight)
        return weight[self._clients] if scale == 1 else weight[self._clients] * Fraction(1, scale)

    @cached_property
    def _paid(self) -> Values:
        return self._weight * self.distance[self._clients]


def assign(network: Network, locations: Sequence[Location], exact: bool) -> Assignment:
    spots = spots_of(network, locations, "center")
    graph = adjacency(len(network.weight), network.source, network.target)
    seeds, center = seeds_of(network, spots, exact)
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
    return Assignment(network, locations, np.append(center, np.int32(-1))[seed], distance)


def _common_scale(network: Network, spots: Spots) -> tuple[Values, int]:
    length, scale = as_integers(network.length, network._exact_length)
    finer = max((offset.denominator for offset in spots.exact_offsets()), default=1) ** 2
    return length * finer, scale * finer
