"""A bound on maximal covering, from prices on its rows.

With a price on each row of at most its weight, k columns miss at least the sum of the prices, less what the k columns
that collect most collect. That is a proof however the prices were found. They come from the primal-dual hybrid
gradient method on a pool of columns, which takes in those that collect more than their neighbours.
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


class _Tuning(NamedTuple):
    period: int = 40  # iterations between two restarts of the anchor
    periods: int = 2  # between two choices of the pool
    balance: float = 1.7  # how much faster the prices move than the uses
    entering: int = 3  # columns that join the pool at a time, for each of the k, and `more` besides
    more: int = 60
    staying: int = 5  # choices of the pool for which a column stays without being used


TUNING = _Tuning()
MARGIN = 1e-11  # of the total weight: far above the rounding in a bound


class Prices:
    """No k columns miss less than `bound`, and k that may be split need miss no more than `split`.

    The bound rests on prices by which each column has `collected` so much. The columns of `pool` are in `use`.
    """

    def __init__(self, covering: Covering, k: int, price: Values, start: Places, watch: Watch) -> None:
        self.covering, self.k, self._watch = covering, k, watch
        self.price, self.bound, self.split = np.minimum(price, covering.weight), -np.inf, np.inf
        self.pool: Indices = np.unique(start).astype(np.int64)
        self.use, self._idle = np.full(len(self.pool), k / max(len(self.pool), 1)), np.zeros(len(self.pool))
        self._size = covering.runs.sums(covering.weight)
        self._from = np.repeat(np.arange(covering.runs.columns), np.diff(covering.near.first))
        self._to = covering.near.arcs[: len(self._from)] & NEIGHBOUR
        self._assess()

    @property
    def spare(self) -> Values:
        """How much more than the bound any k columns miss that include this one."""
        return np.partition(self.collected, -self.k)[-self.k] - self.collected

    def improve(self) -> None:
        self._watch.check()
        self._choose_pool()
        weight, runs, rows = self.covering.weight, self.covering.runs.take(self.pool), len(self.price)
        pace = _Pair(TUNING.balance * weight / runs.covers(rows).clip(1), 1 / TUNING.balance / self._size[self.pool])
        state, room = (
            _Pair(self.price, self.use),
            _Room(np.zeros(rows + 1), np.zeros(rows + 1), np.zeros(len(self.pool))),
        )
        for _ in range(TUNING.periods):
            _iterate(runs, weight, self.k, TUNING.period, pace, _Pair(*map(np.copy, state)), state, room)
        self.split = min(self.split, float(weight @ (1 - runs.covers(rows, self.use)).clip(0)))
        self._watch.spend(looks=TUNING.periods * TUNING.period * (3 * rows + len(runs.bound) + 20 * len(self.pool)))
        self._assess()

    def _assess(self) -> None:
        covering = self.covering
        self._latest = covering.runs.sums(self.price)
        bound = self.price.sum() - np.partition(self._latest, -self.k)[-self.k :].sum() - MARGIN * covering.weight.sum()
        if bound > self.bound:
            self.bound, self.collected = float(bound), self._latest
        self._watch.spend(
            looks=len(covering.runs.bound) // 2 + 10 * len(self._from), reads=3 * len(self.price), calls=30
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


class _Pair(NamedTuple):
    price: Values
    use: Values


class _Room(NamedTuple):
    before: Values  # the sum of the prices before each row
    change: Values  # in how often the rows are covered, from each to the next
    wish: Values  # each column's use, before the quota


@kernel
def _iterate(
    runs: Runs, weight: Values, k: int, period: int, pace: _Pair, anchor: _Pair, state: _Pair, room: _Room
) -> None:
    """With Halpern's anchor. The last step is a plain one, which leaves all prices and uses within their limits."""
    (price, use), (before, change, wish), toll = state, room, 0.0
    for row in range(len(price)):
        before[row + 1] = before[row] + price[row]
    for age in range(period):
        trust, is_last = (age + 1) / (age + 2), age == period - 1
        for c in range(len(use)):
            collected = 0.0
            for i in range(runs.start[c], runs.start[c + 1], 2):
                collected += before[unsigned(runs.bound[unsigned(i + 1)])] - before[unsigned(runs.bound[unsigned(i)])]
            wish[c] = use[c] + pace.use[c] * collected
        toll = _toll(wish, pace.use, k, toll)
        for c in range(len(use)):
            moved = max(wish[c] - pace.use[c] * toll, 0.0)
            ahead = 2 * moved - use[c]
            if ahead != 0:
                for i in range(runs.start[c], runs.start[c + 1], 2):
                    change[unsigned(runs.bound[unsigned(i)])] += ahead
                    change[unsigned(runs.bound[unsigned(i + 1)])] -= ahead
            use[c] = moved if is_last else trust * ahead + (1 - trust) * anchor.use[c]
        covered = total = 0.0
        for row in range(unsigned(len(price))):
            covered, change[row], before[row] = covered + change[row], 0.0, total
            moved = min(max(price[row] + pace.price[row] * (1 - covered), 0.0), weight[row])
            price[row] = moved if is_last else trust * (2 * moved - price[row]) + (1 - trust) * anchor.price[row]
            total += price[row]
        before[len(price)] = total


@jitable
def _toll(wish: Values, pace: Values, k: int, toll: float) -> float:
    """What each column must pay so that the uses add up to no more than k, by Newton's method from the last toll."""
    for _ in range(30):
        excess, slope = -float(k), 0.0
        for c in range(len(wish)):
            left = wish[c] - pace[c] * toll
            excess, slope = excess + max(left, 0.0), slope + pace[c] * (left > 0)
        if abs(excess) < 1e-9 * k or (excess < 0 and toll == 0):
            break
        toll = max(toll + excess / slope, 0.0) if slope else 0.0
    return toll
