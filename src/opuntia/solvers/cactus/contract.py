"""What edges join: components and spanning forests. Vertices that zero-length edges join are one place."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import jitable, kernel


def groups(n: int, source: Places, target: Places, length: Values) -> tuple[Places, int] | None:
    """For each vertex the number of its group, and how many there are; None if no edge has length 0."""
    zero = np.flatnonzero(length == 0)
    return components(n, source[zero], target[zero]) if len(zero) else None


def components(n: int, source: Places, target: Places) -> tuple[Places, int]:
    """For each vertex the number of its component, and how many there are."""
    group = places(n)
    return group, _number_groups(source, target, np.arange(n, dtype=np.int32), group, np.zeros(len(source), np.bool_))


def spanning(n: int, source: Places, target: Places) -> NDArray[np.bool_]:
    """Marks the edges that close no cycle with those before them."""
    joins = np.zeros(len(source), np.bool_)
    _number_groups(source, target, np.arange(n, dtype=np.int32), places(n), joins)
    return joins


@jitable
def find(leader: Places, v: int) -> int:
    """The leader of v's set, halving the path to it."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@kernel
def _number_groups(source: Places, target: Places, leader: Places, group: Places, joins: NDArray[np.bool_]) -> int:
    for e in range(len(source)):
        u, w = find(leader, source[e]), find(leader, target[e])
        leader[max(u, w)], joins[e] = min(u, w), u != w
    count = 0
    for v in range(len(group)):
        if leader[v] == v:
            group[v] = count
            count += 1
        else:
            group[v] = group[leader[v]]
    return count
