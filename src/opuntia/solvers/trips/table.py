"""Trips as sparse lists, and as dense blocks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import kernel, unsigned


class Table(NamedTuple):
    """Row r has the trips `trip[start[r]:start[r + 1]]`, to those `member`s."""

    start: Indices
    member: Places
    trip: Values

    @property
    def sizes(self) -> Indices:
        return np.diff(self.start)

    @property
    def row(self) -> Places:
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), self.sizes)

    def where(self, is_kept: NDArray[np.bool_]) -> Table:
        kept = np.flatnonzero(is_kept)
        return Table(np.searchsorted(kept, self.start), self.member[kept], self.trip[kept])

    def take(self, rows: Values) -> Table:
        sizes = self.sizes[rows]
        start = np.append(0, np.cumsum(sizes))
        at = np.repeat(self.start[rows] - start[:-1], sizes) + np.arange(start[-1])
        return Table(start, self.member[at], self.trip[at])

    def transposed(self, members: int, nearest_first: bool = False) -> Table:
        start = np.append(0, np.cumsum(np.bincount(self.member, minlength=members)))
        other = Table(start, places(len(self.member)), np.zeros(len(self.member)))
        _transpose(self, other, start.copy(), nearest_first)
        return other


class Block(NamedTuple):
    """The trip of `clients[i]` from the place `columns[c]` is `trips[first[i] + c]`.

    If they are *rounded* down to 16 bits, they count in `unit`s, and one beyond `most` stands for none.
    """

    clients: Places
    first: Indices
    columns: Places
    trips: Values
    unit: float = 1.0
    most: float = 1e300


def stacked(tables: Iterable[Table]) -> Table:
    starts, members, trips = zip(Table(np.zeros(1, np.int64), places(0), np.zeros(0)), *tables, strict=True)
    sizes = np.concatenate([np.diff(start) for start in starts])
    return Table(np.append(0, np.cumsum(sizes)), np.concatenate(members), np.concatenate(trips))


@kernel
def _transpose(table: Table, other: Table, end: Indices, sorts: bool) -> None:
    for row in range(len(table.start) - 1):
        for at in range(unsigned(table.start[row]), unsigned(table.start[row + 1])):
            member = unsigned(table.member[at])
            other.member[unsigned(end[member])], other.trip[unsigned(end[member])] = row, table.trip[at]
            end[member] += 1
    for row in range(len(end) - 1 if sorts else 0):
        first, gap = other.start[row], 1
        while 7 * gap < end[row] - first:
            gap = 3 * gap + 1
        while gap:  # Shell's sort
            for at in range(first + gap, end[row]):
                moved, trip, place = other.member[unsigned(at)], other.trip[unsigned(at)], at
                while place - gap >= first and other.trip[unsigned(place - gap)] > trip:
                    other.member[unsigned(place)] = other.member[unsigned(place - gap)]
                    other.trip[unsigned(place)] = other.trip[unsigned(place - gap)]
                    place -= gap
                other.member[unsigned(place)], other.trip[unsigned(place)] = moved, trip
            gap //= 3
