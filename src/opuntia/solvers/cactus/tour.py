"""A walk round each tree of a spanning forest, found in many pieces at once.

A search along a thin network waits for memory at every step. The pieces' cache misses overlap, whatever the shape.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, distinct, places
from opuntia.base.jit import jitable, kernel, prefetch, unsigned

_AHEAD = 16  # edges


class _Tuning(NamedTuple):
    lanes: int = 32  # pieces that are walked at once
    apart: int = 128  # vertices to a piece


TUNING = _Tuning()


class Tour(NamedTuple):
    """A *stop* is vertex v; or n + 2e, or one more, for the two ways along the forest's edge e; or n + 2m + 2c, or
    one more, for the two ends of chord c, which is the input's `chord[c]`. Each is met once.

    `after[stop]` is the next stop, or `~p` if piece p follows. That holds the stops from `stops[begin[p]]` to before
    `stops[end[p]]`. A tree's walk begins after the stop of its root, and ends with it.
    """

    after: Places
    stops: Places
    begin: Places
    end: Places
    roots: Places
    chord: Places


def tour_of(n: int, source: Places, target: Places) -> Tour:
    m, leader = len(source), np.arange(n, dtype=np.int32)
    after, chord = np.empty(n + 4 * m, np.int32), np.empty(m, np.int32)
    after[:n] = leader
    chord = chord[: _join(source, target, leader, after, chord)]
    roots = np.flatnonzero(leader == np.arange(n, dtype=np.int32)).astype(np.int32)
    cuts = distinct(np.append(roots, np.arange(0, n, TUNING.apart)))
    first, after[cuts] = after[cuts], ~np.arange(len(cuts))
    lanes = min(TUNING.lanes, len(cuts))
    tour = Tour(after, np.empty(n + 2 * m + 2 * lanes, np.int32), places(len(cuts)), places(len(cuts)), roots, chord)
    _walk(tour, first, first[:lanes].copy(), np.arange(lanes, dtype=np.int32))
    return tour


@kernel
def _join(source: Places, target: Places, leader: Places, after: Places, chord: Places) -> int:
    """Each vertex begins as a walk of its own, and an edge between two walks splices them."""
    n, m, chords = len(leader), len(source), 0
    for e in range(m):
        if e + 2 * _AHEAD < m:
            for ends in (source, target):
                prefetch(after, ends[e + 2 * _AHEAD])
                prefetch(leader, ends[e + 2 * _AHEAD])
                prefetch(leader, leader[unsigned(ends[e + _AHEAD])])
        u, w = unsigned(source[e]), unsigned(target[e])
        a, b = _find(leader, source[e]), _find(leader, target[e])
        if a != b:
            leader[unsigned(max(a, b))], stop = min(a, b), n + 2 * e
            after[stop], after[stop + 1] = after[w], after[u]
        elif u != w:
            chord[chords], stop = e, n + 2 * (m + chords)
            after[stop], after[stop + 1] = after[u], after[w]
            chords += 1
        else:
            continue
        after[u], after[w] = stop, stop + 1
    return chords


@jitable
def _find(leader: Places, v: int) -> int:
    """Most ways to a leader are short, and the first steps cost less than guessing whether to take them."""
    top = leader[unsigned(leader[unsigned(leader[unsigned(v)])])]
    while leader[unsigned(top)] != top:
        leader[unsigned(top)] = above = leader[unsigned(leader[unsigned(top)])]
        top = above
    leader[unsigned(leader[unsigned(v)])] = top
    leader[unsigned(v)] = top
    return top


@kernel
def _walk(tour: Tour, first: Places, at: Places, piece: Places) -> None:
    """Each lane fills its share of `stops`, but for the first entry. All halt when one finds no piece left to begin."""
    after, stops, begin, end = tour[:4]
    lanes = begun = len(at)
    share, step, is_over = len(stops) // lanes, 1, False
    for lane in range(lanes):
        begin[lane] = lane * share + 1
    while not is_over:
        for lane in range(lanes):
            stop, place = at[lane], lane * share + step
            stops[unsigned(place)], following = stop, after[unsigned(stop)]
            if following < 0:
                if begun < len(first):
                    end[piece[lane]], begin[begun] = place + 1, place + 1
                    piece[lane], following = begun, first[begun]
                    begun += 1
                else:
                    is_over = True
            at[lane] = following
            prefetch(after, following)
        step += 1
    for lane in range(lanes):
        end[piece[lane]] = lane * share + step
        if begin[piece[lane]] == end[piece[lane]]:  # it was begun in the last step
            stops[end[piece[lane]]] = at[lane]
            end[piece[lane]] += 1
