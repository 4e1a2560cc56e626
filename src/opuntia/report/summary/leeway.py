"""The summary of a placement's leeway."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from opuntia.base.shares import REACHED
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
    """The `places` that keep within `cost`. `best` has them too, and then any that are only the next best."""

    cost: float
    places: Sequence[Mapping[Location, float]]
    best: Sequence[Mapping[Location, float]] | None = None

    @classmethod
    def of(cls, cost: float, found: Sequence[Mapping[Location, float]], sign: int) -> Leeway:
        """`sign` is -1 where more is better."""
        most = sign * cost * REACHED**sign
        return cls(cost, [{at: value for at, value in each.items() if sign * value <= most} for each in found], found)


def describe_leeway(
    solution: Solution, leeway: Leeway, before: Standing | None, *, most: int | None, rest: str
) -> Document:
    network, shown, goal = solution.network, solution.centers[:most], goal_of(solution)
    others, best = (
        [
            {at: cost for at, cost in found.items() if at != own}
            for own, found in zip(solution.centers, some, strict=True)
        ]
        for some in (leeway.places, leeway.best or leeway.places)
    )
    kind = "site" if isinstance(network, Matrix) or solution._sites is not None else "vertex"
    said = [
        f"{sentences.headline(solution)}.",
        *sentences.meaning(solution),
        *before_and_after(solution, before),
        f"Each place is a {kind} to which that center can move while all the others stay where they are.",
    ]
    if goal.gain(float(goal.value), leeway.cost) > 0:
        said.append("The placement itself does worse, so only a move that improves it counts.")
    counts = Column("Other places", ">", [f"{len(found):,}" for found in others[:most]])
    place, *coordinates = place_columns(network, shown)
    centers = [numbers(len(shown)), place, counts, *coordinates]
    rows = [
        (i, at, cost)
        for i, found in enumerate(best[:most])
        for at, cost in islice(found.items(), None if most is None else MOST_PLACES)
    ]
    place, *coordinates = place_columns(network, [at for _, at, _ in rows])
    costs = Column(capitalized(goal.name), ">", [goal.amount(cost) for *_, cost in rows])
    places = [Column("Center", ">", [str(i + 1) for i, *_ in rows]), place, costs, *coordinates]
    if not all(at in others[i] for i, at, _ in rows):
        places.insert(3, Column("Good enough", "<", ["yes" if at in others[i] else "no" for i, at, _ in rows]))
    tables = [
        Table.of("Centers", centers, footer(len(others) - len(shown), "more center", rest)),
        Table.of("Other places, best first", places, footer(sum(map(len, best)) - len(rows), "more place", rest)),
    ]
    whose = "given center" if solution.question == "evaluate" else "new center" if solution.existing else "center"
    movable = f"{sum(map(bool, others)):,} of {count(len(others), whose)}"
    headline = f"{movable} can stand elsewhere, with {goal.result(leeway.cost)} at worst"
    small, notes = [*sentences.fine_print(solution), terms.size(network)], [*network.notes, *cautions(solution)]
    return Document(headline, said, [table for table in tables if table.rows], small, notes)
