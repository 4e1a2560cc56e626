"""The sentences of a summary: what was asked, what the cost means, and what has been proved."""

from __future__ import annotations

from decimal import ROUND_UP, Context

import numpy as np

from opuntia.base.numbers import Number
from opuntia.base.wording import count, decimal, number, percent, with_decimal
from opuntia.network import Network
from opuntia.solution import Solution

_SITES = {"anywhere": "anywhere on the network", "vertices": "at vertices", "candidates": "at the candidate sites"}


def headline(solution: Solution) -> str:
    cost = with_decimal(solution.cost)
    if solution.question == "evaluate":
        return f"Cost {cost} with the {centers(solution, len(solution.centers), 'given')}"
    status = "optimal" if solution.optimal else "best found, not proved optimal"
    if solution.target is not None:
        verb = "reaches" if solution.k == 1 else "reach"
        return f"{centers(solution, solution.k)} {verb} the target cost of {number(solution.target)}: {status}"
    return f"Cost {cost} with {centers(solution, len(solution.centers))}: {status}"


def centers(solution: Solution, n: int, kind: str = "new") -> str:
    if not solution.existing:
        return count(n, "center" if kind == "new" else f"{kind} center")
    return f"{count(n, kind + ' center')} and {len(solution.existing):,} existing"


def meaning(network: Network) -> str:
    if not network.weight.any():
        return "No vertex has a positive weight, so there is no client to serve."
    return f"The cost is the {measure(network)} from a client to its nearest center."


def measure(network: Network) -> str:
    unit = f" ({network.length_unit})" if network.length_unit else ""
    return ("longest distance" if is_unweighted(network) else "largest weight x distance") + unit


def is_unweighted(network: Network) -> bool:
    return bool(((network.weight == 0) | (network.weight == 1)).all())


def size(network: Network) -> str:
    vertices, edges = count(len(network.weight), "vertex", "vertices"), count(len(network.length), "edge")
    return f"The network has {vertices}, {edges} and {count(int(np.count_nonzero(network.weight)), 'client')}."


def notes(network: Network) -> list[str]:
    return [f"Note: {note}" for note in network.notes]


def allowed_sites(solution: Solution) -> str:
    return _SITES[solution.sites]


def proof(solution: Solution) -> list[str]:
    """What is known about other placements."""
    if solution.question == "evaluate":
        return []
    if solution.question == "cover":
        return [_fewest(solution), f"This placement costs {with_decimal(solution.cost)}.", *_least(solution)]
    return [*_least(solution), *_spare(solution)]


def comparison(given: Solution, best: Solution) -> list[str]:
    """How a placement that the user brought compares with a solved one."""
    name = "The optimum" if best.optimal else "The best placement found"
    opening = f"{name} for {_new(best, best.k)} {allowed_sites(best)} costs {with_decimal(best.cost)}"
    saved = gain(given.cost, best.cost)
    if saved > 0:
        verdict = f"{opening}: a gain of {with_decimal(saved)}, or {percent(saved, given.cost)}."
    elif saved < 0:
        verdict = f"{opening}: no gain, as the given placement costs {with_decimal(-saved)} less."
    else:
        verdict = f"{opening}: no gain, as the given placement is just as good."
    return [verdict, *([] if best.optimal else _least(best)), *_spare(best)]


def gain(before: Number, after: Number) -> Number:
    """The fall in cost. Floats that agree to the accuracy of a cost count as equal."""
    fall = before - after
    if not isinstance(fall, float):
        return fall
    return 0.0 if abs(fall) <= 1e-9 * min(before, after) else float(f"{fall:.12g}")


def _new(solution: Solution, n: int) -> str:
    return count(n, "new center" if solution.existing else "center")


def _least(solution: Solution) -> list[str]:
    if solution.k == 0:
        return []
    none = f"No placement of {_new(solution, solution.k)} {allowed_sites(solution)} costs less"
    if solution.lower_bound == solution.cost:
        return [f"{none}."]
    if solution.lower_bound <= 0:
        return ["The search stopped before it had a lower bound, so the optimum may be far lower."]
    excess = 100 * max(float(solution.cost / solution.lower_bound) - 1, 0)
    above = decimal(float(Context(3, ROUND_UP).create_decimal(f"{excess:.12g}")))
    return [
        f"{none} than the lower bound {number(solution.lower_bound)}.",
        f"The search stopped early, with a cost at most {above}% above the optimum.",
    ]


def _fewest(solution: Solution) -> str:
    bound = solution.stats.get("fewest_bound", solution.k if solution.optimal else None)
    if solution.k == 0:
        return "The existing centers already reach it." if solution.existing else "No center is needed."
    if bound is None:
        return "The search stopped early, so fewer centers may do."
    if bound < solution.k:
        return f"The search stopped early, so fewer centers may do: the lower bound is {_new(solution, bound)}."
    return f"That is the fewest: it cannot be reached with {_new(solution, solution.k - 1)} {allowed_sites(solution)}."


def _spare(solution: Solution) -> list[str]:
    used = len(solution.centers)
    if used >= solution.k or not solution.optimal:
        return []
    return [
        f"Fewer than the {solution.k:,} allowed suffice: the optimum is already reached with {_new(solution, used)}."
    ]
