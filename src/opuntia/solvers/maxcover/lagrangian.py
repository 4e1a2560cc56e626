"""The Lagrangian bound on maximal covering (Galvão and ReVelle).

With a multiplier on each row of at most its weight, k columns miss at least the sum of the multipliers, less what the
k columns that collect most collect. That is a proof however the multipliers were found. They come from `primal_dual`
on a pool of columns, which takes in those that collect more than their neighbours.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR
from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.jit import jitable, kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.covering import Covering
from opuntia.solvers.maxcover.runs import Runs
from opuntia.solvers.primal_dual import Variables, iterate, move, variables


class _Tuning(NamedTuple):
    period: int = 40  # iterations between two restarts of the anchor
    periods: int = 2  # between two choices of the pool
    balance: float = 1.7  # how much faster the multipliers move than the uses
    entering: int = 3  # columns that join the pool at a time, for each of the k, and `more` besides
    more: int = 60
    staying: int = 5  # choices of the pool for which a column stays without being used


TUNING = _Tuning()
MARGIN = 1e-11  # of the total weight: far above the rounding in a bound


class Lagrangian:
    """No k columns miss less than `bound`, and k that may be split need miss no more than `split`.

    The bound rests on multipliers by which each column has `collected` so much. The columns of `pool` are in `use`.
    """

    def __init__(self, covering: Covering, k: int, multiplier: Values, start: Places, watch: Watch) -> None:
        self.covering, self.k, self._watch = covering, k, watch
        self.multiplier, self.bound, self.split = np.minimum(multiplier, covering.weight), -np.inf, np.inf
        self.pool: Indices = np.unique(start).astype(np.int64)
        self.use, self._idle = np.full(len(self.pool), k / max(len(self.pool), 1)), np.zeros(len(self.pool))
        self._size = covering.runs.sums(covering.weight)
        self._from = np.repeat(np.arange(covering.runs.columns), np.diff(covering.near.first))
        self._to = covering.near.arcs[: len(self._from)] & NEIGHBOUR
        self._assess()

    @property
    def reduced_costs(self) -> Values:
        """How much more than the bound any k columns miss that include this one."""
        return np.partition(self.collected, -self.k)[-self.k] - self.collected

    def improve(self) -> None:
        self._watch.check()
        self._choose_pool()
        weight, runs, rows = self.covering.weight, self.covering.runs.take(self.pool), len(self.multiplier)
        primal = variables(self.use, 1 / TUNING.balance / self._size[self.pool])
        dual = variables(self.multiplier, TUNING.balance * weight / runs.covers(rows).clip(1))
        for _ in range(TUNING.periods):
            room = np.zeros(rows + 1), np.zeros(rows + 1), np.zeros(len(self.pool)), np.zeros(1)
            _ascend(_Pool(runs, weight, self.k, *room), primal, dual, TUNING.period)
        self.split = min(self.split, float(weight @ (1 - runs.covers(rows, self.use)).clip(0)))
        self._watch.spend(looks=TUNING.periods * TUNING.period * (3 * rows + len(runs.bound) + 20 * len(self.pool)))
        self._assess()

    def _assess(self) -> None:
        covering = self.covering
        self._latest = covering.runs.sums(self.multiplier)
        bound = (
            self.multiplier.sum()
            - np.partition(self._latest, -self.k)[-self.k :].sum()
            - MARGIN * covering.weight.sum()
        )
        if bound > self.bound:
            self.bound, self.collected = float(bound), self._latest
        self._watch.spend(
            looks=len(covering.runs.bound) // 2 + 10 * len(self._from), reads=3 * len(self.multiplier), calls=30
        )

    def _choose_pool(self) -> None:
        collected, idle = self._latest, (self._idle + 1) * (self.use == 0)
        stays = idle < TUNING.staying
        is_fresh = np.ones(len(collected), np.bool_)
        is_fresh[self.pool[stays]] = False
        value = np.where(is_fresh, collected, -np.inf)
        is_fresh[self._from[value[self._from] < value[self._to]]] = False
        peaks = np.flatnonzero(is_fresh)
        peaks = peaks[np.argsort(-collected[peaks], kind="stable")[: TUNING.entering * self.k + TUNING.more]]
        self.pool = np.append(self.pool[stays], peaks)
        self.use, self._idle = (np.pad(values[stays], (0, len(peaks))) for values in (self.use, idle))


class _Pool(NamedTuple):
    runs: Runs
    weight: Values
    k: int
    before: Values  # the sum of the multipliers before each row
    change: Values  # in how often the rows are covered, from each to the next
    wish: Values  # each column's use, before the quota
    threshold: Values  # of the last step


@kernel
def _ascend(pool: _Pool, primal: Variables, dual: Variables, period: int) -> None:
    for row in range(len(dual.value)):
        pool.before[row + 1] = pool.before[row] + dual.value[row]
    iterate(_primal_step, _dual_step, pool, primal, dual, period)


@jitable
def _primal_step(pool: _Pool, primal: Variables, dual: Variables, trust: float) -> None:
    (start, bound), before, change, wish = pool.runs, pool.before, pool.change, pool.wish
    for c in range(len(wish)):
        collected = 0.0
        for i in range(start[c], start[c + 1], 2):
            collected += before[unsigned(bound[unsigned(i + 1)])] - before[unsigned(bound[unsigned(i)])]
        wish[c] = primal.value[c] + primal.step[c] * collected
    threshold = pool.threshold[0] = _threshold(wish, primal.step, pool.k, pool.threshold[0])
    for c in range(len(wish)):
        reflected = move(primal, c, max(wish[c] - primal.step[c] * threshold, 0.0), trust)
        if reflected != 0:
            for i in range(start[c], start[c + 1], 2):
                change[unsigned(bound[unsigned(i)])] += reflected
                change[unsigned(bound[unsigned(i + 1)])] -= reflected


@jitable
def _dual_step(pool: _Pool, primal: Variables, dual: Variables, trust: float) -> None:
    covered = total = 0.0
    for row in range(unsigned(len(dual.value))):
        covered, pool.change[row], pool.before[row] = covered + pool.change[row], 0.0, total
        move(dual, row, min(max(dual.value[row] + dual.step[row] * (1 - covered), 0.0), pool.weight[row]), trust)
        total += dual.value[row]
    pool.before[len(dual.value)] = total


@jitable
def _threshold(wish: Values, pace: Values, k: int, threshold: float) -> float:
    """What each column must pay so that the uses add up to no more than k, by Newton's method from the last one."""
    for _ in range(30):
        excess, slope = -float(k), 0.0
        for c in range(len(wish)):
            left = wish[c] - pace[c] * threshold
            excess, slope = excess + max(left, 0.0), slope + pace[c] * (left > 0)
        if abs(excess) < 1e-9 * k or (excess < 0 and threshold == 0):
            break
        threshold = max(threshold + excess / slope, 0.0) if slope else 0.0
    return threshold
