"""Relax-and-cut (Lucena): the Lagrangian bound with cuts, carried from one set cover to the next that is like it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.cuts import odd_sets
from opuntia.solvers.setcover.dominance import Reduced
from opuntia.solvers.setcover.lagrangian import Fractional, Multipliers, improve
from opuntia.solvers.setcover.sets import Incidence, Sets, incidence_of


class _Tuning(NamedTuple):
    rounds: int = 300  # of new multipliers between two choices of the columns that matter
    near: float = 0.04  # the reduced cost up to which a column may soon be of use
    idle: float = 1e-4  # a use, or the multiplier of a cut, that counts as none
    used: float = 0.003  # the use from which the search for cuts heeds a column
    tight: float = 0.4  # the surplus up to which it heeds a row
    most_cuts: int = 300  # at a time


TUNING = _Tuning()


class Relaxation:
    """Rows and columns have names that mean the same from cover to cover, those of rows below `size`.

    A cut is kept as the names of its rows. Its coefficients are worked out anew for each cover.
    """

    def __init__(self, size: int, watch: Watch) -> None:
        self._watch, self._by_name = watch, np.zeros(size)
        self._cuts, self._of_cuts = sparse.csr_array((0, size)), np.zeros(0)
        self._column_names, self._use = np.zeros(0, np.int64), np.zeros(0)

    def pose(self, whole: Incidence, part: Reduced, row_names: Places, column_names: Indices) -> None:
        """Only the `part` is relaxed. The names are those of the `whole`."""
        self._plain = as_sparse(part.matrix)
        self._bequeath(whole, part, row_names)
        row_names, column_names = row_names[part.rows], column_names[part.columns]
        names, which = np.unique(np.append(column_names, self._column_names), return_inverse=True)
        new, old = np.split(which, [len(column_names)])
        self._use = (np.bincount(old, self._use, len(names)) / np.bincount(new, minlength=len(names)).clip(1))[new]
        self._row_names, self._column_names, self._is_fresh = row_names, column_names, True
        self._halved, self._half = self._rounded(self._cuts)
        self._stack()

    def _bequeath(self, whole: Incidence, part: Reduced, names: Places) -> None:
        """A row that is left out hands its multiplier and its place in the cuts to one that implies it."""
        multiplier, heir = self._by_name, np.arange(len(self._by_name))
        gone = np.setdiff1d(np.flatnonzero((multiplier + self._cuts.sum(0))[names]), part.rows)
        common = (as_sparse(whole)[gone][:, part.columns] @ self._plain.T).tocoo()
        implies = common.data == part.matrix.rows.sizes[common.col]
        heir[names[gone[common.row[implies]]]] = names[part.rows[common.col[implies]]]
        handed = sparse.csr_array((np.ones(len(heir)), heir, np.arange(len(heir) + 1)), (len(heir), len(heir)))
        self._cuts = self._cuts @ handed
        pairs, self._cuts.data = np.divmod(self._cuts.data, 2)
        self._by_name = multiplier @ handed
        np.add.at(self._by_name, self._cuts.indices, pairs * np.repeat(self._of_cuts, np.diff(self._cuts.indptr)))
        self._cuts.eliminate_zeros()
        self._watch.spend(looks=20 * common.nnz, reads=len(whole.rows.member), calls=100)

    def bound(self, enough: float) -> float:
        """Improve the multipliers for a while, or until the bound is above `enough`."""
        multiplier = np.append(self._by_name[self._row_names], self._of_cuts)
        for _ in range(2):
            # Few columns matter, and they settle sooner alone. The bound counts them all.
            near = np.flatnonzero(
                (multiplier @ self._whole > 1 - TUNING.near) | (self._use > TUNING.idle) | self._is_fresh
            )
            some = self._whole[:, near]
            lists = Sets(np.append(0, np.cumsum(some.sum(0))).astype(np.int64), _repeated(some))
            state = Fractional(multiplier, self._use[near])
            improve(lists, self._demand, state, TUNING.rounds, enough if self._is_fresh else np.inf, self._watch)
            self._use[near], self._is_fresh = state.use, False
            self._watch.spend(looks=6 * self._whole.nnz, calls=30)
            if (bound := self._proved(multiplier)) > enough:
                break
        self._by_name[self._row_names], self._of_cuts = np.split(multiplier, [len(self._row_names)])
        return bound

    @property
    def multipliers(self) -> Multipliers:
        rows, active = self._by_name[self._row_names], np.flatnonzero(self._of_cuts)
        cuts, multiplier = self._cuts[active][:, self._row_names], np.append(rows, self._of_cuts)
        return Multipliers(
            rows, Sets(cuts.indptr.astype(np.int64), cuts.indices), self._of_cuts[active], self._proved(multiplier)
        )

    def _proved(self, multiplier: Values) -> float:
        return float(multiplier @ self._demand + np.minimum(1 - multiplier @ self._whole, 0).sum())

    @property
    def use(self) -> Values:
        return self._use

    def most_used(self, count: int) -> Indices:
        return np.argsort(-self._use, kind="stable")[:count]

    def cut(self) -> int:
        """Drop the cuts that have no multiplier, and add some that are violated. Returns how many came."""
        surplus, used = np.maximum(self._plain @ self._use - 1, 0), np.flatnonzero(self._use > TUNING.used)
        tight = np.flatnonzero(surplus < TUNING.tight)
        columns = self._plain[tight][:, used].tocsc()
        incidence = incidence_of(Sets(columns.indptr.astype(np.int64), _repeated(columns)), len(tight))
        found = odd_sets(incidence, self._use[used], surplus[tight], len(self._of_cuts), self._watch)[
            : TUNING.most_cuts
        ]
        if found:
            names, start = self._row_names[tight[np.concatenate(found)]], np.cumsum([0, *map(len, found)])
            new = sparse.csr_array((np.ones(len(names)), names, start), (len(found), len(self._by_name)))
            kept, (halved, half) = np.flatnonzero(self._of_cuts > TUNING.idle), self._rounded(new)
            self._cuts = sparse.vstack([self._cuts[kept], new], "csr")
            self._halved = sparse.vstack([self._halved[kept], halved], "csr")
            self._half, self._of_cuts = np.append(self._half[kept], half), np.append(self._of_cuts[kept], 0 * half)
            self._stack()
        return len(found)

    def _rounded(self, cuts: sparse.csr_array) -> tuple[sparse.csr_array, Values]:
        """Half the sum of those of each cut's rows that this cover has, with both sides rounded up."""
        present = cuts[:, self._row_names]
        halved = present @ self._plain
        halved.data = np.ceil(halved.data / 2)
        return halved, np.ceil(present.sum(1) / 2)

    def _stack(self) -> None:
        self._whole = sparse.vstack([self._plain, self._halved], "csr").tocsc()
        self._demand = np.append(np.ones(len(self._row_names)), self._half)
        self._watch.spend(looks=15 * self._whole.nnz, calls=100)


def as_sparse(incidence: Incidence) -> sparse.csr_array:
    rows = incidence.rows
    return sparse.csr_array((np.ones(len(rows.member)), rows.member, rows.start), incidence.shape)


def _repeated(columns: sparse.csc_array) -> Places:
    return np.repeat(columns.indices, columns.data.astype(np.int64)).astype(np.int32)
