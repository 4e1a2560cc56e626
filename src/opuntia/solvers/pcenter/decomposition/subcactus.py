"""The parts of a core in the sweep's terms: a cactus as it is, and a meshed block as a spanning tree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.solvers.cactus.cycle import Centers, State
from opuntia.solvers.cactus.layout import Core, lay_out
from opuntia.solvers.cactus.model import Cactus, of_vertices, opened
from opuntia.solvers.cactus.placement import walked
from opuntia.solvers.cactus.problem import Problem
from opuntia.solvers.cactus.sweep import Sweeper
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.pcenter.decomposition.blocks import Part
from opuntia.solvers.search.ground import Points


class Handed(NamedTuple):
    """What a part hands to its top, after placing `spent` centers. Its `need` is infinite if all in it are served."""

    spent: int
    need: float
    have: float

    @property
    def standing(self) -> tuple[int, float, float]:
        """The less, the better for all above: one more center at the top makes up for anything, and a center that
        has to come within `need` is nearer than `have`.
        """
        return self.spent, -self.need, self.have if self.need == np.inf else 0.0


class Subcactus:
    """The `kept` edges of a part, which form a cactus. `vertex` counts in the core, and ends with the top."""

    def __init__(self, mesh: Mesh, part: Part, kept: Values | slice = slice(None)) -> None:
        edges, size = part.edges[kept], len(part.vertices)
        length, top = mesh.length[edges], np.full(1, size - 1, np.int32)
        # A one-way edge may have no length, and must not be contracted.
        layout = lay_out(size, part.source[kept], part.target[kept], length + (length == 0), pinned=top)
        self._mesh, self._edges = mesh, (edges[layout.edge], edges[layout.closing_edge])
        self.vertex, (self.edge, self.closing_edge) = part.vertices[layout.vertex], map(mesh.edge.take, self._edges)
        lengths, none = (length[layout.edge], length[layout.closing_edge]), np.zeros(0)
        site = mesh.site[self.vertex] if len(mesh.problem.cactus.site) else none
        cactus = Cactus(layout.start, layout.top, 0, *lengths, np.zeros(size), site, none)
        self.cactus = opened(cactus, self.edge, self.closing_edge, mesh.problem.buildable)
        self._sweeper = Sweeper(self.cactus)

    def fold(self, need: Values, have: Values) -> Handed:
        """From what the core's vertices need and have. The top's own are left to the part above."""
        need, have = need[self.vertex], have[self.vertex]
        need[-1] = have[-1] = np.inf
        self._spent, (need, have, _) = self._swept(need, have)
        return Handed(self._spent, need.item(-1) if need[-1] < have[-1] else np.inf, have.item(-1))

    def points(self) -> Points:
        """The centers of the last fold."""
        mesh, at = self._mesh, walked(self.cactus, *self._edges, self._centers(self._spent), 1.0)
        points, inside = mesh.at_vertices(self.vertex[at.vertex])._replace(edge=at.edge), at.edge >= 0
        source = mesh.source[at.edge[inside]]
        points.distance[inside] = np.where(source == points.vertex[inside], at.distance[inside], at.rest[inside])
        points.vertex[inside] = source
        return points

    def _swept(self, need: Values, have: Values) -> tuple[int, State]:
        return self._sweeper.on_needs(need, have)

    def _centers(self, spent: int) -> Centers:
        return self._sweeper.centers(spent)


def joined(mesh: Mesh, subcacti: Sequence[Subcactus], roots: Places) -> Problem:
    """The fringe and the subcacti as one cactus.

    Sites and existing centers stay as near as they truly are, so a placement pays no more on the mesh than here.
    """
    problem, first = mesh.problem, mesh.first
    whole, layout, fringe = problem.cactus, problem.layout, int(problem.cactus.start[-1])
    inner = [sub.vertex[:-1] + first for sub in subcacti]
    order = np.concatenate([np.arange(fringe), *inner, np.arange(fringe, first), roots + first], dtype=np.int32)
    place = places(len(order))
    place[order] = np.arange(len(order))
    begins = np.cumsum([fringe, *map(len, inner)]).tolist()
    start = np.concatenate([whole.start, *(s.cactus.start[1:] + at for s, at in zip(subcacti, begins, strict=False))])
    top = place[np.concatenate([whole.top, *(s.vertex[s.cactus.top] + first for s in subcacti)])]
    cactus = of_vertices(whole, order)._replace(
        start=start,
        top=top,
        roots=whole.roots + len(roots),
        length=np.concatenate([whole.length, *(s.cactus.length for s in subcacti)]),
        closing=np.concatenate([whole.closing, *(s.cactus.closing for s in subcacti)]),
    )
    layout = layout._replace(
        start=start,
        top=top,
        roots=cactus.roots,
        edge=np.concatenate([layout.edge, *(s.edge for s in subcacti)]),
        closing_edge=np.concatenate([layout.closing_edge, *(s.closing_edge for s in subcacti)]),
        vertex=layout.vertex[order],
        place=place[layout.place],
        core=Core._make(array[:0] for array in layout.core),
    )
    sites, cactus = problem.nearest_site, opened(cactus, layout.edge, layout.closing_edge, problem.buildable)
    return Problem(
        layout, cactus, problem.length, np.zeros(0), sites[order] if len(sites) else sites, problem.buildable
    )
