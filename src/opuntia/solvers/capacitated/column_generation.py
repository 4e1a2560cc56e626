"""Column generation with knapsack pricing (Ceselli and Righini), for a bound on the centers that a cost takes.

A column is a site with a filling. The linear program uses as few as fill every row, and no site twice. It is solved
roughly, by the primal-dual hybrid gradient method, so that multipliers move little between two rounds of new columns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from opuntia.base.arrays import Indices, Values, places
from opuntia.base.jit import jitable, kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.capacitated.knapsack import Shares, best_sites, items_at
from opuntia.solvers.capacitated.problem import Instance
from opuntia.solvers.capacitated.subproblem import Rows, Subproblem, Survey, reached, shares_of, survey
from opuntia.solvers.primal_dual import Variables, iterate, move, variables


class _Tuning(NamedTuple):
    trips: float = 2e7  # in the survey, at 12 bytes each. Beyond that sites stand in groups, and the bound is weaker
    first: float = 1e6  # in the first survey, while the cost is still far from known
    earned: int = 80  # steps of the search that pay for one trip more
    whole: float = 4e5  # trips up to which each client is a row, and a round is still quick
    cells: int = 16  # rows to a center beyond that: more give a better bound, later
    passes: int = 60  # of the gradient method in a round: fewer waste pricing, more waste time on a poor pool
    balance: float = 0.1  # how much faster uses move than multipliers
    idle: int = 4  # rounds that an unused column is kept: fewer find it again and again, more slow all steps
    rounds: int = 30  # for each unit of patience, and at most so many `steps`: more hold up the other tests
    steps: float = 4e8
    finer: int = 3  # times the trips, or so much `nearer` a limit, make a new survey worth its time
    nearer: float = 0.75
    close: float = 0.98  # of its due: a site that cannot collect so much is not priced exactly
    hopeful: float = 0.02  # of k, by which fairer multipliers may fall short and still be tried
    reached: float = 0.97  # of a center, below which a client in a filled cell gets a row


TUNING = _Tuning()


class Point(NamedTuple):
    """A `use` for each column, a `multiplier` for each row, and a `site_dual` for each site."""

    use: Values
    multiplier: Values
    site_dual: Values


class ColumnGeneration:
    """It keeps its duals, rows and columns from test to test. `multiplier` and `value` are those of the best bound."""

    def __init__(self, problem: Instance, watch: Watch) -> None:
        self.problem, self._watch = problem, watch
        self._seen: Survey | None = None
        self._trips = 0.0

    def least_centers(self, cost: float, k: int, limit: float, patience: float) -> float:
        """A bound on the new centers, which stops once it is above k. No cost above `limit` is expected soon."""
        seen, trips = self._seen, min(TUNING.trips, max(TUNING.first, self._watch.steps / TUNING.earned))
        is_known = cost <= self.problem.known.limit
        if seen is None or seen.limit < cost or self._is_too_coarse(seen, limit, trips, is_known):
            self._begin(survey(self.problem, cost if is_known else limit, trips, self._watch), cost, k)
            self._trips = trips
        self._pose(cost)
        least, self.room, hopeless = 0.0, np.inf, 0
        until = self._watch.steps + TUNING.steps * (1 + patience)
        for turn in range(int(TUNING.rounds * (1 + patience))):
            self._watch.check()
            if not np.diff(self.subproblem.by_row.start).all():
                return np.inf
            least = max(least, self._generate(k))
            if least > k:
                break
            hopeless = hopeless + 1 if self._improve() < k + 1e-3 else 0
            if (hopeless or turn % 8 == 7) and self._single_out(k):
                hopeless = 0
            if hopeless > 2 + patience or self._watch.steps > until:
                break
        return least

    def _is_too_coarse(self, seen: Survey, limit: float, trips: float, is_known: bool) -> bool:
        """Its sites stand in groups, and a much finer survey can now be had."""
        has_more_room = trips > TUNING.finer * self._trips or trips == TUNING.trips > self._trips
        return seen.copies.max() > 1 and (is_known or has_more_room or limit < TUNING.nearer * seen.limit)

    def _begin(self, seen: Survey, cost: float, k: int) -> None:
        weight, count = self.problem.weight, TUNING.cells * (k + seen.built + 4)
        if self._seen is None:
            cell = np.arange(len(weight))
            if len(weight) > count and np.count_nonzero(seen.table.trip <= cost) * seen.copies.mean() > TUNING.whole:
                cell = np.unique(self.problem.cells(count, self._watch), return_inverse=True)[1]
            self._rows = Rows(cell.astype(np.int32), places(0))
            self._point = Point(np.zeros(0), np.bincount(cell, weight) * max(k, 1) / weight.sum(), np.zeros(0))
        if len(seen.room) != len(self._point.site_dual) or seen.copies.max() > 1:
            self._pool, self._site, self._idle = csr_array((0, len(self._point.multiplier))), places(0), places(0)
            self._point = Point(np.zeros(0), self._point.multiplier, np.zeros(len(seen.room)))
        self._seen, self._opening = seen, (np.arange(len(seen.room)) >= seen.built).astype(float)

    def _pose(self, cost: float) -> None:
        """The columns keep what their sites still reach."""
        assert self._seen is not None
        self.subproblem = Subproblem(self._seen, self.problem.weight, self._rows, cost, self._watch)
        reach, cells = self.subproblem.matrix[self._site], len(self.subproblem.size) - len(self._rows.single)
        self._pool = hstack([self._pool[:, :cells].minimum(reach[:, :cells]), reach[:, cells:]], "csr")
        self._point = self._point._replace(
            multiplier=np.append(self._point.multiplier, np.zeros(reach.shape[1]))[: reach.shape[1]]
        )

    def _generate(self, k: int) -> float:
        """The bound of the present multipliers. The best site for each row gives a new column, and idle ones go."""
        subproblem, (use, multiplier, site_dual), built = self.subproblem, self._point, self.problem.built
        due, items, best = (
            self._opening + site_dual,
            items_at(multiplier, self.subproblem.size),
            places(len(multiplier)),
        )
        value = subproblem.values(items, TUNING.close * due)
        best_sites(subproblem.by_row, value - due, best)
        least = self._note(multiplier, value, k)
        # Where a site collects too much only its own rows need be cheaper, which costs the bound less.
        fair = multiplier / np.where(best < built, 1, value[best] / due[best].clip(1)).clip(1)
        if least <= k < subproblem.owed(fair, value) + TUNING.hopeful * k:
            least = max(
                least, self._note(fair, subproblem.values(items_at(fair, subproblem.size), TUNING.close * due), k)
            )
        sites = np.union1d(best, self._site[use > 0]).astype(np.int32)
        sites = sites[value[sites] > due[sites]]
        new = subproblem.fillings(items, sites)
        have = np.zeros(len(due))
        np.maximum.at(have, self._site, self._pool @ multiplier)
        is_new = new @ multiplier > have[sites] * (1 + 1e-4)
        self._idle = np.where(use > 0, 0, self._idle + 1)
        kept = self._idle <= TUNING.idle
        self._pool, self._site = (
            vstack([self._pool[kept], new[is_new]], "csr"),
            np.append(self._site[kept], sites[is_new]),
        )
        zeros = np.zeros(np.count_nonzero(is_new), np.int32)
        self._idle, self._point = (
            np.append(self._idle[kept], zeros),
            Point(np.append(use[kept], zeros), multiplier, site_dual),
        )
        self._watch.spend(looks=subproblem.matrix.nnz + 20 * self._pool.nnz + 40 * len(due) + 800_000)
        return least

    def _note(self, multiplier: Values, value: Values, k: int) -> float:
        """Keep the multipliers that leave k centers the least `room`."""
        subproblem = self.subproblem
        best = np.sort(np.repeat(value, subproblem.seen.copies)[subproblem.seen.built :])[::-1][:k]
        if (room := best.sum() - subproblem.owed(multiplier, value)) < self.room:
            self.room, self.multiplier, self.value = room, multiplier.copy(), value
        return subproblem.least_centers(multiplier, value)

    def _improve(self) -> float:
        """Returns about how many centers the columns in hand take."""
        pool, point, seen = self._pool, self._point, self.subproblem.seen
        sites, site = np.unique(self._site, return_inverse=True)
        rows, opening = len(point.multiplier), self._opening[self._site]
        due = np.append(np.ones(rows), -seen.copies[sites])
        primal = variables(point.use, 1 / TUNING.balance / (pool.sum(axis=1) + 1))
        step = TUNING.balance / np.append(pool.sum(axis=0).clip(1), np.bincount(site))
        dual = variables(np.append(point.multiplier, point.site_dual[sites]), step)
        _ascend(
            _Restricted(shares_of(pool), rows + site, opening, due, np.zeros(len(due))), primal, dual, TUNING.passes
        )
        point.site_dual[:] = 0
        point.multiplier[:], point.site_dual[sites] = np.split(dual.value, [rows])
        self._watch.spend(looks=TUNING.passes * (pool.nnz + 8 * sum(pool.shape)) + 400_000)
        short = (1 - point.use @ pool).clip(0)
        return float(point.use @ opening + short @ point.multiplier.clip(point.multiplier.mean()))

    def _single_out(self, k: int) -> bool:
        """Give rows to the clients who are reached least, though their cells are filled. Whether there are any."""
        if self._rows.is_whole:
            return False
        (cell, single), seen, total = self._rows, self.subproblem.seen, np.zeros(len(self._rows.cell))
        reached(
            seen.table,
            self.subproblem.cost,
            np.bincount(self._site, self._point.use, len(seen.room)).astype(float),
            total,
        )
        total[single] = 1
        order = np.argsort(total, kind="stable")
        order = order[total[order] < TUNING.reached]
        worst = order[np.sort(np.unique(cell[order], return_index=True)[1])][: 2 * k + 10]
        if len(worst):
            self._rows = Rows(cell, np.append(single, worst).astype(np.int32))
            self._pose(self.subproblem.cost)
        return len(worst) > 0


class _Restricted(NamedTuple):
    """A column costs its `opening`. It counts its shares in the clients' rows, and -1 in the row of its `site`.

    Each row must come to what is `due`, and has come to `filled`.
    """

    fillings: Shares
    site: Indices
    opening: Values
    due: Values
    filled: Values


@kernel
def _ascend(restricted: _Restricted, primal: Variables, dual: Variables, period: int) -> None:
    iterate(_primal_step, _dual_step, restricted, primal, dual, period)


@jitable
def _primal_step(restricted: _Restricted, primal: Variables, dual: Variables, trust: float) -> None:
    start, member, share = restricted.fillings
    for c in range(len(primal.value)):
        gain = -restricted.opening[c] - dual.value[restricted.site[c]]
        for at in range(unsigned(start[c]), unsigned(start[c + 1])):
            gain += share[at] * dual.value[unsigned(member[at])]
        reflected = move(primal, c, max(primal.value[c] + primal.step[c] * gain, 0.0), trust)
        if reflected != 0:
            restricted.filled[restricted.site[c]] -= reflected
            for at in range(unsigned(start[c]), unsigned(start[c + 1])):
                restricted.filled[unsigned(member[at])] += share[at] * reflected


@jitable
def _dual_step(restricted: _Restricted, primal: Variables, dual: Variables, trust: float) -> None:
    for row in range(len(dual.value)):
        move(
            dual,
            row,
            max(dual.value[row] + dual.step[row] * (restricted.due[row] - restricted.filled[row]), 0.0),
            trust,
        )
        restricted.filled[row] = 0.0
