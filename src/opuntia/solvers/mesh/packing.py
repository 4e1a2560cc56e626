"""Greedy packings (Hochbaum and Shmoys): clients too far apart for one place to serve two, or one to serve another."""

from __future__ import annotations

import numpy as np

from opuntia.base.adjacency import Adjacency
from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Heap, Nearest, flood, heap_for
from opuntia.base.jit import kernel, wide
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.search.ground import Demand


def apart(mesh: Mesh, demand: Demand, most: int) -> Places:
    """Waiting clients whose balls are disjoint."""
    if mesh.inward is mesh.outward:
        return _packed(mesh, demand, most, -demand.need, False)
    return _packed(mesh, demand, most, -mesh.rim if mesh.anywhere else np.zeros(mesh.size), True)


def unserved_in_turn(mesh: Mesh, demand: Demand, most: int) -> Places:
    """Waiting clients that the sites nearest to those before them do not serve."""
    return _packed(mesh, demand, most, mesh.site, False)


def _packed(mesh: Mesh, demand: Demand, most: int, start: Values, by_ball: bool) -> Places:
    """Tightest first. It stops at one more than `most`."""
    shuffled = np.random.default_rng(0).permutation(demand.waiting)  # neighbours in a row would each search far
    order, n = shuffled[np.argsort(demand.need[shuffled], kind="stable")], mesh.size
    taken, ball = (Nearest(np.full(n, np.inf), places(n)) for _ in range(2))
    picked, room = places(min(len(order), most + 1)), (heap_for(n, mesh.length), places(n))
    graphs = mesh.outward, mesh.inward, mesh.length
    return picked[: _pack(*graphs, order, demand.need, start, by_ball, taken, ball, *room, picked)]


@kernel
def _pack(
    outward: Adjacency,
    inward: Adjacency,
    length: Values,
    order: Places,
    need: Values,
    start: Values,
    by_ball: bool,
    taken: Nearest,
    ball: Nearest,
    heap: Heap,
    reached: Places,
    picked: Places,
) -> int:
    """`taken.distance` is measured from each picked client, beginning at its `start`. Where edges are two-way,
    beginning at minus the need measures from the ball's rim.

    `by_ball`, it is measured from all of the ball, less what slack may reach into an edge, down to `start`.
    """
    count = 0
    for i in range(len(order)):
        client = wide(order[i])
        if count < len(picked) and taken.distance[client] > need[client]:
            picked[count] = reached[0] = client
            count += 1
            size = wide(1)
            if by_ball:
                ball.distance[client] = 0.0
                size = flood(inward, length, ball, heap, need[client], reached, wide(0), size)
            for entry in range(size):
                v = reached[entry]
                rim = ball.distance[v] - need[client]
                ball.distance[v], begins = np.inf, rim if by_ball and rim > start[v] else start[v]
                taken.distance[v] = begins if begins < taken.distance[v] else taken.distance[v]
            flood(outward, length, taken, heap, need[order[-1]], reached, wide(0), size)
    return count
