"""Circular arcs (paper, section 2.3), each operation in linear time.

This is the section as plain Python, on any kind of number, for reading and for experiments. The solver does the same
on a line, in `cycle.py`. Arcs are closed, and come sorted by their midpoints, which lie in [0, circumference).

>>> arcs = [Arc(0, 1), Arc(1, 4), Arc(4, 1), Arc(6, 1), Arc(9, 2)]
>>> proper = drop_super_arcs(arcs, 12)
>>> [arc.middle for arc in proper], next_arcs(proper, 12)
([0, 4, 6, 9], [1, 3, 0, 1])
>>> minimum_piercing(arcs, 12)
[5, 11]
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from opuntia.base.numbers import Number


class Arc(NamedTuple):
    """The points within `radius` of `middle`. Clockwise is the way in which positions rise."""

    middle: Number
    radius: Number


def drop_super_arcs(arcs: Sequence[Arc], circumference: Number) -> list[Arc]:
    """The arcs that contain no other, in order (Lemma 2). Of equal arcs one is kept."""
    if not arcs:
        return []
    # Cut the circle at the shortest arc: whatever contains another arc across the cut contains that one too.
    m, cut = len(arcs), min(range(len(arcs)), key=lambda i: arcs[i].radius)
    stack = [cut]
    for i in range(cut + 1, cut + m + 1):
        while len(stack) > 1 and _contains(arcs, stack[-1], i, circumference):
            stack.pop()
        if i < cut + m and not _contains(arcs, i, stack[-1], circumference):
            stack.append(i)
    kept = {i % m for i in stack if i == cut or 2 * arcs[i % m].radius < circumference}
    return [arc for i, arc in enumerate(arcs) if i in kept]


def next_arcs(proper: Sequence[Arc], circumference: Number) -> list[int]:
    """For each arc, the place of the first that begins after its clockwise end (Lemma 4). It may be the arc itself."""
    following, j = [], 0
    for i, arc in enumerate(proper):
        j = max(j, i + 1)
        while j < i + len(proper) and _middle(proper, j, circumference) - proper[j % len(proper)].radius <= sum(arc):
            j += 1
        following.append(j % len(proper))
    return following


def q_next(following: Sequence[int], q: int) -> list[int]:
    """Where `q` steps of `next_arcs` lead from each arc, in time that does not depend on q (Lemma 5).

    The steps form loops with trees hanging off them. A walk down each tree keeps the way back to its loop on a stack.
    """
    loops = _loops(following)
    on_loop = {arc for loop in loops for arc in loop}
    children: list[list[int]] = [[] for _ in following]
    for arc, parent in enumerate(following):
        if arc not in on_loop:
            children[parent].append(arc)
    reached = [0] * len(following)
    way: list[int] = []
    for loop in loops:
        for place, root in enumerate(loop):
            waiting = [(root, 0)]
            while waiting:
                arc, depth = waiting.pop()
                way[depth:] = [arc]
                reached[arc] = way[depth - q] if q <= depth else loop[(place + q - depth) % len(loop)]
                waiting += [(child, depth + 1) for child in children[arc]]
    return reached


def minimum_piercing(arcs: Sequence[Arc], circumference: Number) -> list[Number]:
    """The fewest points such that each arc holds one (Lemma 3).

    Go once round from an arc on a loop of `next_arcs`, with a point at each clockwise end. No start does better,
    since those arcs advance as fast as any can in the long run.
    """
    proper = drop_super_arcs(arcs, circumference)
    following, m = next_arcs(proper, circumference), len(proper)
    points, passed = [], 0
    arc = _loops(following)[0][0] if proper else 0
    while passed < m:
        points.append(sum(proper[arc]) % circumference)
        passed += (following[arc] - arc - 1) % m + 1
        arc = following[arc]
    return points


def _middle(arcs: Sequence[Arc], i: int, circumference: Number) -> Number:
    """Places beyond the last arc go round again."""
    return arcs[i % len(arcs)].middle + i // len(arcs) * circumference


def _contains(arcs: Sequence[Arc], outer: int, inner: int, circumference: Number) -> bool:
    apart = _middle(arcs, max(outer, inner), circumference) - _middle(arcs, min(outer, inner), circumference)
    return arcs[outer % len(arcs)].radius >= arcs[inner % len(arcs)].radius + apart


def _loops(following: Sequence[int]) -> list[list[int]]:
    loops, seen_from = [], [-1] * len(following)
    for start in range(len(following)):
        walk, arc = [], start
        while seen_from[arc] < 0:
            seen_from[arc] = start
            walk.append(arc)
            arc = following[arc]
        if seen_from[arc] == start:
            loops.append(walk[walk.index(arc) :])
    return loops
