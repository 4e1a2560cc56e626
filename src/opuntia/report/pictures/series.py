"""A series of plans as the points of a chart."""

from __future__ import annotations

from typing import NamedTuple

from opuntia.base.wording import brief, printable
from opuntia.report.answer import Answer
from opuntia.report.pictures import captions
from opuntia.report.summary.curve import is_by_budget
from opuntia.report.summary.goals import goal_of


class Series(NamedTuple):
    """There is a `bound` for each `y` unless all are proved. With `is_whole`, so are all values of `x`."""

    x: list[float]
    y: list[float]
    bound: list[float] | None
    x_name: str
    y_name: str
    is_whole: bool = False
    from_zero: bool = True

    @property
    def title(self) -> str:
        ends = dict.fromkeys(f"{brief(self.y[i])} at {brief(self.x[i])}" for i in (0, -1))
        return f"{self.y_name} by {self.x_name.lower()}: {', '.join(ends)}"


def series_of(answer: Answer) -> Series:
    solutions = answer.curve
    first, goals, unit = solutions[0], list(map(goal_of, solutions)), captions.unit(solutions[0])
    name, y = captions.goal_name(first) + printable(f" ({unit})" if unit else ""), [float(goal.value) for goal in goals]
    bound = None if all(solution.optimal for solution in solutions) else [float(goal.bound) for goal in goals]
    if answer.tradeoff:
        x = [float(solution.cost) for solution in solutions]
        return Series(x, y, bound, printable(f"Longest trip{f' ({unit})' if unit else ''}"), name, from_zero=False)
    if is_by_budget(solutions):
        return Series([solution.asked.budget or 0 for solution in solutions], y, bound, "Budget", name)
    return Series([float(s.k) for s in solutions], y, bound, f"{captions.new_center(first)}s", name, True)
