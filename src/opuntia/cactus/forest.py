"""A breadth-first spanning forest, and the cycles that the other edges close in it.

Breadth first, because the queue lets the processor overlap the cache misses that a depth-first walk takes in turn.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import NEIGHBOUR, Adjacency, adjacency
from opuntia.base.arrays import Places, Values, frozen, places
from opuntia.base.jit import kernel


class Forest(NamedTuple):
    """Vertices go by rank, the order in which they were reached. Of parallel edges only the shortest is kept."""

    vertex: Places
    parent: Places  # a root is its own parent
    edge: Places  # to the parent
    chord: Places  # the chord whose cycle holds that edge, or -1
    in_core: NDArray[np.bool_]


class Chords(NamedTuple):
    """The edges outside the forest. Each closes a cycle that has `size` vertices below its `top`."""

    near: Places
    far: Places
    edge: Places
    top: Places
    size: Places
    near_size: Places  # how many of them lie on the way from the top to `near`


def span(n: int, source: Places, target: Places, length: Values, pinned: Places) -> tuple[Forest, Chords, Places]:
    """The forest, its chords, and some edges that lie on two cycles: at least one in each meshed component.

    A meshed component is rooted in a meshed block, so that all its cactus parts hang below the core. The `pinned`
    vertices belong to the core in any case.
    """
    graph = adjacency(n, source, target)
    forest, chords, shared = _span_from(graph, frozen(length), pinned, pinned)
    if len(shared):
        return _span_from(graph, frozen(length), np.append(source[shared], pinned), pinned)
    return forest, chords, shared


def _span_from(graph: Adjacency, length: Values, roots: Places, pinned: Places) -> tuple[Forest, Chords, Places]:
    n, m = len(graph.first) - 1, len(length)
    forest = Forest(places(n), places(n), places(n), np.full(n, -1, np.int32), np.zeros(n, np.bool_))
    chords = Chords(*(places(m) for _ in Chords._fields))
    rank = np.full(n, -1, np.int32)
    count = _search(graph, length, roots, rank, places(n), forest, chords)
    forest.in_core[rank[pinned]] = True
    chords, shared = Chords(*(array[:count] for array in chords)), places(count)
    return forest, chords, shared[: _trace_cycles(forest, chords, len(pinned) > 0, shared)]


@kernel
def _search(
    graph: Adjacency, length: Values, roots: Places, rank: Places, last_chord: Places, forest: Forest, chords: Chords
) -> int:
    vertex, parent, edge = forest.vertex, forest.parent, forest.edge
    reached = count = tried = 0
    for v in range(len(rank)):
        while v == reached:
            root = roots[tried] if tried < len(roots) else tried - len(roots)
            tried += 1
            if rank[root] < 0:
                rank[root], vertex[v], parent[v] = v, root, v
                reached += 1
        for arc in range(graph.first[vertex[v]], graph.first[vertex[v] + 1]):
            neighbour, e = graph.arcs[arc] & NEIGHBOUR, graph.arcs[arc] >> 32
            u = rank[neighbour]
            if u < 0:
                rank[neighbour], vertex[reached], parent[reached], edge[reached] = reached, neighbour, v, e
                reached += 1
            elif u > v:
                twin = last_chord[u]
                if parent[u] == v:
                    if length[e] < length[edge[u]]:
                        edge[u] = e
                elif twin < count and chords.near[twin] == v and chords.far[twin] == u:
                    if length[e] < length[chords.edge[twin]]:
                        chords.edge[twin] = e
                else:
                    chords.near[count], chords.far[count], chords.edge[count], last_chord[u] = v, u, e, count
                    count += 1
    return count


@kernel
def _trace_cycles(forest: Forest, chords: Chords, has_core: bool, shared: Places) -> int:
    """Walk up from both ends of each chord until they meet, or until an edge turns out to be taken."""
    parent, chord, in_core = forest.parent, forest.chord, forest.in_core
    count = 0
    for c in range(len(chords.edge)):
        near, far = chords.near[c], chords.far[c]
        while near != far:
            v = near if near > far else far
            if chord[v] >= 0:
                in_core[chords.near[c]] = in_core[chords.far[c]] = True
                shared[count] = forest.edge[v]
                count += 1
                break
            chord[v] = c
            chords.size[c] += 1
            if v == near:
                near = parent[v]
                chords.near_size[c] += 1
            else:
                far = parent[v]
        chords.top[c] = near
    if count or has_core:
        # The core takes in the ancestors of its vertices, and then every cycle that it enters.
        for v in range(len(parent) - 1, -1, -1):
            if in_core[v]:
                in_core[parent[v]] = True
                if chord[v] >= 0:
                    chords.size[chord[v]] = 0
        for v in range(len(parent)):
            if chord[v] >= 0 and chords.size[chord[v]] == 0:
                in_core[v] = True
    return count
