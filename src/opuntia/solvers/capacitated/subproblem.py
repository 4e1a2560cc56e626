"""The Lagrangian subproblem at one cost: a knapsack for each site, of clients who are aggregated into rows.

Any plan fills each row, and fills no site beyond its room. So at any multipliers for the rows, its centers collect what
all rows are worth, and each at most its site's knapsack. If the k best knapsacks and those of the existing centers
fall short, there is no plan. That holds however the multipliers were found, and however the rows were made.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.capacitated.knapsack import Bag, Items, Shares, fill, split_values
from opuntia.solvers.capacitated.problem import Instance
from opuntia.solvers.setcover.sets import grouped
from opuntia.solvers.trips.table import Table

MARGIN = 1e-9  # of what all rows are worth: far above the rounding in it
_ROOMY = 1 + 2e-13  # so that no order of adding makes a load that fits look too large


class Survey(NamedTuple):
    """The trips up to `limit`. Where they are too many, near sites are `copies` of one with the best of each."""

    limit: float
    table: Table
    room: Values
    copies: Indices
    built: int


def survey(problem: Instance, limit: float, entries: float, watch: Watch) -> Survey:
    sites, label = problem.sites, problem.sites
    if limit <= problem.known.limit:
        return Survey(*problem.known, problem.room, np.ones(len(sites), np.int64), problem.built)
    if (count := problem.affordable(entries, limit, watch)) < len(sites):
        cell = problem.trips.cells(problem.spread(count, watch), watch)
        label = np.unique(np.where(sites < problem.built, sites, cell + len(sites)), return_inverse=True)[1].astype(
            np.int32
        )
    groups = grouped(label, sites, int(label.max()) + 1)
    table = problem.table(groups if count < len(sites) else sites, limit, watch)
    return Survey(limit, table, problem.most_room(groups), groups.sizes, problem.built)


class Rows(NamedTuple):
    """Each client is part of one `cell`. A `single` one has a further row, which takes no room: it must be reached."""

    cell: Places
    single: Places

    @property
    def is_whole(self) -> bool:
        return int(self.cell.max()) + 1 == len(self.cell)


class Subproblem:
    """`matrix` has the share of each row that each site reaches. It is the same at every cost up to `until`."""

    def __init__(self, seen: Survey, weight: Values, rows: Rows, cost: float, watch: Watch) -> None:
        self.seen, self.cost, self.is_whole, self._watch = seen, cost, rows.is_whole, watch
        cells = np.bincount(rows.cell, weight)
        self.size = np.append(cells, np.zeros(len(rows.single)))
        extra, sites, count = np.full(len(weight), -1, np.int32), len(seen.room), len(self.size)
        extra[rows.single] = np.arange(len(cells), count)
        room = min(2 * len(seen.table.trip), sites * count) + 1
        found = Shares(np.zeros(sites + 1, np.int64), places(room), np.zeros(room))
        beyond = _gather(seen.table, cost, rows.cell, extra, weight / cells[rows.cell], np.zeros(count), found)
        self.until = min(seen.limit, math.nextafter(beyond, 0))
        self.by_site = Shares(found.start, found.member[: found.start[-1]], found.share[: found.start[-1]])
        self.matrix = csr_array(self.by_site[::-1], (sites, count))
        self.by_row = shares_of(self.matrix.T.tocsr())
        self._bag = Bag(np.zeros(count, np.int64), np.zeros(count), np.zeros(count), places(count), np.zeros(count))
        self._room, self._taken = seen.room * _ROOMY, np.zeros(self.matrix.nnz)
        watch.spend(looks=3 * len(seen.table.trip) + 15 * self.matrix.nnz + 300_000)

    def values(self, items: Items, enough: Values) -> Values:
        """No site collects more. Where that is less than `enough`, a coarse bound does."""
        value = np.zeros(len(self._room))
        split_values(self.by_row, items, self._room.copy(), value)
        self._watch.spend(looks=2 * self.matrix.nnz + 50_000)
        if self.is_whole:
            self._fill(items, np.flatnonzero(value >= enough).astype(np.int32), value)
        return value

    def fillings(self, items: Items, sites: Places) -> csr_array:
        """The best for each of these sites."""
        self._fill(items, sites, np.zeros(len(self._room)))
        taken = csr_array((self._taken, self.matrix.indices, self.matrix.indptr), self.matrix.shape)[sites]
        taken.eliminate_zeros()
        return taken

    def owed(self, multiplier: Values, value: Values) -> float:
        """What the new centers of any plan collect at least."""
        return float(multiplier.sum() * (1 - MARGIN) - value[: self.seen.built].sum())

    def least_centers(self, multiplier: Values, value: Values) -> float:
        """No plan has fewer new centers. Infinity if there is none."""
        best = np.sort(np.repeat(value, self.seen.copies)[self.seen.built :])[::-1]
        count = int(np.searchsorted(np.cumsum(np.append(0, best)), self.owed(multiplier, value)))
        return count if count <= len(best) else math.inf

    def _fill(self, items: Items, sites: Places, value: Values) -> None:
        self._watch.spend(
            looks=fill(self.by_site, items, sites, self._room, self.is_whole, self._bag, self._taken, value)
        )


def shares_of(matrix: csr_array) -> Shares:
    return Shares(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data)


@kernel
def _gather(table: Table, cost: float, cell: Places, extra: Places, part: Values, sums: Values, out: Shares) -> float:
    """Returns the shortest trip above the cost."""
    size, beyond = 0, np.inf
    for site in range(len(table.start) - 1):
        for at in range(unsigned(table.start[site]), unsigned(table.start[site + 1])):
            if table.trip[at] > cost:
                beyond = min(beyond, table.trip[at])
                continue
            client = unsigned(table.member[at])
            row = unsigned(cell[client])
            out.member[size] = row
            size += sums[row] == 0
            sums[row] += part[client]
            if extra[client] >= 0:
                out.member[size], sums[extra[client]] = extra[client], 1.0
                size += 1
        for at in range(out.start[site], size):
            out.share[at], sums[out.member[at]] = sums[out.member[at]], 0.0
        out.start[site + 1] = size
    return beyond


@kernel
def reached(table: Table, cost: float, use: Values, total: Values) -> None:
    """How much use there is within each client's reach."""
    for site in range(len(use)):
        if use[site] > 0:
            for at in range(table.start[site], table.start[site + 1]):
                if table.trip[at] <= cost:
                    total[table.member[at]] += use[site]
