"""A first plan and bound from disjoint balls: the 2- and 3-approximations of Hochbaum and Shmoys, and Plesník."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from opuntia.base.outcome import JUST_BELOW
from opuntia.base.watch import OutOfTime
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.goals import Proof, Test
from opuntia.solvers.search.ground import Demand, Ground, Points


class _Tuning(NamedTuple):
    bound: float = 1.3  # the ratio to which the first bound is bisected
    greedy: float = 1.1  # and the first plan, where no factor is promised
    most_halvings: int = 45  # of the first ratio: enough for the precision that is promised


TUNING = _Tuning()
_Attempt = Callable[[Demand, int], Points]


class Approximation:
    """It leaves no plan if no greedy placement reaches every client."""

    def __init__(self, ground: Ground, k: int, bracket: Bracket) -> None:
        self._ground, self._k, self._bracket = ground, k, bracket
        self._latest: tuple[Points, Demand] | None = None

    def run(self) -> None:
        try:
            self._approximate()
        except OutOfTime:
            if found := self._latest or self._try(self._greedy, self._ground.ceiling):
                self._bracket.offer(self._ground.plan(*found, serves=False))

    def _approximate(self) -> None:
        ground, bracket = self._ground, self._bracket
        bracket.accept(Proof(Test(ground.floor, self._k)))
        if bracket.high <= (ground.factor or 1) * bracket.low:
            return
        passes = self._bisect(self._apart, TUNING.bound)
        if not ground.factor:
            self._offer(self._greedy, self._bisect(self._greedy, TUNING.greedy))
            return
        self._offer(self._apart, passes)
        # The plan is within the factor of `passes`, so it is within that of the bound once those two meet.
        for _ in range(TUNING.most_halvings):
            if bracket.high * JUST_BELOW**2 <= ground.factor * bracket.low:
                return
            ground.watch.check()
            for cost in (bracket.high / ground.factor * JUST_BELOW, math.sqrt(bracket.low) * math.sqrt(passes)):
                if bracket.low < cost < passes and self._offer(self._apart, cost):
                    passes = cost

    def _bisect(self, attempt: _Attempt, ratio: float) -> float:
        """A cost at which `attempt` works, and within `ratio` of one where it does not. The bound is tried too."""
        fails, passes = self._bracket.low, min(self._bracket.high, self._ground.ceiling)
        cost, cut = fails, 2.0
        while True:  # `passes` falls to 0 in some 30 rounds, if nothing fails
            self._ground.watch.check()
            fails, passes = (cost, passes) if self._try(attempt, cost) is None else (fails, cost)
            self._bracket.tell(self._ground.watch)
            cut = min(cut * 2, 1e20)
            cost = math.sqrt(fails) * math.sqrt(passes) if fails else passes / cut
            if passes <= ratio * fails or not fails < cost < passes:
                return passes

    def _try(self, attempt: _Attempt, cost: float) -> tuple[Points, Demand] | None:
        demand = self._ground.demand(cost)
        if (spare := self._k - demand.spent) >= 0 and len((points := attempt(demand, spare)).edge) <= spare:
            self._latest = points, demand
            return self._latest
        if attempt == self._apart:
            self._bracket.accept(Proof(Test(cost, self._k)))
        return None

    def _offer(self, attempt: _Attempt, cost: float) -> bool:
        """Whether `attempt` works at `cost`. Its plan is kept if it is the best yet."""
        if (found := self._try(attempt, cost)) is not None:
            self._bracket.offer(self._ground.plan(*found, serves=False))
        return found is not None

    def _apart(self, demand: Demand, most: int) -> Points:
        return self._ground.beside(self._ground.apart(demand, most))

    def _greedy(self, demand: Demand, most: int) -> Points:
        return self._ground.greedy(demand, most)
