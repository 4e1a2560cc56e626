"""What a plan is worth once one center moves, for every site: the neighbourhood of vertex substitution.

For a sum this is the fast interchange: a site's gain with no center gone, put right for the clients
of the one that goes. For the worst trip, one search back from a client gives its term for every site, and the clients
at the rim rule most sites out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.shares import REACHED
from opuntia.base.watch import Watch
from opuntia.solvers.trips.dense import at_places, by_site, rectangle
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.table import Block

_ROUND = 16  # searches from clients, after which those from the sites that are left may be fewer


class _Moves:
    """The last `count` sites of `trips` are the centers. A move that leaves a trip beyond `longest` is ruled out."""

    def __init__(self, trips: Trips, count: int, weight: Values, longest: float, watch: Watch) -> None:
        self._trips, self._weight, self._longest, self._watch = trips, weight, longest, watch
        centers = np.arange(len(trips.sites) - count, len(trips.sites), dtype=np.int32)
        (self._first, self._owner), self._second = (
            trips.nearest(centers, watch),
            trips.nearest(centers, watch, 2).distance,
        )

    def _without(self, center: int) -> Values:
        return np.where(self._owner == center, self._second, self._first)


class WorstMoves(_Moves):
    @property
    def value(self) -> float:
        return float((self._weight * self._first).max(initial=0))

    def values(self, center: int, sites: Indices, most: float) -> tuple[Indices, Values]:
        """Those of `sites` at which `center` keeps the cost within `most`, and the cost at each."""
        trips, others, costs = self._trips, self._without(center), np.zeros(len(sites))
        with np.errstate(over="ignore"):  # a longer trip is no use: the others are nearer, or it costs too much
            reach = np.minimum(np.minimum(others, most / self._weight), self._longest) * REACHED
        paid = self._paid(slice(None), others)
        # Those who pay most now lie at the rim on all sides, so they rule out the most.
        clients, ruled_out = np.argsort(-self._weight * self._first, kind="stable").astype(np.int32), _ROUND
        while len(clients) and len(sites) and (ruled_out >= _ROUND or len(clients) <= len(sites)):
            batch, clients, before = clients[:_ROUND], clients[_ROUND:], len(sites)
            for block in trips.blocks(list(batch[:, None]), reach, self._watch):
                trip = np.minimum(at_places(block, trips.sites[sites], trips.places)[0], others[block.clients])
                costs = np.maximum(costs, self._paid(block.clients, trip))
                sites, costs = sites[costs <= most], costs[costs <= most]
            clients, ruled_out = clients[paid[clients] > costs.min(initial=math.inf)], before - len(sites)
        rest, done = trips._replace(clients=trips.clients[clients]), 0
        for some, rows in by_site(rest, sites.astype(np.int32), reach[clients], self._watch) if len(clients) else ():
            own, done = costs[done : done + len(some)], done + len(some)
            np.maximum(own, self._paid(clients, np.minimum(rows, others[clients])).max(axis=1), out=own)
        return sites[costs <= most], costs[costs <= most]

    def _paid(self, clients: Places | slice, trip: Values) -> Values:
        return np.where(trip > self._longest, np.inf, self._weight[clients] * trip)


class SumMoves(_Moves):
    """The value is the sum of weight × trip; or with `within`, minus the weight that is served."""

    def __init__(
        self, trips: Trips, count: int, weight: Values, longest: float, watch: Watch, within: float | None = None
    ) -> None:
        super().__init__(trips, count, weight, min(longest, 1e300) if within is None else longest, watch)
        self._within, everyone = within, np.arange(len(weight), dtype=np.int32)
        self._added = np.zeros((2, trips.places))
        for block in self._blocks(everyone, self._first):
            self._added[:, block.columns] += self._change(block, self._first)

    def values(self, center: int, sites: Indices, most: float) -> tuple[Indices, Values]:
        """Those of `sites` at which `center` keeps the value within `most`, and the value at each."""
        others, change = self._without(center), self._added.copy()
        for block in self._blocks(np.flatnonzero(self._owner == center).astype(np.int32), others):
            change[:, block.columns] += self._change(block, others) - self._change(block, self._first)
        base = self._sums(slice(None), others[:, None])
        values, breaches = base + change[:, self._trips.sites[sites]]
        values[np.abs(values) < 1e-13 * abs(base[0, 0])] = 0  # all that is left of a sum that cancels
        is_kept = (breaches == 0) & (values <= most)
        return sites[is_kept], values[is_kept]

    def _blocks(self, clients: Places, now: Values) -> Iterator[Block]:
        """With the trips that could do better than those they have `now`."""
        reach = np.minimum(now, self._longest)
        if self._within is not None:
            reach = np.where(now > self._longest, max(self._longest, self._within), self._within)
            clients = clients[now[clients] > min(self._within, self._longest)]
        return self._trips.blocks(self._trips.groups(clients, reach, self._watch), reach, self._watch)

    def _change(self, block: Block, now: Values) -> Values:
        own = now[block.clients, None]
        return self._sums(block.clients, np.minimum(rectangle(block), own)) - self._sums(block.clients, own)

    def _sums(self, clients: Places | slice, trips: Values) -> Values:
        """For each column of trips: the value, and how many are too long. Those add nothing, lest it be infinite."""
        terms, far = trips if self._within is None else -1.0 * (trips <= self._within), np.zeros(trips.shape[1])
        if trips.max(initial=0) > self._longest:
            is_far = trips > self._longest
            terms, far = np.where(is_far, 0, terms) if self._within is None else terms, is_far.sum(axis=0)
        return np.stack([np.einsum("i,ij->j", self._weight[clients], terms), far])
