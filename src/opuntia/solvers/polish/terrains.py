"""What polishing needs of a network or a matrix."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from opuntia.base.adjacency import Adjacency, adjacency
from opuntia.base.arrays import Places, Values
from opuntia.base.aside import aside
from opuntia.base.distances import Nearest, from_each, nearest_column
from opuntia.base.outcome import Placement, at_sites
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.problem import Problem, Stance, at_vertices, placed, served_by, stance_of
from opuntia.solvers.polish.walk import Edges, edges_of

_SLICE = 10**8  # steps between two looks at the clock


class NetworkTerrain:
    """Clients and sites are the vertices of a layout. Each is `away` from its `home`, the nearest site."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self.problem, cactus = problem, problem.cactus
        self.built, self.away = cactus.built, cactus.site if len(cactus.site) else 0.0
        self._size, self._threads = len(cactus.weight), threads
        self._search = 45 * self._size + 6 * len(problem.core_length) + 30_000  # steps
        self._edges = aside(lambda: edges_of(problem), self._size, threads)

    @property
    def edges(self) -> Edges:
        return self._edges()

    @cached_property
    def sites(self) -> Values:
        return np.flatnonzero(np.broadcast_to(self.away, self._size) == 0)

    def home(self, clients: Values) -> Values:
        problem = self.problem
        return problem.layout.place[problem.nearest_site[clients]] if len(problem.nearest_site) else clients

    def placed(self, at: Stance) -> Placement:
        return placed(self.problem, at)

    def stance(self, placement: Placement) -> Stance:
        return stance_of(self.problem, placement)

    def nearest(self, placement: Placement) -> Nearest:
        return served_by(self.problem, placement)

    def affordable(self, steps: float, clients: int) -> float:
        """How many sites a table may have."""
        return np.inf if clients * self._search <= steps else steps // self._search

    def table(self, sites: Values, clients: Values, watch: Watch) -> Values:
        """A row for each site, by searches from whichever are fewer."""
        if len(clients) < len(sites):
            return self._between(self._graphs[1], clients, sites, watch).T.copy()
        return self._between(self._graphs[0], sites, clients, watch)

    @cached_property
    def _graphs(self) -> tuple[Adjacency, Adjacency]:
        tail, head, _, _, oneway, _ = self.edges
        return adjacency(self._size, tail, head, oneway), adjacency(self._size, head, tail, oneway)

    def _between(self, graph: Adjacency, sources: Values, targets: Values, watch: Watch) -> Values:
        def rows(some: Values) -> Values:
            watch.check()
            return from_each(graph, self.edges.length, some.astype(np.int32), targets.astype(np.int32))

        table = []
        for some in np.array_split(sources, 1 + len(sources) * self._search // _SLICE):
            later = aside(partial(rows, some[len(some) // 2 :]), len(some) * self._search // 50, self._threads)
            table += [rows(some[: len(some) // 2]), later()]
        return np.vstack(table)


class MatrixTerrain:
    """Clients are rows, and a center's vertex is its column."""

    def __init__(self, costs: Values, sites: Places, built: Values, home: Places, away: Values) -> None:
        self._costs, self.sites, self.built, self._home, self.away = costs, sites, built, home, away

    def home(self, clients: Values) -> Values:
        return self._home[clients]

    def placed(self, at: Stance) -> Placement:
        return at_sites(at.vertex)

    def stance(self, placement: Placement) -> Stance:
        return at_vertices(~placement.anchor, placement.distance)

    def nearest(self, placement: Placement) -> Nearest:
        return nearest_column(self._costs, ~placement.anchor)

    def affordable(self, steps: float, clients: int) -> float:
        return min(steps // 30, 3_000_000) // clients

    def table(self, sites: Values, clients: Values, watch: Watch) -> Values:
        return self._costs.T[np.ix_(sites, clients)].copy()


Terrain = NetworkTerrain | MatrixTerrain
