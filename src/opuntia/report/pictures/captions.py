"""What a picture or a page says, in words for someone who has never seen the command."""

from __future__ import annotations

import re

from opuntia.base.wording import brief, capitalized, count, grouped, printable, with_unit
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.goals import goal_of


def noun(solution: Solution) -> str:
    """What the dots and the loads count."""
    return _plain(terms.whom(solution))


def goal_name(solution: Solution) -> str:
    name = f"largest {noun(solution)} × trip" if terms.multiplies(solution) else goal_of(solution).name
    return printable(capitalized(_plain(name)))


def title(solution: Solution) -> str:
    """The result."""
    goal = goal_of(solution)
    result = f"{goal_name(solution)} {brief(goal.value)}"
    result = result if terms.multiplies(solution) else capitalized(_plain(goal.result(float(goal.value))))
    longest = f", longest {terms.trip(solution.network, solution.cost)}"
    aside = longest if solution.asked.aim == "mean" else _outage(solution)
    return printable(f"{result}{aside}{',' * bool(aside or ' with ' in result)} with {_centers(solution)}")


def standing(solution: Solution) -> str:
    """What is known about other plans, what this one spends, and what a weighted result means."""
    budget = "" if solution.asked.budget is None else f" of {grouped(solution.asked.budget)}"
    spent = "" if solution.spent is None else f" It spends {grouped(solution.spent)}{budget}."
    meaning = f" A place with twice the {noun(solution)} must be twice as near." * terms.multiplies(solution)
    return printable(_proof(solution) + spent + meaning)


def _proof(solution: Solution) -> str:
    asked = solution.asked
    if solution.question == "evaluate" or not (solution.k or asked.close or asked.budget is not None):
        return "The centers as they were given."
    if solution.question == "cover":
        rivals = "fewer centers meet" if solution.spent is None else "cheaper plan meets"
        return f"{'Proved' if solution.optimal else 'Not proved'}: no {rivals} the target."
    rivals = "under the same limits" if asked.limits else f"with up to {new_centers(solution, solution.k)}"
    if asked.limits == ("longest",):
        rivals = f"with as many centers and no trip over {terms.trip(solution.network, asked.longest or 0)}"
    if solution.optimal:
        return f"Proved best: no plan {rivals} does better."
    return f"The best plan found. None {rivals} can beat {with_unit(goal_of(solution).bound_text(), unit(solution))}."


def unit(solution: Solution) -> str | None:
    """Of the goal, unless its name says it."""
    return None if terms.multiplies(solution) else goal_of(solution).unit


def new_center(solution: Solution) -> str:
    is_news = (solution.existing or solution.closed) and solution.question != "evaluate"
    return "New center" if is_news else "Center"


def new_centers(solution: Solution, n: int) -> str:
    return count(n, new_center(solution).lower())


def dots(solution: Solution) -> str:
    return "Place to serve" if noun(solution) == "places" else printable(f"{capitalized(noun(solution))}, by size")


def left_out(solution: Solution) -> str:
    if solution.asked.capacity is None:
        return "Not reached"
    near = "" if solution.within is None else f" within {terms.as_asked(solution.network, solution.within)}"
    return printable(f"No place{near}")


def trip(solution: Solution) -> str:
    return printable(capitalized(terms.trip_name(solution.network)) + _outage(solution))


def _plain(text: str) -> str:
    return re.sub(r"\bclient(?=s?\b)", "place", text)


def _outage(solution: Solution) -> str:
    backup = solution.asked.backup
    return f" if the nearest {'is' if backup == 1 else f'{backup} are'} out" if backup else ""


def _centers(solution: Solution) -> str:
    new, existing, closed = map(len, (solution.centers, solution.existing, solution.closed))
    if solution.question == "evaluate" or not existing:
        text = new_centers(solution, new + existing)
    else:
        text = f"{new_centers(solution, new)} and {existing:,} existing" if new else count(existing, "existing center")
    return text + f", closing {closed:,}" * bool(closed)
