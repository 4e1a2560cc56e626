"""What a command has to report. The command loads this before NumPy, hence the late imports."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar, cast

from opuntia.base.wording import folded
from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.model.solution import Solution
    from opuntia.report.summary import Document
    from opuntia.report.summary.leeway import Leeway

T = TypeVar("T")
MOST_CENTERS = 50


@dataclass(frozen=True)
class Answer:
    """One solution, perhaps with its `leeway` or the `best` one beside it; or a `curve`, whose last is `solution`.

    A `hurried` answer leaves out all that needs the assignment.
    """

    solution: Solution
    curve: tuple[Solution, ...] = ()
    best: Solution | None = None
    hurried: bool = False
    leeway: Leeway | None = None
    _made: dict[object, object] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(cls, result: object) -> Answer:
        from opuntia.model.solution import Solution

        if isinstance(result, Solution):
            return cls(result)
        curve = list(result) if isinstance(result, Iterable) else []
        if not curve or not all(isinstance(solution, Solution) for solution in curve):
            raise InputError("Give a Solution, or the list of them that curve returns.")
        curve.sort(key=lambda solution: (solution.asked.budget or 0, solution.k))
        return cls(curve[-1], tuple(curve))

    def describe(self, most: int | None, rest: str = "") -> Document:
        """Tables stop at `most` rows, and `rest` says how to see the others."""
        from opuntia.report.summary import describe, describe_curve, describe_leeway
        from opuntia.report.summary.today import today

        before = None if self.hurried else self.once(today)
        if self.curve:
            return describe_curve(self.curve, before, most=most, rest=rest, served=not self.hurried)
        if self.leeway is not None:
            return describe_leeway(self.solution, self.leeway, before, most=most, rest=rest)
        return describe(self.solution, self.best, before, most=most, rest=rest, served=not self.hurried)

    def cautions(self) -> list[str]:
        from opuntia.report.summary.service import cautions

        return cautions(self.solution)

    def once(self, work: Callable[[Solution], T]) -> T:
        """What `work` makes of the solution, kept for the other outputs."""
        if work not in self._made:
            self._made[work] = work(self.solution)
        return cast(T, self._made[work])


def summarize(solution: Solution, most: int | None = MOST_CENTERS) -> Document:
    """What a `Solution` says of itself."""
    document = Answer(solution).describe(most, "summary(all=True) lists them all")
    return document if most is None else document._replace(notes=folded(document.notes, "summary(all=True)"))
