"""Trips as plain rectangles, infinite where they are out of reach."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.together import together
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.table import Block

_CELLS = 2**21  # in one rectangle


def rectangle(block: Block) -> Values:
    """A row for each of its clients, and a column for each of its `columns`."""
    return block.trips[block.first[:, None] + np.arange(len(block.columns))]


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
    clients, sites = (np.arange(len(some), dtype=np.int32) for some in (trips.clients, trips.sites))
    found, reach = np.empty((len(clients), len(sites))), np.full(len(clients), np.inf)

    def from_sites(half: Places, watch: Watch) -> None:
        for some, rows in by_site(trips, half, reach, watch):
            found[:, some[0] : some[-1] + 1] = rows.T

    def from_clients(half: Places, watch: Watch) -> None:
        for block in trips.blocks(trips.groups(half, reach, watch), reach, watch):
            found[block.clients] = at_places(block, trips.sites, trips.places)

    fill, starts = (from_sites, sites) if len(sites) <= len(clients) else (from_clients, clients)
    one, other = np.array_split(starts, 2)
    together(lambda own: fill(one, own), lambda own: fill(other, own), watch)
    return found
