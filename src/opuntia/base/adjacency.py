"""The edges at each vertex."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, frozen, places
from opuntia.base.jit import kernel

NEIGHBOUR = 2**32 - 1


class Adjacency(NamedTuple):
    """Vertex v has the arcs `arcs[first[v]:first[v + 1]]`, in the order of the edges and without loops.

    An arc is `edge << 32 | neighbour`, so that one cache miss fetches both.
    """

    first: Places
    arcs: NDArray[np.int64]


def adjacency(n: int, source: Places, target: Places, oneway: NDArray[np.bool_] | None = None) -> Adjacency:
    """A one-way edge is listed at its source only."""
    graph = Adjacency(places(n + 1), np.zeros(2 * len(source), np.int64))
    marks = np.zeros(0, np.bool_) if oneway is None else oneway
    _fill(frozen(source), frozen(target), frozen(marks), graph.first, graph.arcs)
    return graph


@kernel
def _fill(source: Places, target: Places, oneway: NDArray[np.bool_], first: Places, arcs: NDArray[np.int64]) -> None:
    for e in range(len(source)):
        if source[e] != target[e]:
            first[source[e]] += 1
            if not (len(oneway) and oneway[e]):
                first[target[e]] += 1
    for v in range(1, len(first)):
        first[v] += first[v - 1]
    for e in range(len(source) - 1, -1, -1):
        u, w = source[e], target[e]
        if u != w:
            first[u] -= 1
            arcs[first[u]] = e << 32 | int(w)
            if not (len(oneway) and oneway[e]):
                first[w] -= 1
                arcs[first[w]] = e << 32 | int(u)
