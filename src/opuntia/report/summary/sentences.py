"""The sentences of a summary that need no assignment: the result, what it means, and what has been proved."""

from __future__ import annotations

from fractions import Fraction

from opuntia.base.wording import brief, capitalized, count, grouped, number, percent, rounded, with_unit
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.goals import goal_of, improvement
from opuntia.report.summary.limits import conditions


def headline(solution: Solution) -> str:
    goal, placed = goal_of(solution), len(solution.centers)
    found = capitalized(goal.result(goal.value))
    if solution.question == "evaluate":
        return f"{found} with the {terms.centers(solution, placed, 'given')}"
    status = "optimal" if solution.optimal else "best found, not proved optimal"
    if solution.target is not None:
        verb = "reaches" if solution.k == 1 and not solution.existing else "reach"
        target = f"the target, {goal.result(float(solution.target), rounded)}"
        target += "" if solution.spent is None else f", for {grouped(solution.spent)}"
        return f"{terms.centers(solution, solution.k)} {verb} {target}: {status}"
    if _unused(solution):
        return f"{found} with only {placed:,} of {terms.centers(solution, solution.k)}: {status}"
    return f"{found} with {terms.centers(solution, placed)}: {status}"


def _unused(solution: Solution) -> int:
    """How many more centers were allowed."""
    return max((solution.asked.k or 0) - len(solution.centers), 0) if solution.question == "solve" else 0


def spare(solution: Solution) -> list[str]:
    if not _unused(solution):
        return []
    placed, asked = f"Only {len(solution.centers):,} of the {_new(solution, solution.k)} allowed", solution.asked
    placed += " is placed" if len(solution.centers) == 1 else " are placed"
    if asked.budget is not None:
        return [f"{placed}, as the best use found for the budget."]
    if asked.close:
        return [f"{placed}: no further move {'helps' if solution.optimal else 'was found to help'}."]
    if solution.stats.get("use_all") or not (solution.cost or asked.leaves_out):
        return [f"{placed}: more would shorten no trip."]
    why = "more would not do better" if solution.optimal else "the search found no use for more"
    return [f"{placed}: {why}. --use-all (use_all=True in Python) places the others too, to shorten the mean trip."]


def meaning(solution: Solution) -> list[str]:
    if not solution.network.weight.any():
        return ["No vertex has a positive weight, so there is no client to serve."]
    return goal_of(solution).meaning()


def fine_print(solution: Solution) -> list[str]:
    """What one may want to ask otherwise."""
    if not terms.is_directed(solution.network):
        return []
    other = "to-center" if solution.travel == "from-center" else "from-center"
    rules = "one-way edges" if getattr(solution.network, "_turns", None) is None else "directions and forbidden turns"
    return [f"Trips obey {rules}, and run {solution.travel}. --travel {other} asks about the other way."]


def in_full(solution: Solution) -> list[str]:
    """The digits that `cover` needs to give the same centers back."""
    goal = goal_of(solution)
    is_whole = isinstance(goal.value, Fraction) or brief(goal.value).replace(",", "") == number(goal.value)
    return [] if is_whole or goal.sign < 0 else [f"In full, the {goal.name} is {number(goal.value)}."]


def proof(solution: Solution) -> list[str]:
    """What is known about other placements."""
    if solution.question == "evaluate":
        return _best_assignment(solution)
    if solution.question == "cover":
        goal = goal_of(solution)
        return [_fewest(solution), f"This placement: {goal.result(goal.value)}.", *_best(solution)]
    return _best(solution)


def comparison(given: Solution, best: Solution) -> list[str]:
    """How a placement that the user brought compares with a solved one."""
    goal, better, before = goal_of(best), improvement(given, best), goal_of(given).value
    verdict = "no gain, as the given placement is just as good"
    if better > 0:
        verdict = f"a gain of {goal.amount(better)}" + (f", or {percent(better, before)}" if before else "")
    elif better < 0:
        verdict = f"no gain, as the given placement is better by {goal.amount(-better)}"
    opening = f"{'The optimum' if best.optimal else 'The best placement found'} for {_allowed(best)}"
    said = f"{opening.removesuffix(',')}: {goal.result(goal.value)}. That is {verdict}."
    return [said, *([] if best.optimal else _best(best)), *spare(best)]


def _new(solution: Solution, n: int) -> str:
    return count(n, "new center" if solution.existing or solution.closed else "center")


def _allowed(solution: Solution) -> str:
    """The plans among which it was chosen."""
    if solution.question == "cover" and solution.spent is not None:
        return f"prices of {grouped(solution.spent)} at most{conditions(solution, but=['budget'])}"
    k = solution.asked.k
    many = _new(solution, 2).removeprefix("2 ") if k is None else _new(solution, k)
    return f"{many}{f' {terms.allowed_sites(solution)}' * (k != 0)}{conditions(solution)}"


def _best(solution: Solution) -> list[str]:
    goal = goal_of(solution)
    if solution.asked.k == 0 and not solution.asked.close and solution.asked.capacity is None:
        return []
    none = f"No plan with {_allowed(solution)} does better"
    if goal.is_met:
        return [f"{none}."]
    if goal.bound <= 0:
        return ["The search stopped before it had a lower bound, so the optimum may be far lower."] * (
            not solution.optimal
        )
    bound = f"{none} than the {goal.bound_name} {with_unit(goal.bound_text(), goal.unit)}."
    return [bound, f"The search stopped early, {goal.gap()}."]


def _best_assignment(solution: Solution) -> list[str]:
    """With capacities, scoring given centers is a search too: for who goes where."""
    goal = goal_of(solution)
    if solution.asked.capacity is None:
        return []
    if goal.is_met:
        return ["With these centers, no other assignment does better."]
    bound = f"the {goal.bound_name} {with_unit(goal.bound_text(), goal.unit)}"
    return [f"Who goes where is not proved best: with these centers, no assignment does better than {bound}."]


def _fewest(solution: Solution) -> str:
    if solution.k == 0:
        return "The existing centers already reach it." if solution.existing else "No center is needed."
    if solution.spent is not None:
        bound = solution.stats.get("spent_bound")
        least = "" if bound is None else f": the lower bound is {grouped(bound)}"
        early = f"The search stopped early, so a cheaper plan may do{least}."
        return "No cheaper plan reaches it." if solution.optimal else early
    bound = solution.stats.get("fewest_bound", solution.k if solution.optimal else None)
    if bound is None:
        return "The search stopped early, so fewer centers may do."
    if bound < solution.k:
        return f"The search stopped early, so fewer centers may do: the lower bound is {_new(solution, bound)}."
    fewer = f"{_new(solution, solution.k - 1)} {terms.allowed_sites(solution)}{conditions(solution)}"
    return f"That is the fewest: it cannot be reached with {fewer.removesuffix(',')}."
