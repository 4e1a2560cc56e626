"""The interval (λ₁, λ₂] that holds the optimum, and the feasibility tests that narrow it."""

from __future__ import annotations

from opuntia.base.arrays import Values
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.model import Cactus
from opuntia.solvers.cactus.sweep import Sweeper

_FEW = 2**16


class Interval:
    """`low` is infeasible and `high` is feasible. Costs within `noise` of each other count as one."""

    def __init__(self, cactus: Cactus, k: int, high: float, noise: float, watch: Watch) -> None:
        self.low, self.high, self.noise = 0.0, high, noise
        self.rounds = self.unsettled = 0
        self._k, self._watch = k, watch
        self._sweeper, self._spent = Sweeper(cactus), 0

    @property
    def inside(self) -> tuple[float, float]:
        """The costs strictly between these two are still open."""
        return self.low, self.high * (1 - self.noise)

    @property
    def middle(self) -> float:
        return sum(self.inside) / 2

    @property
    def closed(self) -> bool:
        return self.low >= self.high * (1 - 2 * self.noise)

    def replace(self, cactus: Cactus, spent: int) -> None:
        """From here on, test a cactus that needs `spent` centers fewer at every cost inside."""
        self._sweeper = Sweeper(cactus)
        self._spent += spent

    def test(self, cost: float) -> None:
        self._watch.check()
        above = cost * (1 + self.noise / 2)  # a tie is feasible, and rounding must not say otherwise
        if self._sweeper.on_numbers(above)[0] + self._spent <= self._k:
            self.high = cost
        else:
            self.low = above
        self._watch.tested(self._k, self.low, self.high)

    def halve(self) -> None:
        """Test the middle by ratio. Some 70 such tests close any interval of floats."""
        if not self.closed:
            self.test(self.low**0.5 * self.high**0.5 if self.low else self.high * 2.0**-64)

    def exclude(self, costs: Values) -> None:
        """Narrow until none of `costs` is inside: O(log m) tests at medians, and O(m) other work."""
        if len(costs) > _FEW:  # a thin slice first leaves few of the rest to select from
            self.exclude(costs[::61])
        costs = costs[(costs > self.inside[0]) & (costs < self.inside[1])]
        while len(costs):
            half = len(costs) // 2
            costs.partition(half)
            if self.low < costs[half] < self.inside[1]:
                self.test(float(costs[half]))
            costs = costs[half + 1 :] if costs[half] <= self.low else costs[:half]
