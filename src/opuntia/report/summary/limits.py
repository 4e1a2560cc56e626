"""The words of each limit: the clause by which it narrows a claim, and what became of it in the plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opuntia.base.shares import REACHED, people_of
from opuntia.base.wording import brief, count, grouped, listed, percent
from opuntia.model.assignment import assign
from opuntia.model.location import Location
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.places import in_a_row, titles


def conditions(solution: Solution, but: Sequence[str] = ()) -> str:
    """The limits, to follow "No placement of 3 centers at vertices". It is empty if there are none."""
    names = [name for name in solution.asked.limits if name not in but]
    clauses = [clause(solution) for name in names if (clause := _LIMITS[name].clause)]
    return f", {listed(clauses)}," if clauses else ""


def outcomes(solution: Solution) -> list[str]:
    """These need the assignment."""
    return [line for name in solution.asked.limits if (tell := _LIMITS[name].outcome) for line in tell(solution)]


def changes(solution: Solution) -> list[str]:
    """What opens, what closes and what is spent."""

    def names(places: Sequence[Location]) -> str:
        return in_a_row(titles(solution.network, places[:_MOST_NAMED]), len(places)) or "none"

    asked, spent, said = solution.asked, solution.spent, []
    if solution.question != "evaluate" and (solution.existing or solution.closed or spent is not None):
        said.append(f"Opens: {names(solution.centers)}.")
    if asked.close or solution.closed:
        said.append(f"Closes: {names(solution.closed)}.")
    if spent is not None:
        said.append(f"Spent: {grouped(spent)}{'' if asked.budget is None else f' of {_budget(solution)}'}.")
    return said


def _budget(solution: Solution) -> str:
    return f"a budget of {grouped(solution.asked.budget or 0)}"


def _longest(solution: Solution) -> str:
    return f"with no trip above {terms.as_asked(solution.network, solution.asked.longest or 0)}"


def _in_all(solution: Solution) -> str:
    most = len(solution.existing + solution.closed) - solution.asked.close + solution.k
    return f"with at most {most:,} open in all"


def _outage(solution: Solution) -> str:
    return f"with any {count(solution.asked.backup, 'center')} out of service"


def _in_service(solution: Solution) -> list[str]:
    network, asked = solution.network, replace(solution.asked, backup=0, share=None, within=None)
    usual = assign(network, solution.centers + solution.existing, False, solution.travel, asked)
    if usual.farthest == math.inf:
        return []
    mean, longest = (terms.trip(network, trip) for trip in (usual.mean, usual.longest))
    return [f"With every center in service, the mean trip of everyone is {mean} and the longest {longest}."]


def _room(solution: Solution) -> list[str]:
    assignment, noun, room = solution.assignment, terms.whom(solution), sum(solution.capacities or ())
    away, load = assignment.displaced, float(assignment.flows.people.sum())
    used = f"The centers have room for {brief(room)} and take {terms.amount(load, noun)}"
    if away:
        said = [f"{used}, with {brief(away)} ({percent(away, load)}) not at the nearest."]
    else:
        said = [f"{used}, all at the nearest."]
    if not (lost := float(assignment.unplaced.sum())):
        return said
    without = f"Without a place: {terms.amount(lost, noun)} ({percent(lost, terms.all_people(solution.network))})"
    if solution.asked.within is None or assignment._nearest is None:
        return [*said, f"{without}."]
    near = float(assignment.unplaced[assignment._nearest <= solution.asked.within * REACHED].sum())
    within = terms.as_asked(solution.network, solution.asked.within)
    return [
        *said,
        f"{without}: {brief(near)} for lack of room, and {brief(lost - near)} with no center within {within}.",
    ]


def _divided(solution: Solution) -> list[str]:
    centers = np.bincount(solution.assignment.flows.client, minlength=len(people_of(solution.network)))
    divided = int(np.count_nonzero(centers > 1))
    return [f"Divided among several centers: {count(divided, 'client') if divided else 'no client'}."]


class _Words(NamedTuple):
    clause: Callable[[Solution], str] | None = None
    outcome: Callable[[Solution], list[str]] | None = None


_MOST_NAMED = 10
_LIMITS = {
    "longest": _Words(_longest),
    "budget": _Words(lambda solution: f"within {_budget(solution)}"),
    "price": _Words(),
    "close": _Words(_in_all),
    "backup": _Words(_outage, _in_service),
    "capacity": _Words(lambda _: "within the capacities", _room),
    "split": _Words(None, _divided),
}
