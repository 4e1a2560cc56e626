"""What a search makes best. A goal gives each plan a *value*, and the less the better."""

from __future__ import annotations

import math
from typing import NamedTuple

from opuntia.base.outcome import JUST_BELOW, TOLERANCE, Outcome, Stats
from opuntia.base.watch import Watch
from opuntia.solvers.search.ground import Plan


class Test(NamedTuple):
    """Do k centers serve all but `missed` of the weight, at `cost`?"""

    cost: float
    k: int
    missed: float = 0.0


class Proof(NamedTuple):
    """The answer to `test` is no. Only a test that ran to its end, on the whole problem, makes one.

    For `LeastCost` it is enough that the answer is no at every cost below.
    """

    test: Test


class LeastCost(NamedTuple):
    k: int
    missed: float = 0.0

    def value(self, plan: Plan) -> float:
        return plan.cost if plan.count <= self.k else math.inf

    def below(self, best: float, wanted: float = math.inf) -> float:
        """The value to test that is nearest to the one `wanted`, and better than `best`."""
        return min(wanted, best * JUST_BELOW)

    def test(self, value: float) -> Test:
        return Test(value, self.k, self.missed)

    def bound(self, refuted: Test) -> float:
        """The value that no plan gets below, if this test fails."""
        return refuted.cost if refuted.k >= self.k and refuted.missed >= self.missed else 0.0

    def beats(self, plan: Plan, bound: float) -> bool:
        """By more than rounding can explain."""
        return plan.cost * (1 + 2 * TOLERANCE) < bound

    def is_near(self, low: float, high: float, gap: float) -> bool:
        return high <= low * (1 + gap)

    def tell(self, watch: Watch, low: float, high: float) -> None:
        watch.tested(self.k, low, high)

    def fewer(self, plan: Plan) -> Fewest:
        """The goal of doing as well as `plan` with fewer centers."""
        return Fewest(plan.cost / JUST_BELOW, plan.cost / JUST_BELOW**2, self.missed)

    def outcome(self, plan: Plan, low: float, stats: Stats) -> Outcome:
        return Outcome(plan.cost, low, plan.placement, stats, assigned=plan.assigned)


class Fewest(NamedTuple):
    """Tests are at `cost`, and a plan counts if it pays no more than `most_paid`, which allows for rounding."""

    cost: float
    most_paid: float
    missed: float = 0.0

    @classmethod
    def at(cls, cost: float, missed: float) -> Fewest:
        return cls(cost, cost * (1 + TOLERANCE), missed)

    def value(self, plan: Plan) -> float:
        return plan.count if plan.cost <= self.most_paid else math.inf

    def below(self, best: float, wanted: float = math.inf) -> float:
        return math.floor(min(wanted, best - 1))

    def test(self, value: float) -> Test:
        return Test(self.cost, int(value), self.missed)

    def bound(self, refuted: Test) -> float:
        return refuted.k + 1 if refuted.cost >= self.cost and refuted.missed >= self.missed else 0

    def beats(self, plan: Plan, bound: float) -> bool:
        return plan.count < bound and plan.cost <= self.cost * JUST_BELOW**3

    def is_near(self, low: float, high: float, gap: float) -> bool:
        return high <= low * (1 + gap)

    def tell(self, watch: Watch, low: float, high: float) -> None:
        watch.stands("the best number of centers", low, high, high)


class MostServed(NamedTuple):
    """The value is the part of the `total` weight that is missed at `cost`. If `is_whole`, so is every weight."""

    k: int
    cost: float
    total: float
    is_whole: bool

    def value(self, plan: Plan) -> float:
        return plan.missed if plan.count <= self.k else math.inf

    def below(self, best: float, wanted: float = math.inf) -> float:
        if self.is_whole:
            return math.floor(min(wanted, best - 1))
        return min(wanted, best - max((self.total - best) * (1 - JUST_BELOW), 1e-13 * self.total))

    def test(self, value: float) -> Test:
        return Test(self.cost, self.k, value)

    def bound(self, refuted: Test) -> float:
        if refuted.k < self.k or refuted.cost < self.cost:
            return 0.0
        return math.floor(refuted.missed) + 1 if self.is_whole else refuted.missed

    def beats(self, plan: Plan, bound: float) -> bool:
        return plan.missed + (0 if self.is_whole else 1e-12 * self.total) < bound

    def is_near(self, low: float, high: float, gap: float) -> bool:
        return high - low <= (self.total - high) * gap

    def tell(self, watch: Watch, low: float, high: float) -> None:
        served, bound = self.total - high, self.total - low
        watch.stands(f"the most weight served by k = {self.k}", served, bound, served, self.k)

    def fewer(self, plan: Plan) -> Fewest:
        return Fewest(self.cost, self.cost, plan.missed)

    def outcome(self, plan: Plan, low: float, stats: Stats) -> Outcome:
        is_proved = low >= self.bound(self.test(self.below(plan.missed)))
        missed = plan.missed, plan.missed if is_proved else low
        return Outcome(plan.cost, 0.0, plan.placement, stats, missed=missed)


Goal = LeastCost | Fewest | MostServed
