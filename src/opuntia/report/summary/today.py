"""A plan beside what there is today: the existing centers alone, with none closed."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import NamedTuple

from opuntia.base.numbers import Number
from opuntia.base.shares import REACHED, people_of
from opuntia.base.wording import brief, count, percent
from opuntia.errors import InputWarning, OpuntiaError
from opuntia.model.assignment import Assignment, assign
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.document import Column, Table
from opuntia.report.summary.goals import goal_of

_OF_TODAY = ("goal", "share", "within", "capacity", "split")
_SECONDS = 1.5  # for who goes where today


class Standing(NamedTuple):
    """How some centers do. Where they cannot answer the question, `value` is infinite and `lack` says why.

    With capacities a better assignment may exist, unless it `is_proved`.
    """

    centers: int
    assignment: Assignment
    value: Number
    lack: str = ""
    is_proved: bool = True

    @classmethod
    def of(cls, solution: Solution) -> Standing:
        goal, centers = goal_of(solution), len(solution.centers + solution.existing)
        return cls(centers, solution.assignment, goal.value, is_proved=solution.asked.capacity is None or goal.is_met)


def today(solution: Solution) -> Standing | None:
    """None unless the plan differs from it, and all its capacities are known."""
    built, asked = solution.existing + solution.closed, solution.asked
    if not built or not (solution.centers or solution.closed) or not solution.network.weight.any():
        return None
    if isinstance(asked.capacity, Mapping) and not all(at in asked.capacity for at in built):
        return None
    nearest = assign(solution.network, built, False, solution.travel, asked)
    if (asked.leaves_out or nearest.farthest < math.inf) and (value := asked.value(nearest)) < math.inf:
        return Standing(len(built), nearest, value) if asked.capacity is None else _in_places(solution, nearest)
    lost = terms.amount(float(nearest.unplaced.sum()) + solution.network._absent.weight, terms.whom(solution))
    return Standing(len(built), nearest, math.inf, f"there is no {'spare ' * bool(asked.backup)}center for {lost}")


def _in_places(solution: Solution, nearest: Assignment) -> Standing:
    from opuntia.questions.evaluating import evaluate

    network, asked = solution.network, solution.asked
    built = [Location(*at) for at in solution.existing + solution.closed]  # bare, so that no status leaves one out
    room = sum(
        float(asked.capacity[at] if isinstance(asked.capacity, Mapping) else asked.capacity or 0) for at in built
    )
    people = float(people_of(network).sum()) * (asked.share or 1)
    need = terms.amount(people, terms.whom(solution))
    if asked.within is None and room * REACHED < people:
        return Standing(len(built), nearest, math.inf, f"there is room for only {brief(room)}, against {need}")
    given = {name: value for name, value in asked.arguments.items() if name in _OF_TODAY}
    travel = None if isinstance(network, Matrix) else solution.travel  # a matrix is turned already
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were given for the plan
            return Standing.of(evaluate(network, built, travel=travel, time_limit=_SECONDS, **given))
    except OpuntiaError:  # none fits, or time ran out
        lack = f"there is room for {brief(room)}, but no way was found to place {need}"
        return Standing(len(built), nearest, math.inf, lack)


def before_and_after(solution: Solution, before: Standing | None, after: str = "This plan") -> list[str]:
    if before is None:
        return []
    goal, opening = goal_of(solution), f"Today, with the {count(before.centers, 'existing center')}"
    if before.lack:
        return [f"{opening}, {before.lack}."]
    opening += " and the best assignment found" * (not before.is_proved)
    gain = float(goal.gain(float(before.value), float(goal.value)))
    size = goal.amount(abs(gain)) + (f", or {percent(abs(gain), before.value)}" if before.value else "")
    verdict = f"is {'better' if gain > 0 else 'worse'} by {size}" if gain else "is no different in that"
    return [f"{opening}: {goal.result(before.value)}. {after} {verdict}."]


def who_gains(solution: Solution, before: Standing | None) -> list[str]:
    """With capacities that would depend on who is given which place today, which is not known."""
    if before is None or solution.asked.capacity is not None:
        return []
    people, noun = people_of(solution.network), terms.whom(solution)
    then, now = before.assignment.distance, solution.assignment.distance.astype(float)
    better, worse = (float(people[a * REACHED < b].sum()) for a, b in ((now, then), (then, now)))
    shorter, longer = (terms.amount(some, noun) if some else "none" for some in (better, worse))
    return [f"The trip is shorter than today for {shorter}, and longer for {longer}."]


def side_by_side(solution: Solution, plans: Mapping[str, Standing]) -> Table:
    goal, network = goal_of(solution), solution.network
    rows = {goal.label: [brief(plan.value) if plan.value < math.inf else "-" for plan in plans.values()]}
    trips = [terms.trips_of_all(network, plan.assignment) for plan in plans.values()]
    lost = [float(plan.assignment.unplaced.sum()) for plan in plans.values()]
    whom = " of all with a center" if any(lost) else " of everyone" * solution.asked.leaves_out
    unit = f" ({network.length_unit})" if network.length_unit else ""
    for name, values in zip(("Mean trip", "Longest trip"), zip(*trips, strict=True), strict=True):
        rows.setdefault(f"{name}{whom}{unit}", list(map(brief, values)))
    if any(lost):
        rows[f"{terms.whom(solution).capitalize()} without a center"] = list(map(brief, lost))
    rows["Centers"] = [f"{plan.centers:,}" for plan in plans.values()]
    columns = [Column(name, ">", cells) for name, *cells in zip(plans, *rows.values(), strict=True)]
    unplaced = solution.asked.capacity is not None and any(plan.lack for plan in plans.values())
    footer = "Today's trips are to the nearest center, full or not." * unplaced
    return Table.of("Side by side", [Column("", "<", list(rows)), *columns], footer)
