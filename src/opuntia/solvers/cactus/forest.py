"""A spanning forest, and the cycles that the other edges close in it.

It is searched breadth first, or read off a tour if the network is large and may be a cactus.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Indices, Places, Values, frozen, places
from opuntia.base.jit import jitable, kernel, prefetch, unsigned, wide
from opuntia.solvers.cactus.tour import Tour, tour_of

_LOW = 2**32 - 1
_AHEAD = 8


class _Tuning(NamedTuple):
    toured: range = range(200_000, 2**28)  # vertices: fewer are searched within the cache, and more overflow a stop


TUNING = _Tuning()


class _Lists(NamedTuple):
    """Each vertex's head, then its arcs, so that a step along an arc costs one cache miss.

    A head is `vertex << 32 | degree`, or `~rank` once it is reached. An arc is `edge << 32 | the neighbour's head`.
    """

    head: NDArray[np.uint32]
    words: Indices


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
    edges = frozen(source), frozen(target), frozen(length)
    if n in TUNING.toured and 2 * len(length) <= 3 * n and not len(pinned):
        forest, chords, shared = _toured(n, *edges)
        if not len(shared):
            return forest, chords, shared
    forest, chords, shared = _searched(n, *edges, pinned, pinned)
    if len(shared):
        return _searched(n, *edges, np.append(source[shared], pinned), pinned)
    return forest, chords, shared


def _toured(n: int, source: Places, target: Places, length: Values) -> tuple[Forest, Chords, Places]:
    """Parallel chords count as a mesh."""
    tour = tour_of(n, source, target)
    (forest, chords), met = _room(n + 1, len(tour.chord)), np.full(len(tour.chord), -1, np.int32)
    count = _follow(tour, length, met, forest, chords)
    return _traced(Forest._make(array[:n] for array in forest), chords, count, False)


def _searched(
    n: int, source: Places, target: Places, length: Values, roots: Places, pinned: Places
) -> tuple[Forest, Chords, Places]:
    lists = _Lists(np.zeros(n, np.uint32), np.zeros(n + 2 * len(length), np.int64))
    _list(source, target, lists)
    forest, chords = _room(n, len(length))
    count = _search(lists, length, roots, np.zeros(n, np.int64), places(n), forest, chords)
    forest.in_core[~lists.words[lists.head[pinned]]] = True
    return _traced(forest, chords, count, len(pinned) > 0)


def _room(n: int, chords: int) -> tuple[Forest, Chords]:
    forest = Forest(places(n), places(n), places(n), np.full(n, -1, np.int32), np.zeros(n, np.bool_))
    return forest, Chords(*(places(chords) for _ in Chords._fields))


def _traced(forest: Forest, chords: Chords, count: int, has_core: bool) -> tuple[Forest, Chords, Places]:
    chords, shared = Chords(*(array[:count] for array in chords)), places(count)
    return forest, chords, shared[: _trace_cycles(forest, chords, has_core, shared)]


@kernel
def _follow(tour: Tour, length: Values, met: Places, forest: Forest, chords: Chords) -> int:
    """The forest has one entry to spare. `met[c]` is the rank at which chord c was first met."""
    vertex, parent, edge, n, m = forest.vertex, forest.parent, forest.edge, len(forest.vertex) - 1, len(length)
    reached = count = 0
    for root in tour.roots:
        v, stop = reached, -1
        parent[v], edge[v] = v, m
        reached += 1
        while stop != root:
            following = tour.after[root if stop < 0 else stop]
            begin, end = (tour.begin[~following], tour.end[~following]) if following < 0 else (0, 1)
            tour.stops[0] = following
            for at in range(begin, end):
                stop = wide(tour.stops[unsigned(at)])
                e = (stop - n) >> 1
                if e >= m:
                    if met[e - m] >= 0:
                        chords.near[count], chords.far[count], chords.edge[count] = met[e - m], v, tour.chord[e - m]
                        count += 1
                    met[e - m] = v
                    continue
                # The next stop cannot be guessed, so there is no branch: what is not meant goes to the next rank.
                is_vertex, is_up, above = e < 0, e == edge[unsigned(v)], parent[unsigned(v)]
                is_down = 1 - is_vertex - is_up
                vertex[unsigned(reached + (v - reached) * is_vertex)] = stop
                parent[unsigned(reached)], edge[unsigned(reached)] = v, e
                v += ((reached - v) & -is_down) + ((above - v) & -wide(is_up))
                reached += is_down
    return _less_twins(length, count, forest, chords)


@jitable
def _less_twins(length: Values, count: int, forest: Forest, chords: Chords) -> int:
    """Drop the chords that are parallel to an edge of the forest, and return how many are left."""
    left = 0
    for c in range(count):
        near, far, e = min(chords.near[c], chords.far[c]), max(chords.near[c], chords.far[c]), chords.edge[c]
        if forest.parent[far] != near:
            chords.near[left], chords.far[left], chords.edge[left] = near, far, e
            left += 1
        elif length[e] < length[forest.edge[far]]:
            forest.edge[far] = e
    return left


@kernel
def _list(source: Places, target: Places, lists: _Lists) -> None:
    head, words = lists
    for e in range(len(source)):
        if e + 4 * _AHEAD < len(source):
            prefetch(head, source[e + 4 * _AHEAD])
            prefetch(head, target[e + 4 * _AHEAD])
        if source[e] != target[e]:
            head[source[e]] += 1
            head[target[e]] += 1
    used = 0
    for v in range(len(head)):
        words[used], head[v], used = v << 32, used, used + 1 + wide(head[v])
    for e in range(len(source)):
        if e + 4 * _AHEAD < len(source):
            prefetch(head, source[e + 4 * _AHEAD])
            prefetch(head, target[e + 4 * _AHEAD])
            prefetch(words, head[source[e + 2 * _AHEAD]])
            prefetch(words, head[target[e + 2 * _AHEAD]])
        u, w = wide(head[source[e]]), wide(head[target[e]])
        if u != w:
            words[u] += 1
            words[w] += 1
            words[u + (words[u] & _LOW)], words[w + (words[w] & _LOW)] = e << 32 | w, e << 32 | u


@kernel
def _search(
    lists: _Lists, length: Values, roots: Places, queue: Indices, last_chord: Places, forest: Forest, chords: Chords
) -> int:
    """`queue` holds `degree << 32 | head` for each rank."""
    (head, words), vertex, parent, edge = lists, forest.vertex, forest.parent, forest.edge
    reached = count = tried = 0
    for v in range(len(head)):
        while v == reached:
            at = wide(head[roots[tried] if tried < len(roots) else tried - len(roots)])
            tried += 1
            if words[at] >= 0:
                vertex[v], queue[v], parent[v], words[at] = words[at] >> 32, (words[at] & _LOW) << 32 | at, v, ~v
                reached += 1
        if v + _AHEAD < reached:
            at, degree = queue[v + _AHEAD] & _LOW, queue[v + _AHEAD] >> 32
            for arc in range(1, 5):  # always as many, so that there is no branch to guess
                prefetch(words, words[at + min(arc, degree)] & _LOW)
        first = (queue[v] & _LOW) + 1
        for arc in range(first, first + (queue[v] >> 32)):
            at, e = words[arc] & _LOW, words[arc] >> 32
            word = words[at]
            u = ~word
            if word >= 0:
                vertex[reached], queue[reached], words[at] = word >> 32, (word & _LOW) << 32 | at, ~reached
                parent[reached], edge[reached] = v, e
                prefetch(words, at + (word & _LOW))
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
