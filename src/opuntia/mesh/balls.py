"""The part of the core from which a client can be served: its ball."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import Adjacency
from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Heap, Nearest, heap_for, rise, settle
from opuntia.base.jit import kernel, wide
from opuntia.mesh.core import Fold, Mesh


class Balls(NamedTuple):
    """Client `row[i]` reaches `vertex[i]` with `slack[i]` to spare. A client's entries stand together."""

    row: Places
    vertex: Places
    slack: Values


def grow(mesh: Mesh, clients: Places, need: Values, first_row: int) -> Balls:
    """The balls of `clients`, numbered from `first_row`."""
    found = Nearest(np.full(mesh.size, np.inf), places(mesh.size))
    heap, room = heap_for(mesh.size, mesh.length), 4 * mesh.size + 2**16
    chunks = [Balls(places(0), places(0), np.zeros(0))]
    done = 0
    while done < len(clients):
        chunk = Balls(places(room), places(room), np.zeros(room))
        grown, size = _grow(mesh.graph, mesh.length, clients[done:], need, first_row + done, found, heap, chunk)
        chunks.append(Balls(*(array[:size] for array in chunk)))
        done += grown
    return joined(*chunks)


def joined(*parts: Balls) -> Balls:
    return Balls(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _grow(
    graph: Adjacency, length: Values, clients: Places, need: Values, row: int, found: Nearest, heap: Heap, out: Balls
) -> tuple[int, int]:
    """Stops when the next ball might not fit. Returns how many clients it did, and how many entries it wrote."""
    count = 0
    for i in range(len(clients)):
        if count + len(need) > len(out.row):
            return i, count
        client, begin, size = wide(clients[i]), count, 1
        found.distance[client] = 0.0
        rise(heap, found.seed, size, client, 0.0)
        while size:
            v = heap.vertex[1]
            out.row[count], out.vertex[count], out.slack[count] = row + i, v, need[client] - found.distance[v]
            count += 1
            size = settle(graph, length, found, heap, size, need[client])
        for entry in range(begin, count):
            found.distance[out.vertex[entry]] = np.inf
    return len(clients), count


def packing(mesh: Mesh, fold: Fold, most: int) -> Places:
    """Waiting clients whose balls are disjoint, tightest first; it stops at one more than `most`.

    Each needs a center of its own. If it does not stop, centers at these clients serve all within twice their need.
    """
    shuffled = np.random.default_rng(0).permutation(fold.waiting)  # neighbours in a row would each search far
    order = shuffled[np.argsort(fold.need[shuffled], kind="stable")]
    found, picked = Nearest(np.full(mesh.size, np.inf), places(mesh.size)), places(min(len(order), most + 1))
    return picked[: _pack(mesh.graph, mesh.length, order, fold.need, found, heap_for(mesh.size, mesh.length), picked)]


@kernel
def _pack(
    graph: Adjacency, length: Values, order: Places, need: Values, found: Nearest, heap: Heap, picked: Places
) -> int:
    """`found.distance` is each vertex's distance from the rim of the nearest picked ball."""
    count = 0
    for i in range(len(order)):
        client = wide(order[i])
        if count < len(picked) and found.distance[client] > need[client]:
            picked[count] = client
            count += 1
            found.distance[client], size = -need[client], 1
            rise(heap, found.seed, size, client, -need[client])
            while size:
                size = settle(graph, length, found, heap, size, need[order[-1]])
    return count
