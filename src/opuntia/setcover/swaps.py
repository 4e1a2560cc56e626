"""A local search for a cover of k columns: swap one column at a time, and weigh up the rows that stay uncovered."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, places
from opuntia.base.jit import jitable, kernel, wide
from opuntia.base.watch import Watch
from opuntia.setcover.sets import Matrix

_SLICE = 20_000_000  # steps between two looks at the clock
_SIZE, _OPEN, _CLOCK, _RANDOM = range(4)


class _State(NamedTuple):
    chosen: Places
    # By row: its weight, how many chosen columns cover it, their numbers XORed, and its place in `uncovered`.
    weight: NDArray[np.int64]
    covers: Places
    coverers: Places
    place: Places
    uncovered: Places
    # By column: the weight that only it covers, if chosen, or that it would add; and when it last changed.
    score: NDArray[np.int64]
    changed: NDArray[np.int64]
    counters: NDArray[np.int64]


def search(matrix: Matrix, k: int, group: Places, steps: int, watch: Watch) -> Places | None:
    """At most k columns that cover all rows, if about `steps` steps find them.

    Rows of one `group` shared a center in an earlier cover, and the search starts from a column for each group.
    """
    rows, columns = matrix.shape
    k = min(k, rows)
    counters, in_order = np.array([0, rows, 2, steps % 1009 + 1]), np.arange(rows, dtype=np.int32)
    state = _State(
        chosen=places(k),
        weight=np.ones(rows, np.int64),
        covers=places(rows),
        coverers=places(rows),
        place=in_order,
        uncovered=in_order.copy(),
        score=matrix.columns.sizes,
        changed=np.zeros(columns, np.int64),
        counters=counters,
    )
    _swap(matrix, _best_of_groups(matrix, group)[:k], 0, state)
    while steps > 0 and counters[_OPEN] and not watch.expired:
        _swap(matrix, places(0), min(steps, _SLICE), state)
        steps -= _SLICE
    return None if counters[_OPEN] else state.chosen[: counters[_SIZE]]


def _best_of_groups(matrix: Matrix, group: Places) -> Places:
    """For each group, the column that covers the most of it."""
    columns = matrix.shape[1]
    pairs = np.sort(np.repeat(group.astype(np.int64) + 1, matrix.rows.sizes) * columns + matrix.rows.member)
    starts = np.flatnonzero(np.diff(pairs, prepend=-1))
    by_votes = pairs[starts][np.argsort(np.diff(starts, append=len(pairs)), kind="stable")]
    best = np.full(group.max() + 2, -1, np.int32)
    best[by_votes // columns] = by_votes % columns
    return np.unique(best[best >= 0])


@kernel
def _swap(matrix: Matrix, first: Places, steps: int, state: _State) -> None:
    """Take the `first` columns. Then in turn drop the least useful, and add the best for a random uncovered row.

    Ties go to the column that changed longest ago, and no move undoes the one before it.
    """
    rows, chosen, score, changed, counters = matrix.rows, state.chosen, state.score, state.changed, state.counters
    adding = True
    while counters[_OPEN] and (steps > 0 or not adding or counters[_SIZE] < len(first)):
        now, best = counters[_CLOCK], -1
        adding = counters[_SIZE] < len(chosen)
        if adding:
            counters[_RANDOM] = counters[_RANDOM] * 48271 % 2147483647
            row = state.uncovered[counters[_RANDOM] % counters[_OPEN]]
            pool, begin, end = rows.member, rows.start[row], rows.start[row + 1]
            if counters[_SIZE] < len(first):
                pool, begin, end = first, counters[_SIZE], counters[_SIZE] + 1
        else:
            pool, begin, end = chosen, 0, len(chosen)
        sign = 2 * adding - 1
        for at in range(begin, end):
            c, other = pool[at], pool[best]
            gain = sign * (score[c] - score[other])
            if changed[c] != now - 1 and (best < 0 or gain > 0 or (gain == 0 and changed[c] < changed[other])):
                best = at
        column = wide(pool[max(best, begin)])
        counters[_SIZE] += sign
        if adding:
            chosen[counters[_SIZE] - 1] = column
        else:
            chosen[max(best, begin)] = chosen[counters[_SIZE]]
        steps -= 10 + end - begin + _toggle(matrix, column, sign, state)
        changed[column], counters[_CLOCK] = now, now + 1
        if counters[_SIZE] == len(chosen) and not len(first):
            for i in range(counters[_OPEN]):
                row = state.uncovered[i]
                state.weight[row] += 1
                for at in range(rows.start[row], rows.start[row + 1]):
                    score[rows.member[at]] += 1
                steps -= rows.start[row + 1] - rows.start[row]


@jitable
def _toggle(matrix: Matrix, column: int, sign: int, state: _State) -> int:
    """Count `column` in (+1) or out (-1), and return the steps that it took. `chosen` is left to the caller."""
    rows, counters, score, own = matrix.rows, state.counters, state.score, state.score[column]
    steps = 0
    for i in range(matrix.columns.start[column], matrix.columns.start[column + 1]):
        row = matrix.columns.member[i]
        others, change = state.covers[row] - (sign < 0), sign * state.weight[row]
        if others == 0:
            # `uncovered` lists all rows, the open ones first: swap this one across the border.
            border = counters[_OPEN] - (sign > 0)
            moved = state.uncovered[border]
            state.uncovered[state.place[row]], state.place[moved] = moved, state.place[row]
            state.uncovered[border], state.place[row] = row, border
            counters[_OPEN] -= sign
            for at in range(rows.start[row], rows.start[row + 1]):
                score[rows.member[at]] -= change
            steps += rows.start[row + 1] - rows.start[row]
        elif others == 1:
            score[state.coverers[row] ^ (column if sign < 0 else 0)] -= change
        state.covers[row] += sign
        state.coverers[row] ^= column
    score[column] = own
    return steps
