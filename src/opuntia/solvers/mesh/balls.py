"""Truncated Dijkstra searches: the part of the core from which a client can be served is its *ball*."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import Adjacency
from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.distances import Heap, Nearest, flood, heap_for
from opuntia.base.jit import kernel, wide
from opuntia.base.watch import Watch
from opuntia.solvers.mesh.core import Mesh

_HEADROOM = 1.05  # by which a ball that is grown again outgrows its need
_SLICE = 2**20  # entries between two looks at the clock


class Balls(NamedTuple):
    """Client c has the entries from `begin[c]` to `end[c]`, nearest first, of all vertices within `radius[c]`."""

    begin: Indices
    end: Indices
    radius: Values
    vertex: Places
    distance: Values


class Grower:
    """Keeps the balls that it has grown: a smaller one is the beginning of a larger."""

    def __init__(self, mesh: Mesh, watch: Watch) -> None:
        self._mesh, self._watch, n = mesh, watch, mesh.size
        self._balls = Balls(np.zeros(n, np.int64), np.zeros(n, np.int64), np.full(n, -1.0), places(0), np.zeros(0))
        self._found, self._heap = Nearest(np.full(n, np.inf), places(n)), heap_for(n, mesh.length)
        self._used = 0

    def balls(self, clients: Places, need: Values) -> tuple[Balls, int]:
        """Balls that hold those of `clients`, and how many entries had to be made."""
        mesh, balls = self._mesh, self._balls
        kept = clients[balls.radius[clients] >= need[clients]]
        if self._used > 2 * int((balls.end - balls.begin)[kept].sum()) + 8 * mesh.size:
            balls.radius[:], self._used = -1.0, 0
        wanted, before = clients[balls.radius[clients] < need[clients]], self._used
        if (again := wanted[balls.radius[wanted] >= 0]).size:  # a need that has risen once will rise again
            need = need.copy()
            need[again] *= _HEADROOM
        while len(wanted):
            self._watch.check()
            if (room := self._used + mesh.size + min(self._used // 4, _SLICE)) > len(balls.vertex):
                balls.vertex.resize(room, refcheck=False)  # in place, so that they are never held twice
                balls.distance.resize(room, refcheck=False)
            state = self._found, self._heap
            grown, self._used = _grow(mesh.inward, mesh.length, wanted, need, *state, balls, self._used, room)
            wanted = wanted[grown:]
        return balls, self._used - before


@kernel
def _grow(
    graph: Adjacency,
    length: Values,
    clients: Places,
    need: Values,
    found: Nearest,
    heap: Heap,
    balls: Balls,
    used: int,
    room: int,
) -> tuple[int, int]:
    """Stops when the next ball might not fit. Returns how many clients it did, and how many entries are used."""
    for i in range(len(clients)):
        if used + len(need) > room:
            return i, used
        client = wide(clients[i])
        balls.begin[client], balls.radius[client] = used, need[client]
        balls.vertex[used], found.distance[client] = client, 0.0
        used = balls.end[client] = flood(graph, length, found, heap, need[client], balls.vertex, used, used + 1)
        for entry in range(balls.begin[client], used):
            v = balls.vertex[entry]
            balls.distance[entry], found.distance[v] = found.distance[v], np.inf
    return len(clients), used
