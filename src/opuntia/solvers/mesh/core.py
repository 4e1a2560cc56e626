"""The meshed core, as arrays that never change."""

from __future__ import annotations

import numpy as np

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, frozen
from opuntia.base.distances import Nearest, Seeds, dijkstra, planted
from opuntia.solvers.cactus.model import core_start
from opuntia.solvers.cactus.precision import noise
from opuntia.solvers.cactus.problem import Problem
from opuntia.solvers.search.ground import Points


class Mesh:
    """A problem with a meshed core. Vertices and edges are counted within the core.

    `outward` has the arcs that lead away from a center, `inward` their opposites, and `around` both.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.first = core_start(problem.cactus)
        self.size = len(problem.cactus.weight) - self.first
        self.source, self.target, self.edge, self.oneway = problem.layout.core
        self.length = frozen(problem.core_length)
        self.is_open = problem.is_open(self.edge)
        self.anywhere = bool(self.is_open.any())  # there are places inside edges
        self.site = problem.cactus.site[self.first :] if len(problem.cactus.site) else np.zeros(self.size)
        self.outward = self.inward = self.around = adjacency(self.size, self.source, self.target)
        if self.oneway.any():
            self.outward = adjacency(self.size, self.source, self.target, self.oneway)
            self.inward = adjacency(self.size, self.target, self.source, self.oneway)
        self.noise = noise(problem.cactus)
        # A client with more slack than this at a vertex is served from all its edges and neighbours too.
        self.rim = np.zeros(self.size)
        np.maximum.at(self.rim, self.target, self.length + self.site[self.source])
        np.maximum.at(self.rim, self.source, np.where(self.oneway, np.inf, self.length + self.site[self.target]))

    def spread(self, have: Values) -> Nearest:
        """Carry the fringe's and the existing centers across the core. A seed is the vertex that they come from."""
        seed = np.where(have < np.inf, np.arange(self.size, dtype=np.int32), np.int32(-1))
        return dijkstra(self.outward, self.length, Nearest(have.copy(), seed))

    def at_vertices(self, vertex: Places) -> Points:
        return Points(vertex.astype(np.int32), np.full(len(vertex), -1, np.int32), self.site[vertex])

    def seeds(self, points: Points) -> Seeds:
        """Seed 2i measures from point i by way of its vertex, and seed 2i + 1 by way of its edge's other end."""
        inside = np.flatnonzero(points.edge >= 0)
        seeds = Seeds(np.repeat(points.vertex, 2), np.repeat(points.distance, 2))
        seeds.vertex[2 * inside + 1] = self.target[points.edge[inside]]
        seeds.distance[2 * inside + 1] = self.length[points.edge[inside]] - points.distance[inside]
        return seeds

    def nearest(self, points: Points) -> Nearest:
        return dijkstra(self.outward, self.length, planted(self.size, self.seeds(points)))
