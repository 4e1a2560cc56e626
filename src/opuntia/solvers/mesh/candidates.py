"""A finite dominating set (Minieka; Hooker, Garfinkel and Chen): the places worth trying, and whom they serve.

A place is worth trying unless one next to it serves more. That leaves few vertices, and inside an edge only the points
where one client's reach ends after another's has begun. Both are read off the rims of the balls.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import kernel
from opuntia.solvers.cactus.contract import components
from opuntia.solvers.mesh.balls import Balls
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.search.ground import Points
from opuntia.solvers.setcover.sets import Sets, grouped


class _Rows(NamedTuple):
    """The clients in question, and where the entries end that lie within the need of each."""

    client: Places
    need: Values
    end: Indices


class _Edges(NamedTuple):
    around: Adjacency
    source: Places
    length: Values
    is_open: NDArray[np.bool_]  # to centers inside it
    site: Values
    rim: Values


class _Rims(NamedTuple):
    """Side 2e of edge e is its source, and side 2e + 1 its target.

    A side is `needed` if it serves a client that the other does not. The client of event i is served from `side[i]`
    as far as `position[i]`, which is counted from the source, and not all along the edge.
    """

    needed: NDArray[np.bool_]
    side: Places
    position: Values


class Finder:
    """Remembers how much room its results took."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self.events, self._members = mesh, 0, 0
        is_open = ~mesh.oneway & mesh.is_open
        self._edges = _Edges(mesh.around, mesh.source, mesh.length, is_open, mesh.site, mesh.rim)

    def candidates(self, balls: Balls, clients: Places, need: Values) -> tuple[Points, Sets, int]:
        """The places, those that serve each client, and how many entries of the balls were read."""
        rows = _Rows(clients, need, np.zeros(len(clients), np.int64))
        rims = self._rims(balls, rows)
        inside, beaten = self._inside_edges(rims)
        points = Points(*map(np.append, self._mesh.at_vertices(self._best_vertices(rims, beaten)), inside))
        return points, self._serving(balls, rows, points), int((rows.end - balls.begin[clients]).sum())

    def _rims(self, balls: Balls, rows: _Rows) -> _Rims:
        while True:  # at most twice
            room, mesh = self.events + self.events // 2, self._mesh
            rims = _Rims(np.zeros(2 * len(mesh.length), np.bool_), places(room), np.zeros(room))
            self.events = _walk_rims(self._edges, balls, rows, np.full(mesh.size, -np.inf), rims)
            if self.events <= room:
                return _Rims(rims.needed, rims.side[: self.events], rims.position[: self.events])

    def _inside_edges(self, rims: _Rims) -> tuple[Points, Places]:
        """The points, and the vertices that serve less than one of them."""
        mesh = self._mesh
        # Floats of one sign sort as their bits do. Where a reach begins just as another ends, the two meet.
        order = np.argsort(rims.position.view(np.uint64) << np.uint64(1) | (rims.side & 1 == 0)).astype(np.int32)
        by_edge = grouped(rims.side[order] >> 1, order, len(mesh.length))
        side = rims.side[by_edge.member]
        peaks = np.flatnonzero((side[:-1] == side[1:] + 1) & (side[1:] & 1 == 0)) + 1
        edge = side[peaks] >> 1
        opens_rising, ends_falling = side[by_edge.start[edge]] & 1 == 1, side[by_edge.start[edge + 1] - 1] & 1 == 0
        beaten = np.append(mesh.source[edge[opens_rising]], mesh.target[edge[ends_falling]])
        return Points(mesh.source[edge], edge, rims.position[by_edge.member[peaks]]), beaten

    def _best_vertices(self, rims: _Rims, beaten: Places) -> Places:
        """One vertex of each plateau, where neighbours serve the same clients, unless one beside it serves more."""
        mesh = self._mesh
        at_source, at_target = rims.needed[0::2], rims.needed[1::2]
        level = ~(at_source | at_target)
        plateau, count = components(mesh.size, mesh.source[level], mesh.target[level])
        best = places(count)
        best[plateau] = np.arange(mesh.size)
        for lower in (beaten, mesh.source[at_target & ~at_source], mesh.target[at_source & ~at_target]):
            best[plateau[lower]] = -1
        return best[best >= 0]

    def _serving(self, balls: Balls, rows: _Rows, points: Points) -> Sets:
        mesh, inside = self._mesh, np.flatnonzero(points.edge >= 0).astype(np.int32)
        edge = points.edge[inside]
        ways = grouped(
            np.append(points.vertex, mesh.target[edge]),
            np.arange(len(points.edge) + len(edge), dtype=np.int32),
            mesh.size,
        )
        point = np.append(np.arange(len(points.edge), dtype=np.int32), inside)[ways.member]
        whole = np.append(points.distance, mesh.length[edge])[ways.member]
        part = np.append(np.zeros(len(points.edge)), points.distance[inside])[ways.member]
        while True:  # at most twice
            served = Sets(np.zeros(len(rows.client) + 1, np.int64), places(self._members + self._members // 2))
            seen = np.full(len(points.edge), -1, np.int32)
            _list_points(balls, rows, Sets(ways.start, point), whole, part, seen, served)
            self._members = int(served.start[-1])
            if self._members <= len(served.member):
                return Sets(served.start, served.member[: self._members])


@kernel
def _walk_rims(edges: _Edges, balls: Balls, rows: _Rows, slack: Values, rims: _Rims) -> int:
    """Returns the number of events, whether or not there was room for them."""
    count = 0
    for i in range(len(rows.client)):
        client = rows.client[i]
        need, end = rows.need[client], balls.begin[client]
        while end < balls.end[client] and balls.distance[end] <= need:
            slack[balls.vertex[end]] = need - balls.distance[end]
            end += 1
        rows.end[i] = end
        for entry in range(balls.begin[client], end):
            v = balls.vertex[entry]
            if slack[v] > edges.rim[v] + 1e-9 * need or slack[v] < edges.site[v]:
                continue
            for arc in range(edges.around.first[v], edges.around.first[v + 1]):
                u, e = edges.around.arcs[arc] & NEIGHBOUR, edges.around.arcs[arc] >> 32
                is_target = v != edges.source[e]
                rims.needed[2 * e + is_target] |= slack[u] < edges.site[u]
                if edges.is_open[e]:
                    ends, begins = slack[u if is_target else v], edges.length[e] - slack[v if is_target else u]
                    if ends < begins:
                        if count < len(rims.side):
                            rims.side[count] = 2 * e + is_target
                            rims.position[count] = max(begins, 0.0) if is_target else min(ends, edges.length[e])
                        count += 1
        for entry in range(balls.begin[client], end):
            slack[balls.vertex[entry]] = -np.inf
    return count


@kernel
def _list_points(
    balls: Balls, rows: _Rows, ways: Sets, whole: Values, part: Values, seen: Places, served: Sets
) -> None:
    """A way leads from a vertex to a point, and is `whole - part` long. It is compared just as the events were."""
    count = 0
    for i in range(len(rows.client)):
        client = rows.client[i]
        for entry in range(balls.begin[client], rows.end[i]):
            v = balls.vertex[entry]
            for way in range(ways.start[v], ways.start[v + 1]):
                point = ways.member[way]
                if whole[way] - (rows.need[client] - balls.distance[entry]) <= part[way] and seen[point] != i:
                    seen[point] = i
                    if count < len(served.member):
                        served.member[count] = point
                    count += 1
        served.start[i + 1] = count
