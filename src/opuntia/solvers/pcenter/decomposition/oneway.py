"""A spanning tree with one-way edges: a need climbs only against them, and a center's reach along them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import kernel
from opuntia.solvers.cactus.cycle import Centers, State
from opuntia.solvers.cactus.sweep import OUT_OF_REACH
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.pcenter.decomposition.blocks import Part
from opuntia.solvers.pcenter.decomposition.subcactus import Subcactus


class _Bridges(NamedTuple):
    """Bridge v joins vertex v to its `top`. A length is infinite in a direction that is forbidden."""

    top: Places
    down: Values
    up: Values
    is_open: NDArray[np.bool_]
    site: Values  # by vertex


class OneWayTree(Subcactus):
    def __init__(self, mesh: Mesh, part: Part, kept: Values) -> None:
        super().__init__(mesh, part, kept)
        edge, length = self._edges[0], self.cactus.length
        oneway, rises = mesh.oneway[edge], mesh.source[edge] == self.vertex[:-1]
        down, up = np.where(oneway & rises, np.inf, length), np.where(oneway & ~rises, np.inf, length)
        self._bridges = _Bridges(self.cactus.top, down, up, mesh.is_open[edge] & ~oneway, mesh.site[self.vertex])
        self._placed = Centers(places(len(edge)), places(len(edge)) + 1, np.zeros(len(edge)))

    def _swept(self, need: Values, have: Values) -> tuple[int, State]:
        return _sweep(self._bridges, need, have, self._placed), State(need, have, np.inf)

    def _centers(self, spent: int) -> Centers:
        return Centers(*(array[:spent] for array in self._placed))


@kernel
def _sweep(bridges: _Bridges, need: Values, have: Values, centers: Centers) -> int:
    """As the paper's section 3.1."""
    count = 0
    for v in range(len(bridges.top)):
        top, near = bridges.top[v], have[v]
        if near > need[v]:
            if bridges.site[v] > need[v]:
                return OUT_OF_REACH
            slack = need[v] - bridges.down[v]
            if bridges.site[top] <= slack:
                need[top] = slack if slack < need[top] else need[top]
                continue
            near = -need[v] if bridges.is_open[v] else bridges.site[v]
            centers.block[count], centers.shift[count] = v, near if bridges.is_open[v] else 0.0
            count += 1
        if near + bridges.up[v] < have[top]:
            have[top] = near + bridges.up[v]
    return count
