"""The summary of a curve: the cost for each k, and what each added center gains."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from opuntia.base.numbers import Number
from opuntia.base.wording import count, number, percent, rounded, with_decimal
from opuntia.solution import Solution
from opuntia.summary import sentences
from opuntia.summary.document import Document, Table

MOST_ASSIGNED = 5_000_000


def gains(curve: Sequence[Solution]) -> list[Number | None]:
    """For each solution, the fall in cost for each center added since the one before it."""
    steps = [(sentences.gain(a.cost, b.cost) / (b.k - a.k) if b.k > a.k else None) for a, b in pairwise(curve)]
    return [None, *steps]


def has_trips(curve: Sequence[Solution]) -> bool:
    """Whether the mean and the longest trip are given. Each takes a search of the whole network."""
    return len(curve) * len(curve[0].network.weight) <= MOST_ASSIGNED


def describe_curve(
    curve: Sequence[Solution], *, most: int | None = 100, rest: str = "", notes: bool = True, served: bool = True
) -> Document:
    """Summarize solutions for rising k. At most `most` are listed, and `rest` says how to see the others."""
    first, network = curve[0], curve[0].network
    proved = all(solution.optimal for solution in curve)
    said = [
        *sentences.meaning(first),
        f"Centers are placed {sentences.allowed_sites(first)}. The gain is the fall in cost for each center added.",
        *([] if proved else ["Where a lower bound is given, the optimum lies between it and the cost."]),
        *_plateau(curve),
        sentences.size(network),
        *(sentences.notes(network) if notes else []),
    ]
    return Document(headline(curve), said, [_table(curve, proved, most, rest, served and has_trips(curve))])


def headline(curve: Sequence[Solution]) -> str:
    span = f"{curve[0].k:,} to " if len(curve) > 1 else ""
    status = "optimal" if all(solution.optimal for solution in curve) else "not all proved optimal"
    return f"Cost with {span}{sentences.centers(curve[-1], curve[-1].k)}: {status}"


def _plateau(curve: Sequence[Solution]) -> list[str]:
    last = curve[-1]
    enough = min(len(solution.centers) for solution in curve if sentences.gain(solution.cost, last.cost) <= 0)
    if enough >= last.k or not last.optimal:
        return []
    return [f"Fewer than {last.k:,} suffice: their cost is already reached with {sentences.centers(last, enough)}."]


def _table(curve: Sequence[Solution], proved: bool, most: int | None, rest: str, trips: bool) -> Table:
    rows = []
    for before, solution, gain in zip([curve[0], *curve], curve[:most], gains(curve), strict=False):
        row = [str(solution.k), with_decimal(solution.cost)]
        row += ["", ""] if gain is None else [rounded(gain), percent(gain, before.cost) if before.cost else "0%"]
        row += [rounded(solution.assignment.mean), rounded(solution.assignment.longest)] if trips else []
        rows.append(row if proved else [*row, "optimal" if solution.optimal else number(solution.lower_bound)])
    header = [
        "k",
        "Cost",
        "Gain",
        "Gain in %",
        *(["Mean trip", "Longest"] if trips else []),
        *([] if proved else ["Lower bound"]),
    ]
    hidden = len(curve) - len(rows)
    footer = f"... and {count(hidden, 'more row')}; {rest}." if hidden else ""
    return Table("Cost for each k", header, ">" * len(header), rows, footer)
