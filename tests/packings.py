"""Small questions with capacities, and their answers by enumeration in fractions."""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache, partial
from itertools import combinations

import networks
import numpy as np
import pytest
from oracle import exactly

FITS = 1 + Fraction(5, 10**13)
NEAR = 1 + Fraction(1, 10**9)


def key(oracle, place):
    if isinstance(place, int) or place.vertex is not None:
        return place if isinstance(place, int) else place.vertex
    (source, target, length), offset = oracle.edges[place.edge], exactly(place.offset)
    return source if offset == 0 else target if offset == length else (place.edge, offset)


class Packings:
    """`oracle` gives the trips. `capacity` is a number, or a mapping from place to number."""

    def __init__(self, oracle, capacity):
        self.oracle, self.clients, self.key = oracle, oracle.clients, partial(key, oracle)
        self.places = {self.key(place): place for place in [*oracle.existing, *oracle.sites]}
        self.built = list(dict.fromkeys(map(self.key, oracle.existing)))
        self.free = [site for site in self.places if site not in self.built]
        given = (
            capacity.items() if isinstance(capacity, dict) else ((place, capacity) for place in self.places.values())
        )
        self.room = {self.key(place): math.inf if room == math.inf else exactly(room) for place, room in given}
        self.trip = {(v, s): oracle.distance(v, place) for v in self.clients for s, place in self.places.items()}
        self.costs = sorted({0, *self.trip.values()} - {math.inf})
        self.fewest = cache(self._fewest)

    def fits(self, sites, cost):
        clients = sorted(self.clients, key=lambda v: sum(self.trip[v, s] <= cost for s in sites))

        @cache
        def rest(done, left):
            if done == len(clients):
                return True
            v, weight = clients[done], self.oracle.mass[clients[done]]
            takers = (i for i, s in enumerate(sites) if self.trip[v, s] <= cost and left[i] >= weight)
            return any(rest(done + 1, (*left[:i], left[i] - weight, *left[i + 1 :])) for i in takers)

        return rest(0, tuple(self.room[s] * FITS for s in sites))

    def _fewest(self, cost):
        if not self.fits([*self.built, *self.free], cost):
            return math.inf
        chosen = (new for k in range(len(self.free) + 1) for new in combinations(self.free, k))
        return next(len(new) for new in chosen if self.fits([*self.built, *new], cost))

    def optimum(self, k):
        return self._least(lambda cost: self.fewest(cost) <= k)

    def cost_of(self, centers):
        return self._least(lambda cost: self.fits([*self.built, *map(self.key, centers)], cost))

    def _least(self, is_enough):
        place = bisect_left(self.costs, True, key=is_enough)
        return self.costs[place] if place < len(self.costs) else None

    def check(self, found):
        """The answer is what it says."""
        sites, center = [self.key(at) for at in found.centers + found.existing], found.assignment.center
        assert len(found.centers) <= found.k and len(set(sites)) == len(sites)
        assert [float(self.room[s]) for s in sites] == list(found.capacities)
        for number, site in enumerate(sites):
            assert sum(self.oracle.mass[v] for v in self.clients if center[v] == number) <= self.room[site] * FITS
        longest = max((self.trip[v, sites[center[v]]] for v in self.clients), default=0)
        assert found.cost == pytest.approx(longest, rel=1e-9, abs=0)


def question(kind, seed, **more):
    """A network or matrix, the options, the enumeration, and a k for which room is short."""
    network, asked, oracle, rng = networks.question(kind, seed, 7, **more)
    asked["existing"] = oracle.existing = list({key(oracle, at): at for at in asked["existing"]}.values())
    k, weights = rng.randint(1, 3), network.weight
    usual = max(weights.max(), weights.sum() / (k + len(oracle.existing)))

    def room(factors):
        return float(f"{usual * rng.choice(factors):.3g}")

    places = {key(oracle, at): at for at in [*oracle.sites, *oracle.existing]}.values()
    capacity = (
        room([1, 1.1, 1.4])
        if seed % 2
        else {at: room([0, 0.5, 1, 1, 1.2, 2, math.inf][: 6 + (usual > 0)]) for at in places}
    )
    return network, asked | {"capacity": capacity}, Packings(oracle, capacity), k


def points(n, seed, heaviest=20):
    """The trips between points in a square, and their weights."""
    rng = np.random.default_rng(seed)
    xy = rng.integers(0, 100, (n, 2))
    return np.hypot(*(xy[:, None] - xy).T).round(), rng.integers(1, heaviest + 1, n).astype(float)
