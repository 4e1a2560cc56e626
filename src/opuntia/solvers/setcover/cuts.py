"""{0, ½}-Chvátal–Gomory cuts (Caprara and Fischetti), separated by tabu search.

Add up 2t − 1 rows and halve the sum. A cover has a whole number of columns, so both sides can be rounded up: a column
that covers h of the rows counts ⌈h / 2⌉, and together they must count t. That holds for any set of rows, so this search
can cost only time. It looks for sets that the columns in use meet in even numbers, which gain nothing by the rounding.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import kernel
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.sets import Incidence


class _Tuning(NamedTuple):
    moves: int = 18  # from each row: more find larger sets, whose cuts are denser
    tight: float = 0.05  # the most surplus that a row to start from may have
    worthwhile: float = 0.9  # the most waste of a set that is kept. One that wastes 1 is not violated
    overlap: int = 3  # sets that a set's rows may be in already, on average


TUNING = _Tuning()


class _Walk(NamedTuple):
    """By row: what taking or dropping it adds to the waste, and until which move it must stay as it is."""

    change: Values
    fixed: Indices
    near: Places  # the rows whose change has changed
    odd: Places  # by column: 1 if it meets the set an odd number of times


def odd_sets(incidence: Incidence, use: Values, surplus: Values, seed: int, watch: Watch) -> list[Places]:
    """Violated sets, the best first and no row in many. `surplus` says by how much each row is covered too often."""
    rows, columns = incidence.shape
    alone = surplus + np.bincount(incidence.columns.member, np.repeat(use, incidence.columns.sizes), rows)
    walk = _Walk(alone.copy(), np.full(rows, -1), places(rows), places(columns))
    moves, length, waste = places(rows * TUNING.moves), places(rows), np.ones(rows)
    starts = np.flatnonzero(surplus <= TUNING.tight).astype(np.int32)
    for first in range(0, len(starts), 200):
        watch.check()
        some = starts[first : first + 200]
        watch.spend(looks=_walk(incidence, use, alone, some, seed + 1, walk, moves, length, waste))
    found, taken = {}, np.zeros(rows)
    for row in np.argsort((waste - 1) / np.sqrt(length + 1), kind="stable")[: np.count_nonzero(length)].tolist():
        members, times = np.unique(moves[row * TUNING.moves : row * TUNING.moves + length[row]], return_counts=True)
        members = members[times % 2 == 1]
        if taken[members].sum() < TUNING.overlap * len(members) and members.tobytes() not in found:
            found[members.tobytes()] = members
            taken[members] += 1
        watch.spend(calls=2)
    return list(found.values())


@kernel
def _walk(
    incidence: Incidence,
    use: Values,
    alone: Values,
    starts: Places,
    random: int,
    walk: _Walk,
    moves: Places,
    length: Places,
    least: Values,
) -> int:
    """A tabu search from each start. Its first `length` moves give the odd set of `least` waste. Returns the steps."""
    (rows, columns), (change, fixed, near, odd), steps = incidence, walk, 0
    for start in starts:
        row, waste, count = start, 0.0, 0
        for move in range(TUNING.moves):
            moves[start * TUNING.moves + move], own = row, change[row]
            waste += own
            for at in range(rows.start[row], rows.start[row + 1]):
                c = rows.member[at]
                odd[c] ^= 1
                for i in range(columns.start[c], columns.start[c + 1]):
                    other = columns.member[i]
                    change[other] += -2 * use[c] if odd[c] else 2 * use[c]
                    if fixed[other] < 0:
                        fixed[other], near[count] = 0, other
                        count += 1
                steps += 2 * (columns.start[c + 1] - columns.start[c])
            random = random * 48271 % 2147483647
            change[row], fixed[row] = -own, move + 3 + random % 4 if move else TUNING.moves
            if move % 2 == 0 and waste < TUNING.worthwhile and waste < least[start] - 1e-6:
                least[start], length[start] = waste, move + 1
            row = start
            for i in range(count):
                if fixed[near[i]] <= move and (row == start or change[near[i]] < change[row]):
                    row = near[i]
            steps += 3 * count
            if row == start:
                break
        for i in range(count):
            change[near[i]], fixed[near[i]] = alone[near[i]], -1
            for at in range(rows.start[near[i]], rows.start[near[i] + 1]):
                odd[rows.member[at]] = 0
    return steps
