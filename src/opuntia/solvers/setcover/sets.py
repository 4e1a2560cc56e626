"""A 0/1 matrix as lists: which rows each column covers, or which columns cover each row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, places
from opuntia.base.jit import kernel


class Sets(NamedTuple):
    """Set i is `member[start[i]:start[i + 1]]`."""

    start: NDArray[np.int64]
    member: Places

    @property
    def sizes(self) -> NDArray[np.int64]:
        return self.start[1:] - self.start[:-1]


class Incidence(NamedTuple):
    """The same matrix both ways, with each list in ascending order."""

    rows: Sets
    columns: Sets

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.start) - 1, len(self.columns.start) - 1


def grouped(key: Places, member: Places, count: int) -> Sets:
    """The members that go with each key from 0 to count - 1, in the order given."""
    sets = Sets(np.zeros(count + 1, np.int64), places(len(key)))
    _group(key, member, sets)
    return sets


def transposed(sets: Sets, count: int) -> Sets:
    return grouped(sets.member, np.repeat(np.arange(len(sets.start) - 1, dtype=np.int32), sets.sizes), count)


def incidence_of(columns: Sets, rows: int) -> Incidence:
    by_row = transposed(columns, rows)
    return Incidence(by_row, transposed(by_row, len(columns.start) - 1))


def restricted(matrix: Incidence, rows: NDArray[np.bool_], columns: NDArray[np.bool_]) -> Incidence:
    """The marked rows and columns, numbered anew."""
    return Incidence(kept(matrix.rows, rows, columns), kept(matrix.columns, columns, rows))


def kept(sets: Sets, which: NDArray[np.bool_], members: NDArray[np.bool_]) -> Sets:
    out = Sets(np.zeros(np.count_nonzero(which) + 1, np.int64), places(len(sets.member)))
    _keep(sets, which, np.where(members, np.cumsum(members) - 1, -1).astype(np.int32), out)
    return Sets(out.start, out.member[: out.start[-1]])


@kernel
def _group(key: Places, member: Places, sets: Sets) -> None:
    for i in range(len(key)):
        sets.start[key[i]] += 1
    for i in range(1, len(sets.start)):
        sets.start[i] += sets.start[i - 1]
    for i in range(len(key) - 1, -1, -1):
        sets.start[key[i]] -= 1
        sets.member[sets.start[key[i]]] = member[i]


@kernel
def _keep(sets: Sets, which: NDArray[np.bool_], renumbered: Places, out: Sets) -> None:
    count = size = 0
    for i in range(len(which)):
        if which[i]:
            for at in range(sets.start[i], sets.start[i + 1]):
                out.member[size] = renumbered[sets.member[at]]
                size += out.member[size] >= 0
            count += 1
            out.start[count] = size
