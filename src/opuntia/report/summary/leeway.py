"""The summary of a placement's leeway."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from opuntia.base.wording import capitalized, count
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.solution import Solution
from opuntia.report.summary import sentences, terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.goals import goal_of
from opuntia.report.summary.placement import footer, numbers, place_columns
from opuntia.report.summary.service import cautions
from opuntia.report.summary.today import Standing, before_and_after

MOST_PLACES = 5  # of each center


class Leeway(NamedTuple):
    """What `opuntia.leeway` gave for a `cost`."""

    cost: float
    places: Sequence[Mapping[Location, float]]


def describe_leeway(
    solution: Solution, leeway: Leeway, before: Standing | None, *, most: int | None, rest: str
) -> Document:
    network, shown, goal = solution.network, solution.centers[:most], goal_of(solution)
    others = [
        {at: cost for at, cost in found.items() if at != center}
        for center, found in zip(solution.centers, leeway.places, strict=True)
    ]
    kind = "site" if isinstance(network, Matrix) or solution._sites is not None else "vertex"
    said = [
        f"{sentences.headline(solution)}.",
        *sentences.meaning(solution),
        *before_and_after(solution, before),
        f"Each place is a {kind} to which that center can move while all the others stay where they are.",
    ]
    if goal.gain(float(goal.value), leeway.cost) > 0:
        said.append("The placement itself does worse, so only a move that improves it is listed.")
    counts = Column("Other places", ">", [f"{len(found):,}" for found in others[:most]])
    place, *coordinates = place_columns(network, shown)
    centers = [numbers(len(shown)), place, counts, *coordinates]
    rows = [
        (i, at, cost)
        for i, found in enumerate(others[:most])
        for at, cost in islice(found.items(), None if most is None else MOST_PLACES)
    ]
    place, *coordinates = place_columns(network, [at for _, at, _ in rows])
    costs = Column(capitalized(goal.name), ">", [goal.amount(cost) for *_, cost in rows])
    places = [Column("Center", ">", [str(i + 1) for i, *_ in rows]), place, costs, *coordinates]
    tables = [
        Table.of("Centers", centers, footer(len(others) - len(shown), "more center", rest)),
        Table.of("Other places, best first", places, footer(sum(map(len, others)) - len(rows), "more place", rest)),
    ]
    whose = "given center" if solution.question == "evaluate" else "new center" if solution.existing else "center"
    movable = f"{sum(map(bool, others)):,} of {count(len(others), whose)}"
    headline = f"{movable} can stand elsewhere, with {goal.result(leeway.cost)} at worst"
    small, notes = [*sentences.fine_print(solution), terms.size(network)], [*network.notes, *cautions(solution)]
    return Document(headline, said, [table for table in tables if table.rows], small, notes)
