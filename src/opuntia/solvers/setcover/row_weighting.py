"""Row weighting local search (Gao, Yao, Weise and Li): swap two columns, and weigh up the rows left uncovered."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, places
from opuntia.base.jit import jitable, kernel, shared, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.setcover.sets import Incidence

_SIZE, _OPEN, _CLOCK, _RANDOM = range(4)


class _State(NamedTuple):
    chosen: Places
    # By row: its weight, how many chosen columns cover it, their numbers XORed, and its place in `uncovered`.
    weight: Indices
    covers: Places
    coverers: Places
    place: Places
    uncovered: Places  # all rows, the open ones first
    # By column: the weight that only it covers, if chosen, or that it would add; and when it last changed.
    score: Indices
    changed: Indices
    spared: Indices  # scratch: how much of a chosen column's score the newcomer would cover too
    counters: Indices


class RowWeighting:
    """A search that can be taken up again. Every row needs a column, and `weight` is raised in place.

    Rows of one `group` shared a center in an earlier cover, and the search starts from a column for each group.
    """

    def __init__(self, incidence: Incidence, k: int, group: Places, weight: Indices) -> None:
        (rows, columns), self._incidence = incidence.shape, incidence
        score = np.bincount(incidence.rows.member, np.repeat(weight, incidence.rows.sizes), columns).astype(np.int64)
        in_order, counters = np.arange(rows, dtype=np.int32), np.array([0, rows, 2, int(weight.sum()) % 10_007 + 1])
        by_row = weight, places(rows), places(rows), in_order, in_order.copy()
        self._state = _State(places(min(k, rows)), *by_row, score, score * 0, score * 0, counters)
        _swap(incidence, best_of_groups(incidence, group)[:k], 0, self._state)

    def run(self, steps: int, watch: Watch) -> Places | None:
        """At most k columns that cover all rows, if about `steps` more steps find them."""
        counters = self._state.counters
        while steps > 0 and counters[_OPEN]:
            watch.check()
            used = _swap(self._incidence, places(0), min(steps, SLICE), self._state)
            watch.spend(looks=used)
            steps -= used
        return None if counters[_OPEN] else self._state.chosen[: counters[_SIZE]]


def best_of_groups(incidence: Incidence, group: Places) -> Places:
    """For each group, the column that covers the most of it."""
    columns = incidence.shape[1]
    pairs = np.sort(np.repeat(group.astype(np.int64) + 1, incidence.rows.sizes) * columns + incidence.rows.member)
    starts = np.flatnonzero(np.diff(pairs, prepend=-1))
    by_votes = pairs[starts][np.argsort(np.diff(starts, append=len(pairs)), kind="stable")]
    best = np.full(group.max(initial=0) + 2, -1, np.int32)
    best[by_votes // columns] = by_votes % columns
    return np.unique(best[best >= 0])


@kernel
def _swap(incidence: Incidence, first: Places, steps: int, state: _State) -> int:
    """Take the `first` columns. Then cover a random open row by the best swap, again and again. Returns the steps."""
    chosen, counters, used = state.chosen, state.counters, 0
    while counters[_SIZE] < len(first) or (counters[_OPEN] and used < steps):
        was_open, is_full = counters[_OPEN], counters[_SIZE] == len(chosen)
        if counters[_SIZE] < len(first):
            newcomer, leaver = wide(first[counters[_SIZE]]), wide(-1)
        else:
            counters[_RANDOM] = counters[_RANDOM] * 48271 % 2147483647
            row = wide(state.uncovered[counters[_RANDOM] % was_open])
            newcomer, leaver, looked = _best_swap(incidence, row, _least_useful(state) if is_full else -1, state)
            used += looked + len(chosen) + 30
        used += _toggle(incidence, newcomer, True, state)
        seat = counters[_SIZE]
        if is_full:
            used += _toggle(incidence, leaver, False, state)
            seat = 0
            while chosen[seat] != leaver:
                seat += 1
        chosen[seat] = newcomer
        counters[_SIZE] += not is_full
        counters[_CLOCK] += 1
        if is_full and counters[_OPEN] >= was_open:
            used += _weigh_up(incidence, state)
    return used


@jitable
def _least_useful(state: _State) -> int:
    """Of equals, the column that came longest ago; but not the last to come, unless it is alone."""
    score, changed, last, best = state.score, state.changed, state.counters[_CLOCK] - 1, wide(state.chosen[0])
    for c in state.chosen:
        is_worse = score[c] < score[best] or (score[c] == score[best] and changed[c] < changed[best])
        if changed[c] < last and (is_worse or changed[best] == last):
            best = wide(c)
    return best


@jitable
def _best_swap(incidence: Incidence, row: int, idlest: int, state: _State) -> tuple[int, int, int]:
    """The column of `row` to take, the one to drop for it, and the steps. No swap undoes the one before it.

    The one to drop is `idlest`, unless the newcomer makes another more so. It is -1 while there is room.
    """
    rows, columns, score, changed, spared = incidence.rows, incidence.columns, state.score, state.changed, state.spared
    last, best, best_leaver, best_gain = (
        state.counters[_CLOCK] - 1,
        wide(rows.member[rows.start[row]]),
        idlest,
        -(2**62),
    )
    steps = 0
    for at in range(rows.start[row], rows.start[row + 1]):
        c = wide(rows.member[at])
        if changed[c] == last or score[c] < best_gain:
            continue
        leaver, loss = idlest, 0
        if idlest >= 0:
            loss, begin, end = score[idlest], unsigned(columns.start[c]), unsigned(columns.start[c + 1])
            for i in range(begin, end):
                other = unsigned(columns.member[i])
                if state.covers[other] == 1:
                    owner = unsigned(state.coverers[other])
                    spared[owner] += state.weight[other]
                    if score[owner] - spared[owner] < loss and changed[owner] < last:
                        leaver, loss = wide(owner), score[owner] - spared[owner]
            for i in range(begin, end):
                other = unsigned(columns.member[i])
                if state.covers[other] == 1:
                    spared[unsigned(state.coverers[other])] = 0
            steps += 3 * (columns.start[c + 1] - columns.start[c])
        if score[c] - loss > best_gain or (score[c] - loss == best_gain and changed[c] < changed[best]):
            best, best_leaver, best_gain = c, leaver, score[c] - loss
    return best, best_leaver, steps


@shared
def _toggle(incidence: Incidence, column: int, comes: bool, state: _State) -> int:
    """Count `column` in or out, and return the steps that it took. `chosen` is left to the caller."""
    rows, counters, score, own = incidence.rows, state.counters, state.score, state.score[column]
    step, steps = 1 if comes else -1, 0
    for i in range(incidence.columns.start[column], incidence.columns.start[column + 1]):
        row = unsigned(incidence.columns.member[i])
        others, change = state.covers[row] - (not comes), step * state.weight[row]
        if others == 0:
            border = counters[_OPEN] - comes
            moved = state.uncovered[border]
            state.uncovered[state.place[row]], state.place[moved] = moved, state.place[row]
            state.uncovered[border], state.place[row] = row, border
            counters[_OPEN] -= step
            for at in range(unsigned(rows.start[row]), unsigned(rows.start[row + 1])):
                score[unsigned(rows.member[at])] -= change
            steps += rows.start[row + 1] - rows.start[row]
        elif others == 1:
            score[state.coverers[row] ^ (0 if comes else column)] -= change
        state.covers[row] += step
        state.coverers[row] ^= column
        steps += 5
    score[column], state.changed[column] = own, counters[_CLOCK]
    return steps


@jitable
def _weigh_up(incidence: Incidence, state: _State) -> int:
    rows, steps = incidence.rows, 0
    for i in range(state.counters[_OPEN]):
        row = state.uncovered[i]
        state.weight[row] += 1
        for at in range(unsigned(rows.start[row]), unsigned(rows.start[row + 1])):
            state.score[unsigned(rows.member[at])] += 1
        steps += rows.start[row + 1] - rows.start[row]
    return steps
