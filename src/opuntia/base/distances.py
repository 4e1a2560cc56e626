"""The nearest of many seeds, on any network.

SciPy's Dijkstra neither takes exact numbers nor says which of two equally near seeds wins.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Indices, Places, Quantity, Values, frozen, infinities, places
from opuntia.base.jit import generic_kernel, jitable, kernel, shared, wide


class Seeds(NamedTuple):
    """Places to measure from: seed i is `distance[i]` away from `vertex[i]`."""

    vertex: Places
    distance: Values


class Nearest(NamedTuple):
    """For each vertex, how far the nearest seed is, and which it is (-1 for none)."""

    distance: Values
    seed: Places


class Heap(NamedTuple):
    """A binary heap of vertices, from place 1. `place[v]` is 0 while v is not in it."""

    vertex: Places
    key: Values
    place: Places


def planted(n: int, seeds: Seeds) -> Nearest:
    """Each vertex's nearest seed among those given at that very vertex."""
    found = Nearest(infinities(n, seeds.distance), np.full(n, -1, np.int32))
    _plant(Seeds(frozen(seeds.vertex.astype(np.int32, copy=False)), frozen(seeds.distance)), found)
    return found


def dijkstra(graph: Adjacency, length: Values, found: Nearest, in_order: bool = False) -> Nearest:
    """Carry `found` along the edges, in place. Of equally near seeds the first wins.

    `in_order` is quicker on a long network with few cycles, numbered from its root. Rounding may then break a tie.
    """
    pending, n = found.seed >= 0, len(found.seed)
    if in_order:
        _in_order(graph, frozen(length), found, pending)
    _dijkstra(graph, frozen(length), found, pending, heap_for(n, length))
    return found


def ranked(graph: Adjacency, length: Values, seeds: Seeds, center: Places, rank: int) -> Nearest:
    """For each vertex, the `rank`-th nearest of the centers. Seed i is of `center[i]`, and those are in order."""
    n = len(graph.first) - 1
    if rank == 1:
        distance, seed = dijkstra(graph, length, planted(n, seeds))
        return Nearest(distance, np.append(center, np.int32(-1))[seed])
    count = int(center.max(initial=-1)) + 1
    if rank > count:
        return Nearest(np.full(n, np.inf), np.full(n, -1, np.int32))
    best, found = (
        Nearest(np.full(n * rank, np.inf), np.full(n * rank, -1, np.int32)),
        Nearest(np.full(n, np.inf), places(n)),
    )
    # In random order a vertex is searched from only a few centers, however many there are.
    order, first = np.random.default_rng(0).permutation(count), np.searchsorted(center, np.arange(count + 1))
    seeds, heap = Seeds(seeds.vertex.astype(np.int32), seeds.distance.copy()), heap_for(n, length)
    _rank(graph, frozen(length), seeds, first, order, found, heap, places(n), best)
    return Nearest(best.distance[rank - 1 :: rank].copy(), best.seed[rank - 1 :: rank].copy())


def from_each(graph: Adjacency, length: Values, sources: Places, targets: Places) -> Values:
    """The distance from each source, by row, to each target."""
    n, table = len(graph.first) - 1, np.zeros(len(sources) * len(targets))
    _from_each(
        graph, frozen(length), sources, targets, Nearest(np.zeros(n), places(n)), heap_for(n, length), places(n), table
    )
    return table.reshape(len(sources), len(targets))


def from_own(graph: Adjacency, length: Values, seeds: Seeds, center: Places, targets: Places, owner: Places) -> Values:
    """The distance of each target from the center that is its `owner`. Seeds are as for `ranked`."""
    n, order, centers = len(graph.first) - 1, np.argsort(owner, kind="stable"), np.arange(owner.max(initial=-1) + 2)
    found, out = Nearest(np.full(n, np.inf), places(n)), Seeds(targets[order].astype(np.int32), np.zeros(len(order)))
    seeds, firsts = Seeds(seeds.vertex.astype(np.int32), seeds.distance.copy()), np.searchsorted(center, centers)
    ends = np.searchsorted(owner[order], centers)
    _from_own(graph, frozen(length), seeds, firsts, out, ends, found, heap_for(n, length), places(n))
    return out.distance[np.argsort(order)]


def nearest_column(costs: Values, columns: Places, rank: int = 1) -> Nearest:
    """For each row of a matrix, the least of these columns, or the `rank`-th least. Of equal ones the first wins."""
    found = Nearest(np.full(len(costs), np.inf), np.full(len(costs), -1, np.int32))
    step = 2**19 // max(len(columns), 1) + 1  # rows at once, so that little is copied
    for start in range(0, len(costs) if len(columns) >= rank else 0, step):
        some = costs[start : start + step].take(columns, axis=1)
        best = some.argmin(axis=1) if rank == 1 else some.argsort(axis=1, kind="stable")[:, rank - 1]
        found.seed[start : start + step] = best
        found.distance[start : start + step] = some[np.arange(len(some)), best]
    found.seed[found.distance == np.inf] = -1
    return found


def or_built(distance: Values, built: Values) -> Values:
    """Each trip, or that from an existing center if it is less. `built` is empty if there are none."""
    return np.minimum(distance, built) if len(built) else distance


def heap_for(n: int, like: Values) -> Heap:
    return Heap(places(n + 1), np.zeros(n + 1, like.dtype), places(n))


@generic_kernel
def _plant(seeds: Seeds, found: Nearest) -> None:
    for i in range(len(seeds.vertex)):
        v = seeds.vertex[i]
        if seeds.distance[i] < found.distance[v]:
            found.distance[v], found.seed[v] = seeds.distance[i], i


@generic_kernel
def _in_order(graph: Adjacency, length: Values, found: Nearest, pending: NDArray[np.bool_]) -> None:
    """Relax the edges of each `pending` vertex, in one pass down the numbers and one up, with no heap.

    On a tree that is numbered from its root this leaves none pending, and on what is nearly one, few.
    """
    (distance, seed), n = found, len(pending)
    for turn in range(2 * n):
        v = turn - n if turn >= n else n - 1 - turn
        if pending[v]:
            pending[v] = False
            for arc in range(graph.first[v], graph.first[v + 1]):
                u, through = graph.arcs[arc] & NEIGHBOUR, distance[v] + length[graph.arcs[arc] >> 32]
                if through < distance[u] or (through == distance[u] and seed[v] < seed[u]):
                    distance[u], seed[u], pending[u] = through, seed[v], True


@generic_kernel
def _dijkstra(graph: Adjacency, length: Values, found: Nearest, pending: NDArray[np.bool_], heap: Heap) -> None:
    size = 0
    for v in range(len(found.seed)):
        if pending[v]:
            size += 1
            rise(heap, found.seed, size, v, found.distance[v])
    while size:
        size = settle(graph, length, found, heap, size, None)


@kernel
def _rank(
    graph: Adjacency,
    length: Values,
    seeds: Seeds,
    first: Indices,
    order: Indices,
    found: Nearest,
    heap: Heap,
    reached: Places,
    best: Nearest,
) -> None:
    """`best` lists each vertex's nearest centers so far. A search goes only where it beats the last of them."""
    rank = len(best.seed) // len(reached)
    for center in order:
        size = 0
        for i in range(first[center], first[center + 1]):
            if seeds.distance[i] < found.distance[seeds.vertex[i]]:
                found.distance[seeds.vertex[i]] = seeds.distance[i]
                if not size or reached[0] != seeds.vertex[i]:  # both ends of a loop are one
                    reached[size], size = seeds.vertex[i], size + 1
        for i in range(flood(graph, length, found, heap, np.inf, reached, wide(0), size)):
            v = wide(reached[i])
            at = (v + 1) * rank - 1
            while at > v * rank and best.distance[at - 1] > found.distance[v]:
                best.distance[at], best.seed[at] = best.distance[at - 1], best.seed[at - 1]
                at -= 1
            best.distance[at], best.seed[at] = found.distance[v], center
            found.distance[v] = best.distance[(v + 1) * rank - 1]


@kernel
def _from_each(
    graph: Adjacency,
    length: Values,
    sources: Places,
    targets: Places,
    found: Nearest,
    heap: Heap,
    reached: Places,
    table: Values,
) -> None:
    for row in range(len(sources)):
        for v in range(len(reached)):
            found.distance[v] = np.inf
        reached[0], found.distance[sources[row]] = sources[row], 0.0
        flood(graph, length, found, heap, np.inf, reached, wide(0), wide(1))
        for column in range(len(targets)):
            table[row * len(targets) + column] = found.distance[targets[column]]


@kernel
def _from_own(
    graph: Adjacency,
    length: Values,
    seeds: Seeds,
    first: Indices,
    out: Seeds,
    ends: Indices,
    found: Nearest,
    heap: Heap,
    reached: Places,
) -> None:
    """A center's search ends once none of its targets can come nearer."""
    for center in range(len(first) - 1):
        size, settled, due = 0, 0, ends[center]
        for i in range(first[center], first[center + 1]):
            v = wide(seeds.vertex[i])
            if seeds.distance[i] < found.distance[v]:
                found.distance[v], size = seeds.distance[i], size + (not heap.place[v])
                rise(heap, found.seed, wide(heap.place[v] or size), v, seeds.distance[i])
        while size:
            while due < ends[center + 1] and found.distance[out.vertex[due]] <= heap.key[1]:
                due += 1
            reached[settled], settled = heap.vertex[1], settled + 1
            size = settle(graph, length, found, heap, size, np.inf if due < ends[center + 1] else -1.0)
        for i in range(ends[center], ends[center + 1]):
            out.distance[i] = found.distance[out.vertex[i]]
        for i in range(settled):
            found.distance[reached[i]] = np.inf


@shared
def flood(
    graph: Adjacency, length: Values, found: Nearest, heap: Heap, limit: float, reached: Places, begin: int, end: int
) -> int:
    """Carry `found` on from the vertices `reached[begin:end]`, up to `limit`.

    All that it settles are listed from `reached[begin]` on, nearest first. Returns where that list ends.
    """
    size = end - begin
    for i in range(size):
        rise(heap, found.seed, i + 1, wide(reached[begin + i]), found.distance[reached[begin + i]])
    while size:
        reached[begin] = heap.vertex[1]
        begin += 1
        size = settle(graph, length, found, heap, size, limit)
    return begin


@jitable
def settle(graph: Adjacency, length: Values, found: Nearest, heap: Heap, size: int, limit: float | None) -> int:
    """Take `heap.vertex[1]` out and relax its edges, up to a distance of `limit` if given. Returns the new size."""
    distance, seed = found
    v = wide(heap.vertex[1])
    size -= 1
    sink(heap, seed, size)
    heap.place[v] = 0
    for arc in range(graph.first[v], graph.first[v + 1]):
        u = graph.arcs[arc] & NEIGHBOUR
        through = distance[v] + length[graph.arcs[arc] >> 32]
        if limit is not None and through > limit:
            continue
        if through < distance[u] or (through == distance[u] and seed[v] < seed[u]):
            distance[u], seed[u] = through, seed[v]
            place = wide(heap.place[u])
            if not place:
                size += 1
                place = size
            rise(heap, seed, place, u, through)
    return size


@jitable
def rise(heap: Heap, seed: Places, place: int, v: int, key: Quantity) -> None:
    while place > 1:
        above = place >> 1
        u = heap.vertex[above]
        if heap.key[above] < key or (heap.key[above] == key and seed[u] <= seed[v]):
            break
        heap.vertex[place], heap.key[place], heap.place[u] = u, heap.key[above], place
        place = above
    heap.vertex[place], heap.key[place], heap.place[v] = v, key, place


@jitable
def sink(heap: Heap, seed: Places, size: int) -> None:
    """Fill the hole at the root: move it down to a leaf, then let the entry past the end rise from there."""
    vertex, key = heap.vertex, heap.key
    place = 1
    while 2 * place <= size:
        child = 2 * place
        if child < size:
            if key[child + 1] == key[child]:
                child += seed[vertex[child + 1]] < seed[vertex[child]]
            else:
                child += key[child + 1] < key[child]
        vertex[place], key[place], heap.place[vertex[child]] = vertex[child], key[child], place
        place = child
    rise(heap, seed, place, wide(vertex[size + 1]), key[size + 1])
