"""Ever better bounds, from a relaxation that keeps its prices and its cuts as it aims higher."""

from __future__ import annotations

import math

import numpy as np

from opuntia.search.goals import Goal
from opuntia.search.rows import Rows
from opuntia.setcover.bound import MARGIN
from opuntia.setcover.relaxation import Relaxation

_ROWS, _SPARSE = 50, 20  # it seeks rows of its own while it has fewer to a center, and fewer than one client in so many
_FINEST = 0.001  # of the bound: a narrower bracket is not worth splitting


class Climb:
    """Bisects between the bound and a value that was too hard. Then it starts again with more patience.

    `rests` counts how often a whole such pass gained next to nothing.
    """

    def __init__(self, rows: Rows, goal: Goal) -> None:
        self._rows, self._goal, self._watch = rows, goal, rows.ground.watch
        self._relaxation = Relaxation(rows.ground.size, self._watch)
        self._too_hard, self._patience, self._began, self._stride, self.rests = math.inf, 0, 0.0, math.inf, 0

    def step(self, low: float, high: float) -> float:
        """Try one value, and return the bound."""
        goal = self._goal
        top = min(self._too_hard, high)
        if top - low <= max(_FINEST * low, (high - low) / (8 if self._patience else 16)) and self._too_hard < math.inf:
            self.rests += low - self._began <= max(_FINEST * low, (high - low) / 10) and self._patience > 0
            self._too_hard, top, self._began, self._patience = math.inf, high, low, min(2 * self._patience + 3, 40)
            self._stride = (high - low) / 6
        value = goal.below(high, low + min((top - low) / 2, self._stride) if high - low > 3 * _FINEST * low else high)
        if self._refutes(*goal.test(value)):
            return goal.bound(value)
        self._too_hard = value if value < goal.below(high) else low
        return low

    def _refutes(self, cost: float, k: int) -> bool:
        """Goes on for as long as the latest gains, kept up for `patience` rounds, would be enough."""
        demand = self._rows.ground.demand(cost)
        k -= demand.spent
        clients, points, incidence = self._rows.pose(demand)
        if k < 0 or not incidence.rows.sizes.all():
            return True
        if not len(clients):
            return False
        names = np.where(points.edge < 0, points.vertex, -1 - points.edge).astype(np.int64)
        self._relaxation.pose(incidence, clients, names)
        best = [self._relaxation.bound(k + MARGIN)]
        while best[-1] <= k + MARGIN:
            gain = (best[-1] - best[-4]) / 3 if len(best) > 3 else 0.004 * k + 0.1
            if not self._patience or gain * self._patience <= k - best[-1] + 0.01:
                if self._patience and len(clients) < min(_ROWS * k, len(demand.waiting) / _SPARSE):
                    self._rows.attend(points.take(self._relaxation.most_used(2 * k)), demand, k)
                return False
            self._relaxation.cut()
            best.append(max(best[-1], self._relaxation.bound(k + MARGIN)))
        return True
