"""Ever better bounds, by bisection on a rule's relaxation."""

from __future__ import annotations

import math
from typing import NamedTuple

from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.rule import Rule


class _Tuning(NamedTuple):
    finest: float = 0.001  # of the bound: a narrower range is not worth splitting
    first_pass: float = 1 / 16  # of the bracket: the range at which the first pass ends
    later_passes: float = 1 / 8
    stride: float = 1 / 6  # of the bracket, in a later pass: multipliers and cuts carry over only a short way
    next_to_nothing: float = 1 / 10  # of the bracket, as the gain of a pass
    most_patience: int = 40


TUNING = _Tuning()


class Climb:
    """Bisects between the bound and a value that was too hard. Then it starts again with more patience.

    `rests` counts how often a whole such pass gained next to nothing.
    """

    def __init__(self, rule: Rule, bracket: Bracket, boldness: float) -> None:
        self._rule, self._bracket, self._boldness, self._has_risen = rule, bracket, boldness, True
        self._first_high = bracket.high
        self._too_hard, self._patience, self._began, self._stride, self.rests = math.inf, 0, 0.0, math.inf, 0

    def step(self) -> None:
        """Try one value."""
        bracket, goal = self._bracket, self._bracket.goal
        low, high, finest = bracket.low, bracket.high, TUNING.finest * bracket.low
        narrow = max(finest, (high - low) * (TUNING.later_passes if self._patience else TUNING.first_pass))
        if self._too_hard < math.inf and min(self._too_hard, high) - low <= narrow:
            self.rests += self._patience > 0 and low - self._began <= max(finest, (high - low) * TUNING.next_to_nothing)
            self._too_hard, self._began, self._stride = math.inf, low, (high - low) * TUNING.stride
            self._patience = min(2 * self._patience + 3, TUNING.most_patience)
        is_bold = self._has_risen and high < self._first_high
        rise = (min(self._too_hard, high) - low) * (self._boldness if is_bold else 0.5)
        value = goal.below(high, low + min(rise, self._stride) if high - low > 3 * finest else high)
        self._has_risen = self._rule.refute(goal.test(value), bracket, self._patience) and bracket.low > low
        if not self._has_risen:
            self._too_hard = value if value < goal.below(high) else low
