"""The words of each goal. No other part of a summary asks which goal it is."""

from __future__ import annotations

from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_UP, Context
from fractions import Fraction

from opuntia.base.numbers import Number
from opuntia.base.wording import brief, capitalized, decimal, grouped, percent, with_unit
from opuntia.model.solution import Solution
from opuntia.report.summary import terms

Spelling = Callable[[Number], str]


class Goal:
    """The worst trip, where weights multiply nothing. The other goals say what differs from it."""

    name = "longest trip"  # of the value, in a sentence or over a column
    sign = 1  # -1 where more is better
    bound_name = "lower bound"
    worst_title: str | None = "Worst-served clients"  # None where those with the longest trip are no news
    is_set_by_worst = True

    def __init__(self, solution: Solution) -> None:
        self.solution, self.network = solution, solution.network

    @property
    def value(self) -> Number:
        return self.solution.cost

    @property
    def bound(self) -> Number:
        """What no plan can beat."""
        return self.solution.lower_bound

    @property
    def unit(self) -> str | None:
        return terms.cost_unit(self.solution)

    @property
    def label(self) -> str:
        """Of an axis or a row."""
        return capitalized(self.name) + (f" ({self.unit})" if self.unit else "")

    @property
    def served(self) -> str | None:
        """Who counts as served, unless everyone does."""
        return None

    @property
    def is_met(self) -> bool:
        """Whether the value is at its bound."""
        return self.gain(self.value, self.bound) <= 0

    def amount(self, value: Number, spelt: Spelling = brief) -> str:
        """With its unit. A fraction is given whole."""
        is_fraction = isinstance(value, Fraction) and value.denominator != 1
        return with_unit(f"{value} ({spelt(value)})" if is_fraction else spelt(value), self.unit)

    def result(self, value: Number, spelt: Spelling = brief) -> str:
        """As a headline begins."""
        return f"{self.name} {self.amount(value, spelt)}"

    def meaning(self) -> list[str]:
        return [f"What counts is the {terms.trip_measure(self.network)} {terms.way(self.solution)}."]

    def gain(self, before: Number, after: Number) -> Number:
        """How much better one is than the other. Floats that agree to the accuracy of a cost count as equal."""
        fall = self.sign * (before - after)
        if not isinstance(fall, float):
            return fall
        return 0.0 if abs(fall) <= 1e-9 * min(before, after) else float(f"{fall:.12g}")

    def bound_text(self) -> str:
        bound = float(self.bound)
        return _toward(bound, max(4, len(f"{bound:.0f}")), ROUND_DOWN if self.sign > 0 else ROUND_UP)

    def gap(self) -> str:
        above = _toward(100 * (float(self.value / self.bound) - 1), 3, ROUND_UP)
        return f"at most {above}% above the optimum"


class _Cost(Goal):
    """The worst, where weights multiply trips."""

    name = "cost"

    def meaning(self) -> list[str]:
        noun = terms.whom(self.solution)
        return [
            f"The cost is the largest {noun} x {terms.trip_measure(self.network)} {terms.way(self.solution)}: "
            f"a client with twice the {noun} must be twice as near.",
            "You may rather mean --unweighted (the longest trip of anyone), --goal mean (the mean trip) or "
            "--within TRIP (the most within it); in Python unweighted(), goal= and within=.",
        ]


class _Share(Goal):
    worst_title = "Farthest clients served"

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        whom = terms.whom(solution, self.network.weight)
        self._part = f"{decimal(100 * (solution.asked.share or 1))}% of the {whom}"
        self.name = f"trip for {self._part}"

    @property
    def served(self) -> str:
        return f"the best-served {self._part}"

    def result(self, value: Number, spelt: Spelling = brief) -> str:
        return f"{self._part} within {self.amount(value, spelt)}"


class _Mean(Goal):
    name = "mean trip"
    worst_title = "Farthest clients"
    is_set_by_worst = False

    @property
    def value(self) -> Number:
        return self.solution.mean

    @property
    def bound(self) -> Number:
        return self.solution.mean_bound or 0.0


class _Within(Goal):
    sign = -1
    bound_name = "upper bound"
    worst_title = None
    is_set_by_worst = False

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self._noun = terms.whom(solution, self.network.weight)
        placed = "placed " * (solution.asked.capacity is not None)
        self._within = f"{placed}within {terms.as_asked(self.network, solution.asked.within or 0)}"
        self.name = f"{self._noun} {self._within}"

    @property
    def value(self) -> Number:
        return self.solution.served

    @property
    def bound(self) -> Number:
        return self.solution.served_bound

    @property
    def unit(self) -> None:
        return None

    @property
    def served(self) -> str:
        return f"those {self._within}"

    def amount(self, value: Number, spelt: Spelling = brief) -> str:
        return terms.amount(value, self._noun)

    def result(self, value: Number, spelt: Spelling = brief) -> str:
        total = terms.all_weight(self.network)
        return f"{terms.part(value, total, self._noun)} ({percent(value, total or 1)}) {self._within}"

    def gap(self) -> str:
        short = _toward(100 * (1 - float(self.value / (self.bound or 1))), 3, ROUND_UP)
        return f"at most {short}% short of the optimum"


_GOALS = {"worst": Goal, "share": _Share, "mean": _Mean, "within": _Within}


def goal_of(solution: Solution) -> Goal:
    return (_Cost if terms.multiplies(solution) else _GOALS[solution.asked.aim])(solution)


def improvement(before: Solution, after: Solution) -> Number:
    goal = goal_of(after)
    return goal.gain(goal_of(before).value, goal.value)


def _toward(value: float, digits: int, rounding: str) -> str:
    """Rounded to the side on which a claim stays true."""
    return grouped(float(Context(digits, rounding).create_decimal(f"{max(value, 0):.12g}")))
