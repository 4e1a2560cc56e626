"""What a command has to report. The command loads this before NumPy, hence the late imports."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar, cast

from opuntia.base.wording import folded
from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.model.comparison import Comparison
    from opuntia.model.solution import Solution
    from opuntia.report.summary import Document
    from opuntia.report.summary.leeway import Leeway

T = TypeVar("T")
MOST_CENTERS = 50


@dataclass(frozen=True)
class Answer:
    """One solution, perhaps with its `leeway` or the `best` one beside it; or a `curve`, whose last is `solution`.

    The plans of a `tradeoff` are a curve too, by rising longest trip. Of a `comparison`, `solution` is the last plan.
    A `hurried` answer leaves out all that needs the assignment.
    """

    solution: Solution
    curve: tuple[Solution, ...] = ()
    best: Solution | None = None
    hurried: bool = False
    leeway: Leeway | None = None
    comparison: Comparison | None = None
    tradeoff: bool = False
    _made: dict[object, object] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(cls, result: object) -> Answer:
        from opuntia.model.comparison import Comparison
        from opuntia.model.solution import Solution

        if isinstance(result, Comparison):
            return cls(result.plans[-1].solution, comparison=result)
        if isinstance(result, Solution):
            return cls(result)
        curve = list(result) if isinstance(result, Iterable) else []
        if not curve or not all(isinstance(solution, Solution) for solution in curve):
            raise InputError("Give a Solution, the list of them that curve or tradeoff returns, or a Comparison.")
        steps = {(solution.asked.aim, solution.asked.budget, solution.asked.k) for solution in curve}
        is_tradeoff = len(steps) == 1 and curve[0].asked.aim == "mean" and len({one.cost for one in curve}) > 1
        curve.sort(key=lambda one: (one.cost,) if is_tradeoff else (one.asked.budget or 0, one.k))
        return cls(curve[-1], tuple(curve), tradeoff=is_tradeoff)

    @property
    def kind(self) -> str:
        """Which formats and tables it has."""
        kinds = {"comparison": self.comparison, "tradeoff": self.tradeoff, "curve": self.curve, "leeway": self.leeway}
        return next((kind for kind, has in kinds.items() if has), "plan")

    def describe(self, most: int | None, rest: str = "") -> Document:
        """Tables stop at `most` rows, and `rest` says how to see the others."""
        from opuntia.report.summary import describe, describe_curve, describe_leeway
        from opuntia.report.summary.comparison import describe_comparison
        from opuntia.report.summary.today import today
        from opuntia.report.summary.tradeoff import describe_tradeoff

        if self.comparison is not None:
            return describe_comparison(self.comparison, most=most, rest=rest)
        if self.tradeoff:
            return describe_tradeoff(self.curve)
        before = None if self.hurried else self.once(today)
        if self.curve:
            return describe_curve(self.curve, before, most=most, rest=rest, served=not self.hurried)
        if self.leeway is not None:
            return describe_leeway(self.solution, self.leeway, before, most=most, rest=rest)
        return describe(self.solution, self.best, before, most=most, rest=rest, served=not self.hurried)

    def cautions(self) -> list[str]:
        from opuntia.report.summary.service import cautions

        return [] if self.comparison else cautions(self.solution)

    def once(self, work: Callable[[Solution], T]) -> T:
        """What `work` makes of the solution, kept for the other outputs."""
        if work not in self._made:
            self._made[work] = work(self.solution)
        return cast(T, self._made[work])


def summarize(result: Solution | Comparison, most: int | None = MOST_CENTERS) -> Document:
    """What a `Solution` or a `Comparison` says of itself."""
    document = Answer.of(result).describe(most, "summary(all=True) lists them all")
    return document if most is None else document._replace(notes=folded(document.notes, "summary(all=True)"))
