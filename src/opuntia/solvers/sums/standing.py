"""The best plan so far and the bound on all plans, for something that is made least."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from opuntia.solvers.sums.problem import Plan, Problem

MET = 1 + 1e-11  # a plan that is wanted at x measures at most this many times x, whatever the rounding
_PRECISION = 2e-10  # to which an optimum is proved


@dataclass
class Standing:
    """`at(x)` is the problem whose wanted plans are those with a `measure` of at most x.

    For a sum, that is what they cost. Every measure is a multiple of `unit`, unless that is 0. The precision and
    the `gap` are relative to the distance from the `origin`. With an infinite gap, any plan will do.
    """

    at: Callable[[float], Problem]
    measure: Callable[[Plan], float]
    is_sum: bool
    unit: float = 0.0
    origin: float = 0.0
    gap: float = 0.0
    bound: float = 0.0
    value: float = math.inf
    plan: Plan | None = None
    tell: Callable[[Standing], object] = lambda standing: None

    def below(self, value: float, gap: float | None = None) -> float:
        """The most that a better plan measures."""
        if value == math.inf:
            return value
        size, gap = abs(value - self.origin), min(self.gap if gap is None else gap, 1e300)
        return value - max(self.unit * (1 - 1e-6), size * _PRECISION, size * (gap if self.origin else gap / (1 + gap)))

    @property
    def is_closed(self) -> bool:
        return self.bound >= min(self.value, self.below(self.value))

    def offer(self, plan: Plan) -> None:
        if (value := self.measure(plan)) < self.value:
            if value < self.bound - 1e-9 * max(abs(value - self.origin), self.origin * 1e-3):
                raise AssertionError(f"A plan of {value} beats the bound of {self.bound}.")
            self.plan, self.value = plan, value
            self.prove(self.bound)

    def prove(self, bound: float) -> None:
        """No plan that is better than the best so far measures less."""
        if self.unit and 0 < bound < math.inf:
            bound = max(bound, math.ceil(bound / self.unit - 1e-7) * self.unit)
        self.bound = self.value if bound >= self.below(self.value, 0.0) else max(self.bound, bound)
        self.tell(self)
