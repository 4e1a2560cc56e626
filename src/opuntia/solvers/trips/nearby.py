"""Each client's trips from all sites near it: grown on demand, and kept within a budget of memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.together import together
from opuntia.solvers.trips.matrix import MatrixTrips
from opuntia.solvers.trips.network import NetworkTrips
from opuntia.solvers.trips.table import Block

R = TypeVar("R")
Trips = NetworkTrips | MatrixTrips

_MOST_BYTES = 2**30  # what does not fit is measured again each time


class Nearby:
    """The clients are in two halves, one for each core. On a network the trips are rounded down, to save room."""

    def __init__(self, trips: Trips) -> None:
        self._trips, self._reach = trips, np.full(len(trips.clients), -1.0)
        self._halves: tuple[list[tuple[Places, Block | None]], ...] = [], []
        self._is_grouped = np.zeros(len(trips.clients), np.bool_)

    def each_half(
        self, reach: Values, ample: Values, work: Callable[[Iterator[Block], Watch], R], watch: Watch
    ) -> tuple[R, R]:
        """What `work` makes of blocks that hold all trips within `reach`. Those that fall short grow to `ample`."""
        fresh = np.flatnonzero((reach >= 0) & ~self._is_grouped).astype(np.int32)
        for group in self._trips.groups(fresh, ample, watch):
            min(self._halves, key=len).append((group, None))
            self._is_grouped[group] = True
        one, other = self._halves
        return together(
            lambda own: work(self._blocks(one, reach, ample, own), own),
            lambda own: work(self._blocks(other, reach, ample, own), own),
            watch,
        )

    def _blocks(
        self, half: list[tuple[Places, Block | None]], reach: Values, ample: Values, watch: Watch
    ) -> Iterator[Block]:
        due, room = [], _MOST_BYTES // 2
        for at, (group, block) in enumerate(half):
            if block is not None and (reach[group] <= self._reach[group]).all():
                room -= _bytes(block)
                yield block
            else:
                half[at] = group, None
                due += [at] * bool(reach[group].max() >= 0)
        wanted = ample if room > _MOST_BYTES // 10 else reach
        for at, block in zip(due, self._trips.blocks([half[at][0] for at in due], wanted, watch, True), strict=True):
            if (room := room - _bytes(block)) >= 0:
                self._reach[block.clients], half[at] = wanted[block.clients], (block.clients, block)
            yield block


def _bytes(block: Block) -> int:
    """A matrix lends its own."""
    return 0 if block.first[0] or len(block.trips) > len(block.clients) * len(block.columns) else block.trips.nbytes
