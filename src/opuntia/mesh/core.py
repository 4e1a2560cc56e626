"""The meshed core, and what the fringe asks of it at one cost."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, frozen
from opuntia.base.distances import Nearest, Seeds, dijkstra, planted
from opuntia.cactus.model import core_start
from opuntia.cactus.problem import Problem, noise
from opuntia.cactus.sweep import Sweeper, Swept


class Points(NamedTuple):
    """Point i is on the core's `edge[i]`, `distance[i]` from its source `vertex[i]`; or, for edge -1, at the vertex.

    With candidate sites it is the site nearest to the vertex, `distance[i]` away.
    """

    vertex: Places
    edge: Places
    distance: Values

    def take(self, which: Any) -> Points:
        return Points(self.vertex[which], self.edge[which], self.distance[which])


class Fold(NamedTuple):
    """The fringe takes `centers`, and leaves each of the core's vertices in `waiting` with a `need`."""

    centers: int
    waiting: Places
    need: Values


class Mesh:
    """A problem with a meshed core. Vertices and edges are counted within the core."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.first = core_start(problem.cactus)
        self.size = len(problem.cactus.weight) - self.first
        self.source, self.target, self.edge = problem.layout.core
        self.length = frozen(problem.core_length)
        self.site = problem.cactus.site[self.first :]
        self.graph = adjacency(self.size, self.source, self.target)
        self.noise = noise(problem.cactus)
        self._sweeper = Sweeper(problem.cactus)

    def fold_lines(self, cost: float) -> Swept:
        """The sweep of `fold`, on lines. Both run just above the cost, so that they break a tie there alike."""
        return self._sweeper.on_lines(cost * (1 + self.noise))

    def fold(self, cost: float) -> Fold:
        count, state = self._sweeper.on_numbers(cost * (1 + self.noise))
        need = state.need[self.first :].copy()
        have = self.spread(state.have[self.first :]).distance
        return Fold(count, np.flatnonzero(have > need).astype(np.int32), need)

    def spread(self, have: Values) -> Nearest:
        """Carry the fringe's and the existing centers across the core. A seed is the vertex that they come from."""
        seed = np.where(have < np.inf, np.arange(self.size, dtype=np.int32), np.int32(-1))
        return dijkstra(self.graph, self.length, Nearest(have.copy(), seed))

    def at_vertices(self, vertex: Places) -> Points:
        distance = self.site[vertex] if len(self.site) else np.zeros(len(vertex))
        return Points(vertex.astype(np.int32), np.full(len(vertex), -1, np.int32), distance)

    def seeds(self, points: Points) -> Seeds:
        """Seed 2i measures from point i by way of its vertex, and seed 2i + 1 by way of its edge's other end."""
        inside = points.edge >= 0
        other = np.where(inside, self.target[points.edge], points.vertex)
        rest = np.where(inside, self.length[points.edge] - points.distance, points.distance)
        return Seeds(np.column_stack([points.vertex, other]).ravel(), np.column_stack([points.distance, rest]).ravel())

    def nearest(self, points: Points) -> Nearest:
        return dijkstra(self.graph, self.length, planted(self.size, self.seeds(points)))
