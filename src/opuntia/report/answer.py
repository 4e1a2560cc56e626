"""What a command has to report. The command loads this before NumPy, hence the late imports."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.report.pictures.scene import Scene
    from opuntia.solution import Solution
    from opuntia.summary import Document


@dataclass(frozen=True)
class Answer:
    """One solution, perhaps with the `best` one to compare it with; or a `curve`, whose last is `solution`.

    A `hurried` answer leaves out all that needs the assignment.
    """

    solution: Solution
    curve: tuple[Solution, ...] = ()
    best: Solution | None = None
    hurried: bool = False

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

    def describe(self, **limits: Any) -> Document:
        from opuntia.summary import describe, describe_curve

        if self.curve:
            return describe_curve(self.curve, **limits)
        return describe(self.solution, best=self.best, served=not self.hurried, **limits)

    @cached_property
    def scene(self) -> Scene:
        """The map, worked out once for all pictures and pages."""
        from opuntia.report.pictures.scene import compose

        return compose(self.solution)
