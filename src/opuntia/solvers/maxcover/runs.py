"""Columns as runs of rows. Where neighbours have near numbers, a ball is a few runs, and its sum costs only those."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, Adjacency, adjacency
from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import kernel, unsigned
from opuntia.solvers.cactus.contract import spanning


class Runs(NamedTuple):
    """Column c has the rows from `bound[i]` up to `bound[i + 1]`, for every second i in `start[c]:start[c + 1]`."""

    start: Indices
    bound: Places

    @property
    def columns(self) -> int:
        return len(self.start) - 1

    def take(self, which: Values) -> Runs:
        sizes = self.start[which + 1] - self.start[which]
        return Runs(np.append(0, np.cumsum(sizes)), self.bound[ranges(self.start[which], sizes)])

    def sums(self, values: Values) -> Values:
        """Of each column's rows."""
        sums = np.zeros(self.columns)
        _sum(self, np.append(0.0, np.cumsum(values)), sums)
        return sums

    def covers(self, rows: int, use: Values | None = None) -> Values:
        """For each row, how many columns have it, or the sum of their `use`."""
        each = None if use is None else np.repeat(use, np.diff(self.start) // 2)
        begins, ends = (np.bincount(self.bound[side::2], each, rows + 1) for side in (0, 1))
        return np.cumsum(begins - ends)[:-1]


def ranges(first: Values, sizes: Values) -> Indices:
    """So many numbers from each first on, one range after another."""
    return np.repeat(first - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def tree_order(n: int, source: Places, target: Places, length: Values) -> Places:
    """The vertices as a walk round a shortest spanning forest meets them. A ball cuts few of its edges."""
    edges = np.argsort(length, kind="stable")
    edges, order = edges[spanning(n, source[edges], target[edges])], places(n)
    _walk(adjacency(n, source[edges], target[edges]), np.zeros(n, np.bool_), places(n), order)
    return order


@kernel
def _walk(forest: Adjacency, is_met: Values, stack: Places, order: Places) -> None:
    count = 0
    for root in range(len(order)):
        stack[0], size = root, 0 if is_met[root] else 1
        while size:
            size -= 1
            v = order[count] = stack[size]
            is_met[v], count = True, count + 1
            for arc in range(forest.first[v], forest.first[v + 1]):
                if not is_met[forest.arcs[arc] & NEIGHBOUR]:
                    stack[size] = forest.arcs[arc] & NEIGHBOUR
                    size += 1


@kernel
def _sum(runs: Runs, before: Values, sums: Values) -> None:
    for c in range(len(sums)):
        total = 0.0
        for i in range(runs.start[c], runs.start[c + 1], 2):
            total += before[unsigned(runs.bound[unsigned(i + 1)])] - before[unsigned(runs.bound[unsigned(i)])]
        sums[c] = total
