"""A first plan and a first bound, from clients that lie apart. No time limit cuts this short."""

from __future__ import annotations

import math
from collections.abc import Callable

from opuntia.base.outcome import JUST_BELOW
from opuntia.search.ground import Demand, Ground, Plan, Points

_NEAR_ENOUGH = 1.3
_MOST_HALVINGS = 45  # of that ratio: enough for the precision that is promised


class Start:
    """No k centers cost less than `low`. `best` is None if no greedy placement reaches every client."""

    def __init__(self, ground: Ground, k: int, best: Plan | None) -> None:
        self._ground, self._k, self.best, self.low = ground, k, best, ground.floor

    @property
    def high(self) -> float:
        return math.inf if self.best is None else self.best.cost

    def run(self) -> None:
        ground = self._ground
        if self.high <= (ground.factor or 1) * self.low:
            return
        self.low, passes = self._bisect(self._apart, self.low, min(self.high, ground.ceiling), _NEAR_ENOUGH)
        if not ground.factor:
            self._offer(self._greedy, self._bisect(self._greedy, self.low, min(self.high, ground.ceiling), 1.1)[1])
            return
        self._offer(self._apart, passes)
        # The plan is within the factor of `passes`, so it is within that of the bound once those two meet.
        for _ in range(_MOST_HALVINGS):
            if self.high * JUST_BELOW**2 <= ground.factor * self.low:
                return
            for cost in (self.high / ground.factor * JUST_BELOW, math.sqrt(self.low) * math.sqrt(passes)):
                if self.low < cost < passes:
                    self.low, passes = (self.low, cost) if self._offer(self._apart, cost) else (cost, passes)

    def _bisect(
        self, attempt: Callable[[Demand, int], Points], fails: float, passes: float, ratio: float
    ) -> tuple[float, float]:
        """Two costs within `ratio` of each other, between which `attempt` begins to work. `fails` is tried too."""
        cost, cut = fails, 2.0
        while True:  # `passes` falls to 0 in some 30 rounds, if nothing fails
            fails, passes = (cost, passes) if self._try(attempt, cost) is None else (fails, cost)
            self._ground.watch.tested(self._k, fails if attempt == self._apart else self.low, self.high)
            if passes <= ratio * fails:
                return fails, passes
            cut = min(cut * 2, 1e20)
            cost = math.sqrt(fails) * math.sqrt(passes) if fails else passes / cut
            if not fails < cost < passes:
                return fails, passes

    def _try(self, attempt: Callable[[Demand, int], Points], cost: float) -> tuple[Points, Demand] | None:
        demand = self._ground.demand(cost)
        spare = self._k - demand.spent
        return (points, demand) if spare >= 0 and len((points := attempt(demand, spare)).edge) <= spare else None

    def _offer(self, attempt: Callable[[Demand, int], Points], cost: float) -> bool:
        """Whether `attempt` works at `cost`. Its plan is kept if it is the best yet."""
        if (found := self._try(attempt, cost)) is not None:
            plan = self._ground.plan(*found, serves=False)
            if plan.count <= self._k and plan.cost < self.high:
                self.best = plan
        return found is not None

    def _apart(self, demand: Demand, most: int) -> Points:
        return self._ground.beside(self._ground.apart(demand, most))

    def _greedy(self, demand: Demand, most: int) -> Points:
        return self._ground.greedy(demand, most)
