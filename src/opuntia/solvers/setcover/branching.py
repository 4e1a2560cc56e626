"""Branch and bound for a cover of k columns, with Lagrangian bounds and reduced-cost fixing (Balas and Carrera).

On the small, dense covers of street grids its cheap nodes close the gap much sooner than a general MIP solver's.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.lagrangian import Fractional, reduced_costs
from opuntia.solvers.setcover.sets import Sets, kept
from opuntia.solvers.setcover.verdict import Verdict

_ROUNDS = 40  # of new multipliers at each node


class _Node(NamedTuple):
    """What is left to cover once `chosen` are taken. `name` gives each column's first number."""

    columns: Sets
    name: Indices
    state: Fractional
    chosen: tuple[int, ...]


def branch(columns: Sets, k: int, state: Fractional, steps: int, watch: Watch) -> Indices | Verdict:
    """At most k columns that cover all rows, or a proof that there are none, within about `steps` steps."""
    path = [iter([_Node(columns, np.arange(len(columns.sizes)), Fractional(*map(np.copy, state)), ())])]
    until = watch.steps + steps
    while path:
        node = next(path[-1], None)
        if node is None:
            path.pop()
        elif not len(node.state.multiplier):
            return np.array(node.chosen, np.int64)
        elif watch.steps > until:
            return Verdict.UNDECIDED
        elif len(node.chosen) < k and len(node.name):
            watch.spend(calls=8)
            path.append(_children(node, k - len(node.chosen), watch))
    return Verdict.IMPOSSIBLE


def _children(node: _Node, k: int, watch: Watch) -> Iterator[_Node]:
    """One child for each column of the row that has the fewest promising ones. Later children do without it."""
    columns, (multiplier, use) = node.columns, node.state
    room, reduced = reduced_costs(columns, k, node.state, _ROUNDS, watch)
    if room <= 0:
        return
    usable = reduced <= room
    column_of = np.repeat(np.arange(len(reduced)), columns.sizes)
    promise = np.clip(1 - reduced / room, 0, 1)
    row = np.bincount(columns.member, promise[column_of], len(multiplier)).argmin()
    choices = column_of[columns.member == row]
    for column in choices[np.argsort(reduced[choices], kind="stable")].tolist():
        if not usable[column]:
            continue
        uncovered = np.ones(len(multiplier), np.bool_)
        uncovered[columns.member[columns.start[column] : columns.start[column + 1]]] = False
        adds = np.logical_or.reduceat(uncovered[columns.member], columns.start[:-1])
        usable[choices[~adds[choices]]] = False  # this column, and the choices that it contains
        if (left := room - max(reduced[column], 0)) >= 0:
            keep = usable & adds & (reduced <= left)
            chosen = (*node.chosen, node.name[column])
            yield _Node(
                kept(columns, keep, uncovered), node.name[keep], Fractional(multiplier[uncovered], use[keep]), chosen
            )
        room += min(reduced[column], 0)
