"""Spend a budget of steps on the mean trip: swaps and restarts where there are few sites, linear rounds where many."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values, greatest_product
from opuntia.base.distances import Nearest, or_built
from opuntia.base.outcome import Placement
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.problem import at_vertices
from opuntia.solvers.polish.interchange import improved
from opuntia.solvers.polish.terrains import NetworkTerrain, Terrain
from opuntia.solvers.polish.walk import walked

_ROUNDING = 1 + 1e-11  # by which a cost that is worked out again may come out higher


class _Tuning(NamedTuple):
    round: int = 60  # the steps that a walk takes for each vertex
    most_rounds: int = 12  # of walks in a row
    worthwhile: float = 0.9995  # of the total trip: a round that leaves more is the last
    samples: int = 3  # tables of some sites, where one of all is too dear


TUNING = _Tuning()


class Polishing:
    """`placement` only ever gets better. `origin` says of each center which it was at the start, or -1 if it moved.

    A client pays `weight` times its `trip`, and counts `mass` times in the mean. Only if centers may `slide` do
    they stop inside edges where they were not before.
    """

    def __init__(
        self,
        terrain: Terrain,
        weight: Values,
        mass: Values,
        placement: Placement,
        cost: float,
        slide: bool,
        found: Nearest | None = None,
    ) -> None:
        self._terrain, self._weight, self._mass, self._slide, self._cost = terrain, weight, mass, slide, cost
        self._clients = np.flatnonzero(weight > 0)
        self.placement, self.origin = placement, np.arange(len(placement.anchor))
        self.found, self.trip, self.paid, self._total = self._score(self.placement, found)
        self._limit = max(cost * _ROUNDING, self.paid)

    def fill(self, k: int) -> None:
        """Add centers up to k, while any shortens a trip: where most is to be gained, and at first one to a center."""
        clients, terrain = self._clients, self._terrain
        while (room := k - len(self.origin)) > 0:
            gain = (self._mass[clients] * (self.trip - np.broadcast_to(terrain.away, len(self._mass))[clients])).clip(0)
            order = clients[np.argsort(-gain, kind="stable")[: np.count_nonzero(gain)]]
            leaders = np.sort(np.unique(self.found.seed[order], return_index=True)[1])
            wanted = np.append(order[leaders], np.delete(order, leaders))[: max(len(self.origin) // 2, 1)]
            at = terrain.stance(self.placement)
            sites = np.setdiff1d(terrain.home(wanted[:room]), at.vertex[at.edge < 0])
            more = self.placement.joined(terrain.placed(at_vertices(sites, self._mass)))
            if not len(sites) or not self._offer(more, np.append(self.origin, np.full(len(sites), -1))):
                return

    def run(self, steps: float, watch: Watch, tables: dict[bytes, Values]) -> None:
        """`tables` keeps the table of all sites from one placement to the next."""
        if not len(self.origin) or not len(self._clients):
            return
        terrain, clients, rng = self._terrain, self._clients, np.random.default_rng(0)
        most = terrain.affordable(steps, len(clients))
        if most > 2 * len(self.origin) and (most >= len(terrain.sites) or clients.tobytes() in tables):
            if clients.tobytes() not in tables:
                tables.clear()
                tables[clients.tobytes()] = terrain.table(terrain.sites, clients, watch)
            self._walk(steps / 8, watch)
            self._swap(terrain.sites, tables[clients.tobytes()], steps, watch)
        else:
            passes = int(min(TUNING.samples, most // (4 * len(self.origin))))
            for _ in range(passes):
                self._walk(steps / 8, watch)
                sites = self._sample(int(most // passes), rng)
                self._swap(sites, terrain.table(sites, clients, watch), steps / 2 / passes, watch)
        self._walk(steps, watch)

    def _sample(self, count: int, rng: np.random.Generator) -> Values:
        """The centers' own vertices, sites near them, and sites where much weight has far to go."""
        at = self._terrain.stance(self.placement)
        own = np.union1d(at.vertex, at.other)
        half, luck = (count - len(own)) // 2, rng.exponential(size=len(self._clients))
        near = np.argsort(self.trip**2 * luck, kind="stable")[:half]
        far = np.argsort(-self._mass[self._clients] * self.trip / luck, kind="stable")[:half]
        sites = self._terrain.home(self._clients[np.append(near, far)])
        return np.union1d(own, np.intersect1d(sites, self._terrain.sites))

    def _swap(self, sites: Values, trips: Values, steps: float, watch: Watch) -> None:
        """Entries are shares of today's total trip, and a client out of reach costs twice all of that."""
        at, clients = self._terrain.stance(self.placement), self._clients
        if not self._total:
            return
        inside = np.flatnonzero(at.edge >= 0)
        ends = [trips[np.searchsorted(sites, vertex[inside])] for vertex in (at.vertex, at.other)]
        between = np.minimum(ends[0] + at.distance[inside, None], ends[1] + at.rest[inside, None])
        built = self._terrain.built[clients] if len(self._terrain.built) else np.full(len(clients), np.inf)
        table = np.vstack([trips, between, built])
        beyond = table > self._limit / self._weight[clients]
        with np.errstate(over="ignore", invalid="ignore"):
            table *= self._mass[clients] / self._total
        table[beyond | ~(table < 2)] = 2
        table[len(sites) : -1] *= 1 + 1e-9  # so that a vertex wins a tie
        before = np.searchsorted(sites, at.vertex).astype(np.int32)
        before[inside] = len(sites) + np.arange(len(inside))
        after = improved(table[:-1], table[-1], before, int(steps), watch)
        places = at_vertices(sites, self._mass).joined(at.take(inside))
        origin = np.full(len(places.edge), -1)
        origin[before] = self.origin
        self._offer(self._terrain.placed(places.take(after)), origin[after])

    def _walk(self, steps: float, watch: Watch) -> None:
        terrain = self._terrain
        if not isinstance(terrain, NetworkTerrain):
            return
        for _ in range(min(math.ceil(steps / (TUNING.round * len(self._mass))), TUNING.most_rounds)):
            watch.check()
            mass, before = self._mass.copy(), self._total
            with np.errstate(divide="ignore", over="ignore"):
                slack = self._cost / self._weight if self._cost else np.where(self._weight > 0, 0, np.inf)
            if len(terrain.built):
                mass[terrain.built <= self.found.distance], slack[terrain.built <= slack] = 0, np.inf
            site, at = terrain.problem.cactus.site, terrain.stance(self.placement)
            moved = terrain.placed(walked(terrain.edges, site, at, self.found, mass, slack, self._slide))
            stays = np.logical_and.reduce([new == old for new, old in zip(moved, self.placement, strict=True)])
            has_moved = not stays.all() and self._offer(moved, np.where(stays, self.origin, -1))
            if not has_moved or self._total > TUNING.worthwhile * before:
                return

    def _offer(self, placement: Placement, origin: Values) -> bool:
        """Every placement is scored from scratch before it is kept."""
        found, trip, paid, total = self._score(placement)
        if is_better := paid <= self._limit and total <= self._total * (1 + 1e-13):
            self.placement, self.origin = placement, origin
            self.found, self.trip, self.paid, self._total = found, trip, paid, total
        return is_better

    def _score(self, placement: Placement, found: Nearest | None = None) -> tuple[Nearest, Values, float, float]:
        found = found or self._terrain.nearest(placement)
        trip, weight, mass = or_built(found.distance, self._terrain.built), self._weight, self._mass
        if len(self._clients) < len(trip):
            trip, weight, mass = trip[self._clients], weight[self._clients], mass[self._clients]
        return found, trip, greatest_product(weight, trip)[1], float(np.einsum("i,i", mass, trip))
