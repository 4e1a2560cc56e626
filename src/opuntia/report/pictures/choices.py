"""The plans that a page offers."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from opuntia.base.wording import money
from opuntia.model.solution import Solution
from opuntia.report.answer import Answer
from opuntia.report.pictures import captions
from opuntia.report.summary.curve import is_by_budget


class Choice(NamedTuple):
    """A plan is first compared with the one at `against`. Without a `title` the page makes its own."""

    name: str
    solution: Solution
    title: str | None
    standing: str
    against: int | None = None
    first_number: int = 1  # of its centers


class Choices(NamedTuple):
    """The page opens on the one at `first`. A series has a `slider`, which says what runs along it."""

    each: list[Choice]
    first: int = 0
    slider: str | None = None


def choices_of(answer: Answer, can_score: bool) -> Choices:
    solution = answer.solution
    if answer.curve:
        by_budget = is_by_budget(answer.curve)
        names = (
            f"Budget {money(s.asked.budget or 0)}" if by_budget else captions.new_centers(s, s.k) for s in answer.curve
        )
        each = [_choice(name, s, i - 1) for i, (name, s) in enumerate(zip(names, answer.curve, strict=True))]
        return Choices(each, len(each) - 1, "How much" if by_budget else "How many")
    if answer.best is not None:
        return Choices([_choice(_name(solution), solution, 1), _choice(_name(answer.best), answer.best, 0)])
    today = solution.existing + solution.closed
    if not can_score or today in ((), solution.centers + solution.existing):
        return Choices([_choice(_name(solution), solution)])
    before = replace(solution, centers=(), existing=today, closed=(), prices=solution.prices and ())
    first = Choice("Today", before, None, "The existing centers alone.", 1, len(solution.centers) + 1)
    return Choices([first, _choice(_name(solution), solution, 0)], 1)


def _choice(name: str, solution: Solution, against: int = -1) -> Choice:
    return Choice(
        name, solution, captions.title(solution), captions.standing(solution), None if against < 0 else against
    )


def _name(solution: Solution) -> str:
    return "As given" if solution.question == "evaluate" else "Best plan" if solution.optimal else "Best found"
