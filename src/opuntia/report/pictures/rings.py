"""Finding the cycles that a schematic should draw round."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, triu


def find_rings(graph: csr_array, roots: NDArray[np.integer]) -> list[list[int]]:
    """The vertices, in order, of cycles that share no edge with another. `roots` has a vertex of each component.

    Each edge outside a breadth-first forest closes a cycle. The walk round it stops at an edge that an earlier walk
    took, and both are struck off. So the time is linear, and a few cycles of a meshed part may slip through.
    """
    depths, parents, _ = csgraph.dijkstra(graph, indices=roots, return_predecessors=True, min_only=True)
    u, v = triu(graph).nonzero()
    closing = (parents[u] != v) & (parents[v] != u)
    depth, parent = depths.tolist(), parents.tolist()
    walker = [-1] * len(parent)  # by vertex: the cycle that took the edge to its parent
    rings: dict[int, list[int]] = {}
    for cycle, (a, b) in enumerate(zip(u[closing].tolist(), v[closing].tolist(), strict=True)):
        left, right = [a], [b]
        while left[-1] != right[-1]:
            side = left if depth[left[-1]] >= depth[right[-1]] else right
            if walker[side[-1]] >= 0:
                rings.pop(walker[side[-1]], None)
                break
            walker[side[-1]] = cycle
            side.append(parent[side[-1]])
        else:
            rings[cycle] = left + right[-2::-1]
    return list(rings.values())
