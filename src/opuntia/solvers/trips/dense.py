"""Trips as plain rectangles, infinite where they are out of reach."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.together import together
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.network import NetworkTrips
from opuntia.solvers.trips.table import Block

_CELLS = 2**21  # in one rectangle


def rectangle(block: Block) -> Values:
    """A row for each of its clients, and a column for each of its `columns`."""
    rows, width = len(block.first), len(block.columns)
    if np.array_equal(block.first, np.arange(rows) * width):
        return block.trips[: rows * width].reshape(rows, width)
    return block.trips[block.first[:, None] + np.arange(width)]


def at_places(block: Block, places: Places, count: int) -> Values:
    """The same with a column for each of `places`, which are among `count`."""
    column = np.full(count, -1, np.int32)
    column[block.columns] = np.arange(len(block.columns))
    return np.pad(rectangle(block), ((0, 0), (0, 1)), constant_values=np.inf)[:, column[places]]


def by_site(trips: Trips, sites: Places, reach: Values, watch: Watch) -> Iterator[tuple[Places, Values]]:
    """Some of `sites` at a time, each with a row of trips."""
    step = _CELLS // max(len(trips.clients), 1) + 1
    for some in (sites[start : start + step] for start in range(0, len(sites), step)):
        table = trips.table(some, reach, watch)
        found = np.full((len(some), len(trips.clients)), np.inf)
        found[table.row, table.member] = table.trip
        yield some, found


def every_trip(trips: Trips, watch: Watch) -> Values:
    """A row for each client and a column for each site. The searches start from whichever are fewer."""
    if isinstance(trips, NetworkTrips) and len(trips.sites) < len(trips.clients):
        starts, column = np.unique(trips.sites, return_inverse=True)
        return every_trip(NetworkTrips(trips.back, trips.graph, trips.length, starts, trips.clients), watch).T[
            :, column
        ]
    found, reach = np.empty((len(trips.clients), len(trips.sites))), np.full(len(trips.clients), np.inf)
    groups = trips.groups(np.arange(len(trips.clients), dtype=np.int32), reach, watch)

    def fill(half: list[Places], watch: Watch) -> None:
        for block in trips.blocks(half, reach, watch):
            found[block.clients] = at_places(block, trips.sites, trips.places)

    together(lambda own: fill(groups[::2], own), lambda own: fill(groups[1::2], own), watch)
    return found
