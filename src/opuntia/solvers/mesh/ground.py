"""A meshed core as the search sees it: at each cost, the sweep folds the fringe into needs at the core's vertices."""

from __future__ import annotations

import copy
from collections.abc import Iterator

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.distances import Nearest, or_built
from opuntia.base.outcome import TOLERANCE, Placement
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.placement import locate
from opuntia.solvers.cactus.problem import beyond_all, cost_of, floor, served_by
from opuntia.solvers.cactus.sweep import Sweeper
from opuntia.solvers.mesh import balance, packing
from opuntia.solvers.mesh.balls import Grower
from opuntia.solvers.mesh.candidates import Finder
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.mesh.tighten import Tightened, joined_placement
from opuntia.solvers.search.ground import Balanced, Demand, Plan, Points
from opuntia.solvers.setcover.sets import Sets


class MeshGround:
    """A `Ground`."""

    def __init__(self, mesh: Mesh, watch: Watch) -> None:
        problem, self.mesh, self.size, self.watch = mesh.problem, mesh, mesh.size, watch
        self.floor, self.ceiling = float(floor(problem.cactus)[1]), beyond_all(problem)
        self.factor = 0 if mesh.oneway.any() else 3 if mesh.site.any() else 2
        self.fringe, self.stats = mesh.first, dict[str, int]()
        self._sweeper, self._grower, self._finder = Sweeper(problem.cactus), Grower(mesh, watch), Finder(mesh)

    def twin(self, watch: Watch) -> MeshGround:
        return MeshGround(self.mesh, watch)

    def demand(self, cost: float) -> Demand:
        """This sweep and the one of `plan` both run just above the cost, so that they break a tie there alike."""
        mesh = self.mesh
        count, state = self._sweeper.on_numbers(cost * (1 + mesh.noise))
        need, have = state.need[mesh.first :].copy(), mesh.spread(state.have[mesh.first :]).distance
        self.watch.spend(folds=len(state.need), settles=int(np.count_nonzero(have < np.inf)))
        return Demand(cost, count, np.flatnonzero(have > need).astype(np.int32), need)

    def serving(self, demand: Demand, clients: Places) -> tuple[Points, Sets]:
        balls, grown = self._grower.balls(clients, demand.need)
        points, served, read = self._finder.candidates(balls, clients, demand.need)
        reads = (1 + self.mesh.anywhere) * (read + 4 * len(self.mesh.length))
        self.watch.spend(settles=grown, reads=reads, sorts=self._finder.events)
        return points, served

    def nearest(self, points: Points) -> Nearest:
        self.watch.spend(settles=self.size)
        distance, seed = self.mesh.nearest(points)
        return Nearest(distance, seed // 2)

    def apart(self, demand: Demand, most: int) -> Places:
        self.watch.spend(settles=2 * self.size)
        return packing.apart(self.mesh, demand, most)

    def beside(self, clients: Places) -> Points:
        return self.mesh.at_vertices(clients)

    def greedy(self, demand: Demand, most: int) -> Points:
        self.watch.spend(settles=2 * self.size)
        return self.beside(packing.unserved_in_turn(self.mesh, demand, most))

    def balanced(self, points: Points, demand: Demand, k: int) -> Iterator[Balanced]:
        for found in balance.balanced(self.mesh, points, demand, k):
            self.watch.spend(settles=balance.SEARCHES * self.size, folds=2 * balance.SEARCHES * self.size)
            yield found

    def plan(self, points: Points, demand: Demand, serves: bool) -> Plan:
        """The cost is always worked out again from the network. A closed form only rounds it."""
        mesh, problem, cost = self.mesh, self.mesh.problem, demand.cost
        swept = self._sweeper.on_lines(cost * (1 + mesh.noise))
        self.watch.spend(folds=3 * len(problem.cactus.weight), settles=3 * self.size)
        if serves:
            tightened = Tightened(mesh, points, swept, cost)
            placement, cost = tightened.placement(tightened.cost), tightened.cost
        else:
            rest = mesh.seeds(points).distance[1::2]
            placement = joined_placement(mesh, locate(problem, swept.centers, cost), points, points.distance, rest)
        paid = float(cost_of(problem, placement))
        if serves and paid > cost * (1 + TOLERANCE):
            # At a tie between very unequal weights, rounding can put a center on the wrong side of the heavier.
            placement = tightened.placement(cost * (1 + TOLERANCE / 3))
            paid = float(cost_of(problem, placement))
        is_closed_form = serves and abs(paid - cost) <= cost * TOLERANCE
        return Plan(cost if is_closed_form else paid, len(placement.anchor), points, placement)

    def next_cost(self, cost: float) -> float:
        return cost

    def only(self, clients: Places) -> MeshGround:
        mesh, weight = copy.copy(self.mesh), np.zeros(self.size)
        weight[clients] = 1
        mesh.problem = mesh.problem._replace(cactus=mesh.problem.cactus._replace(weight=weight))
        return MeshGround(mesh, self.watch)

    def trips(self, placement: Placement) -> Values:
        self.watch.spend(settles=self.size)
        return or_built(served_by(self.mesh.problem, placement).distance, self.mesh.problem.cactus.built)

    def least_trips(self) -> Values:
        return or_built(self.mesh.site, self.mesh.problem.cactus.built)
