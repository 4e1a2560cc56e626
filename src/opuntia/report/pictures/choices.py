"""The plans that a page offers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from opuntia.base.wording import grouped
from opuntia.model.comparison import Comparison
from opuntia.model.question import Question
from opuntia.model.solution import Solution
from opuntia.report.answer import Answer
from opuntia.report.pictures import captions
from opuntia.report.summary.curve import is_by_budget
from opuntia.report.summary.today import today


class Choice(NamedTuple):
    """A plan is first compared with the one at `against`. Without a `title` the page makes its own."""

    name: str
    solution: Solution
    title: str | None
    standing: str
    against: int | None = None
    first_number: int = 1  # of its centers


class Choices(NamedTuple):
    """The page opens on the one at `first`. A series has a `slider`, which says what runs along it.

    A change is scored by the question of `rule`, and all plans have the colours that suit the trips of `scale`.
    """

    each: list[Choice]
    rule: Solution
    scale: Solution
    first: int = 0
    slider: str | None = None


def choices_of(answer: Answer, can_score: bool) -> Choices:
    solution, series = answer.solution, answer.curve
    if answer.comparison is not None:
        return _compared(answer.comparison)
    if answer.tradeoff:
        each = [_choice(f"Plan {i + 1}", plan, 0 if i else None) for i, plan in enumerate(series)]
        return Choices(each, solution, series[0], 0, "From best for the farthest to best on average")
    if series:
        by_budget = is_by_budget(series)
        names = [
            f"Budget {grouped(s.asked.budget or 0)}" if by_budget else captions.new_centers(s, s.k) for s in series
        ]
        each = [_choice(names[i], plan, i - 1 if i else None) for i, plan in enumerate(series)]
        return Choices(each, solution, series[len(each) // 2], len(each) - 1, "How much" if by_budget else "How many")
    if (best := answer.best) is not None:
        return Choices([_choice(_name(solution), solution, 1), _choice(_name(best), best, 0)], best, solution)
    if (before := _today(answer, can_score)) is None:
        return Choices([_choice(_name(solution), solution)], solution, solution)
    first = Choice("Today", before, None, "The existing centers alone.", None, len(solution.centers) + 1)
    return Choices([first, _choice(_name(solution), solution, 0)], solution, solution, 1)


def _today(answer: Answer, can_score: bool) -> Solution | None:
    """With capacities the summary has searched for who goes where today, and the page shows the same."""
    solution, standing, room = answer.solution, answer.once(today), answer.solution.asked.capacity
    if standing is None or not (can_score if room is None else not standing.lack):
        return None
    built = solution.existing + solution.closed
    before = replace(solution, centers=(), existing=built, closed=(), prices=solution.prices and ())
    if room is None:
        return before
    rooms = tuple(float(room[at] if isinstance(room, Mapping) else room) for at in built)
    return replace(before, capacities=rooms, _assigned=standing.assignment.flows)


def _compared(comparison: Comparison) -> Choices:
    """Whatever a plan was made for, all are scored alike: weights count people, and nobody is left out."""
    each, first = [], comparison.plans[0].name
    for i, plan in enumerate(comparison.plans):
        solution = plan.solution
        if solution.capacities is None:
            solution = replace(solution, asked=Question(goal="mean"), share=None, within=None)
        standing = f"Held against “{first}”." if i else "The plan that the others are held against."
        each.append(Choice(plan.name, solution, None, standing, 0 if i else None))
    rule = replace(each[-1].solution, asked=Question(goal="mean"), share=None, within=None, capacities=None)
    return Choices(each, rule, replace(rule, asked=Question(), within=comparison.within), len(each) - 1)


def _choice(name: str, solution: Solution, against: int | None = None) -> Choice:
    return Choice(name, solution, captions.title(solution), captions.standing(solution), against)


def _name(solution: Solution) -> str:
    return "As given" if solution.question == "evaluate" else "Best plan" if solution.optimal else "Best found"
