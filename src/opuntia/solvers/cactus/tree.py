"""The tree representation of a cactus (paper, section 2.2), read off its layout."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places
from opuntia.solvers.cactus.layout import Layout


def hinges_and_grafts(layout: Layout) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """A hinge is on a cycle and in some other block too. A graft is on no cycle."""
    n, size = len(layout.vertex), np.diff(layout.start)
    fringe = int(layout.start[-1])
    blocks = np.bincount(layout.top, minlength=n)
    blocks[:fringe] += 1
    on_cycle = np.zeros(n, np.bool_)
    on_cycle[:fringe] = np.repeat(size > 1, size)
    on_cycle[layout.top[size > 1]] = True
    return on_cycle & (blocks > 1), ~on_cycle


def tree_edges(layout: Layout) -> Places:
    """The tree's edges as rows (child, parent). Node v < n is a graft or a hinge; node n + c is the c-th cycle."""
    n, size = len(layout.vertex), np.diff(layout.start)
    hinge, is_cycle = hinges_and_grafts(layout)[0], size > 1
    cycle_node = n + np.cumsum(is_cycle) - 1
    block = np.repeat(np.arange(len(size)), size)
    below = np.flatnonzero(hinge[: len(block)] & is_cycle[block])
    hung = is_cycle & hinge[layout.top]
    child = np.concatenate([layout.start[:-1][~is_cycle], below, cycle_node[hung]])
    parent = np.concatenate([layout.top[~is_cycle], cycle_node[block[below]], layout.top[hung]])
    return np.column_stack([child, parent]).astype(np.int32)
