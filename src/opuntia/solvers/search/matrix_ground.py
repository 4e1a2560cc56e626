"""A matrix as the search sees it."""

from __future__ import annotations

import copy
from collections.abc import Iterator

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Nearest, nearest_column
from opuntia.base.outcome import JUST_BELOW, Placement, at_sites
from opuntia.base.watch import Watch
from opuntia.solvers.search.ground import Balanced, Demand, Plan, Points
from opuntia.solvers.setcover.sets import Sets

_CHUNK = 2**19  # trips that are compared at once
_DENSE = 1e-4  # costs that lie as close as this are not worth a look at the rest of the matrix
_ROUNDING = 1 + 2.0**-50  # so that a trip is within the reach that its own cost gives


class MatrixGround:
    """New centers may go to the columns `sites`, and there are some already at `existing`.

    A client is `away` from its `home`, the nearest of the sites, and `built` from the nearest existing center.
    """

    def __init__(self, costs: Values, weight: Values, sites: Places, existing: Places, watch: Watch) -> None:
        self.size, self.factor, self.watch, self.stats = len(weight), 0, watch, dict[str, int]()
        self.fringe = 0
        self.costs, self.weight, self._clients = costs, weight, np.flatnonzero(weight).astype(np.int32)
        self._allowed = np.zeros(costs.shape[1], np.bool_)
        self._allowed[sites] = True
        self.sites, self.built = sites, nearest_column(costs, existing).distance
        self.away, nearest = nearest_column(costs, sites)
        self.home = np.append(sites, np.int32(-1))[nearest]
        self.worst, self.floor = self._worst(self.away)
        self.ceiling = 2 * float(weight.max()) * max(float(row.max(where=row < np.inf, initial=0)) for row in costs)

    def twin(self, watch: Watch) -> MatrixGround:
        twin = copy.copy(self)
        twin.watch = watch
        return twin

    def demand(self, cost: float) -> Demand:
        need = np.divide(cost * _ROUNDING, self.weight, where=self.weight > 0, out=np.full(self.size, np.inf))
        return Demand(cost, 0, np.flatnonzero(self.built > need).astype(np.int32), need)

    def serving(self, demand: Demand, clients: Places) -> tuple[Points, Sets]:
        width = len(self._allowed)
        sizes, members = [np.zeros(1, np.int64)], [places(0)]
        for start in range(0, len(clients), step := _CHUNK // width + 1):
            some = clients[start : start + step]
            pairs = np.flatnonzero((self.costs[some] <= demand.need[some, None]) & self._allowed)
            sizes.append(np.diff(np.searchsorted(pairs, width * np.arange(len(some) + 1))))
            members.append(pairs.astype(np.int32) % np.int32(width))
        served = Sets(np.cumsum(np.concatenate(sizes)), np.concatenate(members))
        self.watch.spend(looks=2 * len(clients) * width, reads=len(served.member))
        return _at(np.arange(width)), served

    def nearest(self, points: Points) -> Nearest:
        self.watch.spend(looks=5 * self.size * len(points.vertex))
        return nearest_column(self.costs, points.vertex)

    def apart(self, demand: Demand, most: int) -> Places:
        taken, picked = np.zeros(len(self._allowed), np.bool_), []
        for client in self._hardest_first(demand).tolist():
            serves = (self.costs[client] <= demand.need[client]) & self._allowed
            self.watch.spend(looks=4_000 + len(taken))
            if not (serves & taken).any():
                taken |= serves
                picked.append(client)
                if len(picked) > most:
                    break
        return np.array(picked, np.int32)

    def balanced(self, points: Points, demand: Demand, k: int) -> Iterator[Balanced]:
        """A round would read the whole matrix, and a cover costs less."""
        return iter(())

    def beside(self, clients: Places) -> Points:
        return _at(self.home[clients])

    def greedy(self, demand: Demand, most: int) -> Points:
        left, picked = self._hardest_first(demand), list[int]()
        while len(left) and len(picked) <= most:
            picked.append(left[0])
            left = left[1:][self.costs[left[1:], self.home[left[0]]] > demand.need[left[1:]]]
            self.watch.spend(calls=1, looks=10 * len(left))
        return self.beside(np.array(picked, np.int32))

    def plan(self, points: Points, demand: Demand, serves: bool) -> Plan:
        sites = np.unique(points.vertex)
        return Plan(self._worst(self.nearest(points).distance)[1], len(sites), points, at_sites(sites))

    def next_cost(self, cost: float) -> float:
        least = self.ceiling if cost else 0.0
        for start in range(0, self.size, step := _CHUNK // len(self._allowed) + 1):
            self.watch.check()
            some = self._clients[start : start + step]
            paid = self.weight[some, None] * self.costs[some]
            least = min(least, float(paid.min(where=paid >= cost * JUST_BELOW, initial=np.inf)))
            self.watch.spend(looks=3 * paid.size)
            if least <= cost * (1 + _DENSE):
                return cost
        return least

    def only(self, clients: Places) -> MatrixGround:
        twin = copy.copy(self)
        twin._clients = clients
        return twin

    def trips(self, placement: Placement) -> Values:
        return np.minimum(self.nearest(_at(~placement.anchor)).distance, self.built)

    def least_trips(self) -> Values:
        return np.minimum(self.away, self.built)

    def _hardest_first(self, demand: Demand) -> Places:
        waiting = demand.waiting
        return waiting[np.argsort(demand.need[waiting] - self.away[waiting], kind="stable")]

    def _worst(self, trip: Values) -> tuple[int, float]:
        """The client who pays most, and what."""
        paid = self.weight[self._clients] * np.minimum(trip, self.built)[self._clients]
        return (int(self._clients[paid.argmax()]), float(paid.max())) if len(paid) else (0, 0.0)


def _at(sites: Values) -> Points:
    return Points(sites.astype(np.int32), np.full(len(sites), -1, np.int32), np.zeros(len(sites)))
