"""Alternating location and allocation (Maranzana) on weighted Voronoi cells, so that the burdened give clients up."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import Adjacency
from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Nearest, Seeds, dijkstra, planted
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.search.ground import Balanced, Demand, Points


class _Tuning(NamedTuple):
    extremes: int = 4  # the clients from which the middle of a cell is found. Each takes two searches
    memory: float = 0.9  # of a handicap, that stays for the next round
    response: float = 0.7  # of a center's excess over the mean, that is added. With more the cells swing


TUNING = _Tuning()
SEARCHES = 2 * TUNING.extremes + 1  # of Dijkstra's, in one round


def balanced(mesh: Mesh, points: Points, demand: Demand, k: int) -> Iterator[Balanced]:
    """Each round draws cells around the centers, with a handicap for those that fell shorter than the others."""
    need = np.full(mesh.size, np.inf)
    need[demand.waiting] = demand.need[demand.waiting]
    center, handicap = np.resize(points.vertex, k), np.zeros(k)
    while True:
        head_start = handicap - handicap.min()
        distance, cell = _measured(mesh, mesh.outward, mesh.length, center, mesh.site[center] + head_start)
        if (cell[demand.waiting] < 0).any():
            return
        farthest, excess = _greatest(_less(distance - head_start[cell], need), cell, k)
        is_busy = excess > -np.inf
        idle = np.flatnonzero(~is_busy)
        relief = farthest[np.argsort(-excess, kind="stable")[np.arange(len(idle)) % is_busy.sum()]]
        busy, excess = np.flatnonzero(is_busy), excess[is_busy]
        cell = np.append(np.where(is_busy, is_busy.cumsum() - 1, -1), -1)[cell]
        center[busy], excess = _middles(mesh, cell, need, center[busy], farthest[busy], excess)
        center[idle], handicap[idle] = relief, 0.0
        handicap[busy] = TUNING.memory * handicap[busy] + TUNING.response * (excess - excess.mean())
        yield Balanced(mesh.at_vertices(center), float(excess.max()), float(excess.mean()))


def _middles(
    mesh: Mesh, cell: Places, need: Values, center: Places, farthest: Places, excess: Values
) -> tuple[Places, Values]:
    """For all cells at once: the best vertex for the clients found farthest so far, which then finds another."""
    inside = np.where((cell[mesh.source] == cell[mesh.target]) & (cell[mesh.source] >= 0), mesh.length, np.inf)
    worst, k = np.full(mesh.size, -np.inf), len(center)
    for _ in range(TUNING.extremes):
        back = _measured(mesh, mesh.inward, inside, farthest, np.zeros(k)).distance
        np.maximum(worst, back + mesh.site - need[farthest][cell], out=worst)
        middle = _greatest(-worst, cell, k)[0]
        out = _measured(mesh, mesh.outward, inside, middle, mesh.site[middle]).distance
        farthest, found = _greatest(_less(out, need), cell, k)
        center, excess = np.where(found <= excess, middle, center), np.minimum(found, excess)
    return center, excess


def _measured(mesh: Mesh, graph: Adjacency, length: Values, vertex: Places, distance: Values) -> Nearest:
    return dijkstra(graph, length, planted(mesh.size, Seeds(vertex, distance)))


def _less(distance: Values, need: Values) -> Values:
    return np.subtract(distance, need, out=np.full(len(need), -np.inf), where=need < np.inf)


def _greatest(value: Values, cell: Places, k: int) -> tuple[Places, Values]:
    """For each cell, a vertex with the greatest value, and that value."""
    greatest, vertex = np.full(k + 1, -np.inf), places(k + 1)
    np.maximum.at(greatest, cell, value)
    holders = np.flatnonzero(value == greatest[cell])
    vertex[cell[holders]] = holders
    return vertex[:k], greatest[:k]
