"""The summary of a placement's leeway."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from opuntia.base.wording import count
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.solution import Solution
from opuntia.report.summary import sentences, terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.placement import footer, numbers, place_columns
from opuntia.report.summary.service import cautions

MOST_PLACES = 3  # of each center


class Leeway(NamedTuple):
    """What `opuntia.leeway` gave for a `cost`."""

    cost: float
    places: Sequence[Mapping[Location, float]]


def describe_leeway(solution: Solution, leeway: Leeway, *, most: int | None, rest: str) -> Document:
    network, shown = solution.network, solution.centers[:most]
    others = [
        {at: cost for at, cost in found.items() if at != center}
        for center, found in zip(solution.centers, leeway.places, strict=True)
    ]
    kind = "site" if isinstance(network, Matrix) or solution._sites is not None else "vertex"
    said = [
        f"{sentences.headline(solution)}.",
        *sentences.meaning(solution),
        f"Each place is a {kind} to which that center can move while all the others stay where they are.",
    ]
    if solution.cost > leeway.cost * (1 + 1e-9):
        said.append("The placement itself costs more, so only a move that lowers the cost is listed.")
    counts = Column("Other places", ">", [f"{len(found):,}" for found in others[:most]])
    place, *coordinates = place_columns(network, shown)
    centers = [numbers(len(shown)), place, counts, *coordinates]
    rows = [
        (i, at, cost)
        for i, found in enumerate(others[:most])
        for at, cost in islice(found.items(), None if most is None else MOST_PLACES)
    ]
    place, *coordinates = place_columns(network, [at for _, at, _ in rows])
    costs = Column("Cost", ">", [terms.cost(solution, cost) for *_, cost in rows])
    places = [Column("Center", ">", [str(i + 1) for i, *_ in rows]), place, costs, *coordinates]
    tables = [
        Table.of("Centers", centers, footer(len(others) - len(shown), "more center", rest)),
        Table.of("Other places, cheapest first", places, footer(sum(map(len, others)) - len(rows), "more place", rest)),
    ]
    movable = f"{sum(map(bool, others)):,} of {count(len(others), 'new center' if solution.existing else 'center')}"
    headline = f"{movable} can stand elsewhere at a cost of at most {terms.cost(solution, leeway.cost)}"
    small, notes = [*sentences.fine_print(solution), terms.size(network)], [*network.notes, *cautions(solution)]
    return Document(headline, said, [table for table in tables if table.rows], small, notes)
