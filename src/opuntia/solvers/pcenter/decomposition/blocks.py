"""Biconnected components (Hopcroft and Tarjan): the meshed or one-way blocks of a core, and the cacti between."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Places, places
from opuntia.base.jit import kernel
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.setcover.sets import grouped


class _Far(NamedTuple):
    """With fewer edges in cactus parts than any of these, one search of the whole core does as well."""

    in_all: int = 1000
    each_block: int = 10
    largest: float = 0.25  # for each edge of the largest meshed block
    hard: float = 3  # the same, once that meshed block has proved hard


FAR = _Far()


class Part(NamedTuple):
    """Some `edges` of the core, between its `vertices`, of which the last is the top. Their ends count among those."""

    vertices: Places
    edges: Places
    source: Places
    target: Places
    is_meshed: bool
    is_root: bool  # the largest meshed block of a component: all the rest hangs below it


class _Walk(NamedTuple):
    """A depth-first walk. All goes by rank, the order in which vertices were reached, but for `rank` itself."""

    rank: Places
    vertex: Places
    parent: Places  # a root is its own parent
    arc: Places  # the next one to take
    low: Places  # the least rank that an edge from the subtree leads to
    upward: Places  # how many edges lead to lesser ranks. A one-way edge counts thrice, and so makes a meshed block


class _Parts(NamedTuple):
    """A part is named by its first rank. `of` gives each rank the part that holds the edge to its parent."""

    of: Places
    is_meshed: NDArray[np.bool_]


def far_apart(mesh: Mesh) -> list[Part] | None:
    """The parts, each before the one that holds its top. None unless the cactus parts are long."""
    if len(mesh.length) < FAR.in_all:
        return None
    part, is_meshed, _ = _divided(mesh, places(0))
    size = np.bincount(part, minlength=mesh.size)
    meshed, between = np.flatnonzero(is_meshed), size[~is_meshed].sum()
    if not len(meshed) or between < max(FAR.in_all, FAR.each_block * len(meshed), FAR.largest * size[meshed].max()):
        return None
    sample = places(mesh.size)
    sample[part] = np.arange(len(part))
    largest_first = sample[meshed[np.argsort(-size[meshed], kind="stable")]]
    return _listed(mesh, largest_first, *_divided(mesh, mesh.source[largest_first]))


def _divided(mesh: Mesh, roots: Places) -> tuple[Places, NDArray[np.bool_], _Walk]:
    """The part of each edge, and which parts are meshed blocks."""
    n = mesh.size
    walk, parts = (
        _Walk(np.full(n, -1, np.int32), *(places(n) for _ in range(5))),
        _Parts(places(n), np.zeros(n, np.bool_)),
    )
    _divide(mesh.around, mesh.oneway, np.append(roots, np.arange(n, dtype=np.int32)), walk, parts)
    return parts.of[np.maximum(walk.rank[mesh.source], walk.rank[mesh.target])], parts.is_meshed, walk


def _listed(
    mesh: Mesh, largest_first: Places, part: Places, is_meshed: NDArray[np.bool_], walk: _Walk
) -> list[Part] | None:
    meshed = part[largest_first]
    starts = np.flatnonzero(walk.parent == np.arange(mesh.size))
    firsts = np.unique(np.searchsorted(starts, meshed, side="right"), return_index=True)[1]
    if len(firsts) < len(starts):
        return None
    roots = meshed[np.sort(firsts)[::-1]].tolist()
    by_part, local, parts = grouped(part, np.arange(len(part), dtype=np.int32), mesh.size), places(mesh.size), []
    others = np.setdiff1d(np.flatnonzero(by_part.sizes), roots)[::-1].tolist()
    for turn, name in enumerate(others + roots):
        edges = by_part.member[by_part.start[name] : by_part.start[name + 1]]
        ends, top = np.append(mesh.source[edges], mesh.target[edges]), walk.vertex[walk.parent[name]]
        local[ends] = np.arange(len(ends))
        vertices = np.append(ends[(local[ends] == np.arange(len(ends))) & (ends != top)], top)
        local[vertices] = np.arange(len(vertices))
        source, target = local[ends].reshape(2, -1)
        parts.append(Part(vertices, edges, source, target, bool(is_meshed[name]), turn >= len(others)))
    return parts


@kernel
def _divide(graph: Adjacency, oneway: NDArray[np.bool_], roots: Places, walk: _Walk, parts: _Parts) -> None:
    """A block with more edges than vertices is meshed. The others merge into cactus parts."""
    (rank, vertex, parent, arc, low, upward), (part, is_meshed) = walk, parts
    reached, tried, at = 0, 0, -1
    while reached < len(rank) or at >= 0:
        if at >= 0 and arc[at] == graph.first[vertex[at] + 1]:
            above = parent[at]
            low[above] = low[at] if low[at] < low[above] else low[above]
            at = -1 if above == at else above
            continue
        if at < 0:
            v, tried = roots[tried] & NEIGHBOUR, tried + 1
        else:
            v = graph.arcs[arc[at]] & NEIGHBOUR
            arc[at] += 1
        if rank[v] < 0:
            rank[v], vertex[reached], arc[reached], low[reached] = reached, v, graph.first[v], reached
            parent[reached], at, reached = reached if at < 0 else at, reached, reached + 1
        elif rank[v] < at:
            low[at] = rank[v] if rank[v] < low[at] else low[at]
            upward[at] += 1 + 2 * oneway[graph.arcs[arc[at] - 1] >> 32]
    for at in range(len(rank)):
        part[at] = at if low[at] >= parent[at] else part[parent[at]]
        if part[at] != at:
            upward[part[at]] += upward[at] - 1  # so that a block's first rank has one more than it has cycles
    for at in range(len(rank)):
        above, is_meshed[at] = parent[at], part[at] == at and upward[at] > 2
        if part[at] != at:
            part[at] = part[part[at]]
        elif not is_meshed[at] and parent[above] != above and not is_meshed[part[above]]:
            part[at] = part[above]
