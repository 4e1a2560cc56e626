"""What a command has to report. The command loads this before NumPy, hence the late imports."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.solution import Solution
    from opuntia.summary import Document

T = TypeVar("T")


@dataclass(frozen=True)
class Answer:
    """One solution, perhaps with the `best` one to compare it with; or a `curve`, whose last is `solution`.

    A `hurried` answer leaves out all that needs the assignment.
    """

    solution: Solution
    curve: tuple[Solution, ...] = ()
    best: Solution | None = None
    hurried: bool = False
    _made: dict[Any, Any] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(cls, result: Any) -> Answer:
        from opuntia.solution import Solution

        if isinstance(result, Solution):
            return cls(result)
        curve = list(result) if isinstance(result, Iterable) else []
        if not curve or not all(isinstance(solution, Solution) for solution in curve):
            raise InputError("Give a Solution, or the list of them that curve returns.")
        curve.sort(key=lambda solution: solution.k)
        return cls(curve[-1], tuple(curve))

    def describe(self, short: bool = False, **limits: Any) -> Document:
        from opuntia.summary import describe, describe_curve

        if self.curve:
            return describe_curve(self.curve, served=not self.hurried, **limits)
        return describe(self.solution, best=self.best, served=not self.hurried, short=short, **limits)

    def once(self, work: Callable[[Solution], T]) -> T:
        """What `work` makes of the solution, kept for the other outputs."""
        if work not in self._made:
            self._made[work] = work(self.solution)
        return self._made[work]
