"""A plan for k centers is one for more, so no curve need get worse."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from opuntia.model.question import Question
from opuntia.model.solution import Solution


def never_worse(solutions: Iterable[Solution]) -> dict[int, Solution]:
    """By rising k, the best plan that was found for it or a smaller one. A later bound for a k replaces an earlier."""
    curve: dict[int, Solution] = {}
    best = None
    for found in sorted(solutions, key=lambda found: found.k):
        best = curve[found.k] = found if best is None or found.optimal else _better(found, best)
    return curve


def without_bound(plan: Solution, asked: Question) -> Solution:
    """As the answer to a question with wider limits, which there was no time to ask."""
    most = plan.served_bound if plan.within is None else float(plan.network.weight.sum())
    k, mean_bound = plan.k if asked.k is None else asked.k, None if plan.mean_bound is None else 0.0
    return replace(plan, k=k, asked=asked, optimal=False, lower_bound=0.0, served_bound=most, mean_bound=mean_bound)


def _better(found: Solution, other: Solution) -> Solution:
    """The bound is that of `found` either way."""
    bound: dict[str, Any]
    if found.within is not None:
        is_better, bound = other.served > found.served, {"served_bound": max(found.served_bound, other.served)}
    elif found.mean_bound is not None:
        is_better, bound = other.mean < found.mean, {"mean_bound": min(found.mean_bound, other.mean)}
    else:
        is_better, bound = other.cost < found.cost, {"lower_bound": min(found.lower_bound, other.cost)}
    return replace(other, k=found.k, asked=found.asked, optimal=False, **bound) if is_better else found
