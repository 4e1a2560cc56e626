"""What a search makes least: the cost for a given k, or the number of centers for a given cost."""

from __future__ import annotations

import math
from typing import NamedTuple

from opuntia.base.outcome import JUST_BELOW, TOLERANCE
from opuntia.search.ground import Plan


class LeastCost(NamedTuple):
    k: int

    def value(self, plan: Plan) -> float:
        return plan.cost if plan.count <= self.k else math.inf

    def below(self, best: float, wanted: float = math.inf) -> float:
        """The value to test that is nearest to the one `wanted`, and better than `best`."""
        return min(wanted, best * JUST_BELOW)

    def test(self, value: float) -> tuple[float, int]:
        """The cost and the k of the test for a value."""
        return value, self.k

    def bound(self, refuted: float) -> float:
        return refuted


class Fewest(NamedTuple):
    cost: float
    most_paid: float

    def value(self, plan: Plan) -> float:
        return plan.count if plan.cost <= self.most_paid * (1 + TOLERANCE) else math.inf

    def below(self, best: float, wanted: float = math.inf) -> float:
        return math.floor(min(wanted, best - 1))

    def test(self, value: float) -> tuple[float, int]:
        return self.cost, int(value)

    def bound(self, refuted: float) -> float:
        return refuted + 1


Goal = LeastCost | Fewest
