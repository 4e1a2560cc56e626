"""The summary of a tradeoff: what a longer trip for the farthest saves everyone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from opuntia.base.wording import brief, count, percent
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.service import cautions


def describe_tradeoff(plans: Sequence[Solution]) -> Document:
    """The plans are by rising longest trip."""
    first, network = plans[0], plans[0].network
    said = [*_bargains(plans), f"Centers are placed {terms.allowed_sites(first)}."]
    longest, means = [float(plan.cost) for plan in plans], [float(plan.mean) for plan in plans]
    columns = [
        Column("Plan", ">", [str(i + 1) for i in range(len(plans))]),
        Column("Longest trip", ">", [terms.trip(network, trip) for trip in longest]),
        Column("Mean trip", ">", [terms.trip(network, mean) for mean in means]),
        Column("Farthest lose", ">", ["", *(terms.trip(network, b - a) for a, b in pairwise(longest))]),
        Column("Everyone saves", ">", ["", *(terms.trip(network, a - b) for a, b in pairwise(means))]),
        *([] if first.spent is None else [Column("Spent", ">", [brief(plan.spent or 0) for plan in plans])]),
        Column("Mean's bound", ">", ["optimal" if plan.optimal else brief(plan.mean_bound or 0) for plan in plans]),
    ]
    small = ["Each step is against the plan above it. No plan with so short a longest trip has a mean below the bound."]
    table = Table.of("The best mean trip for each longest trip", [one for one in columns if any(one.cells)], "")
    return Document(headline(plans), said, [table], [*small, terms.size(network)], [*network.notes, *cautions(first)])


def headline(plans: Sequence[Solution]) -> str:
    first, last = plans[0], plans[-1]
    longest, mean = terms.trip(last.network, last.cost), terms.trip(last.network, last.mean)
    if len(plans) == 1:
        return f"One plan: a longest trip of {longest} and a mean of {mean}"
    return (
        f"{count(len(plans), 'plan')}: the mean trip falls from {brief(first.mean)} to {mean} "
        f"as the longest rises from {brief(first.cost)} to {longest}"
    )


def _bargains(plans: Sequence[Solution]) -> list[str]:
    """The plan that saves the most for what it adds to the first one's longest trip, and the last."""
    first, network = plans[0], plans[0].network
    steps = [(i, plan.cost - first.cost, first.mean - plan.mean) for i, plan in enumerate(plans[1:], 2)]
    if not steps:
        return ["No plan was found that trades a longer trip for a shorter mean."]
    best = max(steps, key=lambda step: step[2] / max(step[1], 1e-100))
    return [
        f"From plan 1 to {i}, {terms.trip(network, more)} more for the farthest saves everyone "
        f"{terms.trip(network, saved)} on average ({percent(saved, first.mean or 1)})."
        for i, more, saved in dict.fromkeys([best, steps[-1]])
    ]
