"""The summary of a curve: the cost for each k, or who is served `within` a trip, and what each added center gains."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from opuntia.base.numbers import Number
from opuntia.base.wording import brief, percent, rounded, with_decimal
from opuntia.model.solution import Solution
from opuntia.report.summary import sentences, terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.placement import footer
from opuntia.report.summary.service import absent, cautions

MOST_ASSIGNED = 5_000_000


def score(solution: Solution) -> Number:
    """What a curve shows against k."""
    return solution.cost if solution.within is None else solution.served


def bound(solution: Solution) -> Number:
    """The score that no placement can beat."""
    return solution.lower_bound if solution.within is None else solution.served_bound


def score_name(solution: Solution) -> str:
    if solution.within is None:
        return f"Cost: {terms.measure(solution)}"
    return f"{terms.whom(solution, solution.network.weight).capitalize()} within {terms.limit(solution)}"


def bound_name(solution: Solution) -> str:
    return "Lower bound" if solution.within is None else "Upper bound"


def gains(curve: Sequence[Solution]) -> list[Number | None]:
    """For each solution, how much better the score is for each center added since the one before it."""
    return [None, *(sentences.improvement(a, b) / (b.k - a.k) if b.k > a.k else None for a, b in pairwise(curve))]


def has_trips(curve: Sequence[Solution]) -> bool:
    """Whether the mean and the longest trip are given. Each takes a search of the whole network."""
    return len(curve) * len(curve[0].network.weight) <= MOST_ASSIGNED


def describe_curve(curve: Sequence[Solution], *, most: int | None, rest: str, served: bool) -> Document:
    """Summarize solutions for rising k. At most `most` are listed, and `rest` says how to see the others."""
    first, network = curve[0], curve[0].network
    proved = all(solution.optimal for solution in curve)
    change = "fall in cost" if first.within is None else "rise in who is reached"
    said = [
        *sentences.meaning(first),
        f"Centers are placed {terms.allowed_sites(first)}. The gain is the {change} for each center added.",
        *([] if proved else ["Where a bound is given, the optimum lies between it and what was found."]),
        *_plateau(curve),
        *absent(first),
    ]
    tables = [_table(curve, proved, most, rest, served and has_trips(curve))]
    small = [*sentences.fine_print(first), terms.size(network)]
    return Document(headline(curve), said, tables, small, [*network.notes, *cautions(curve[-1])])


def headline(curve: Sequence[Solution]) -> str:
    span, last = f"{curve[0].k:,} to " if len(curve) > 1 else "", curve[-1]
    status = "optimal" if all(solution.optimal for solution in curve) else "not all proved optimal"
    return f"{'Cost' if last.within is None else score_name(last)} with {span}{terms.centers(last, last.k)}: {status}"


def _plateau(curve: Sequence[Solution]) -> list[str]:
    last = curve[-1]
    enough = min(len(solution.centers) for solution in curve if sentences.improvement(solution, last) <= 0)
    if enough >= last.k or not last.optimal:
        return []
    return [f"Fewer than {last.k:,} suffice: their best is already reached with {terms.centers(last, enough)}."]


def _table(curve: Sequence[Solution], proved: bool, most: int | None, rest: str, trips: bool) -> Table:
    shown, first = curve[:most], curve[0]
    steps = list(zip([first, *shown], gains(shown), strict=False))[: len(shown)]
    gained = Column("Gain", ">", ["" if gain is None else brief(gain) for _, gain in steps])
    columns = [Column("k", ">", [str(solution.k) for solution in shown])]
    if first.within is None:
        costs = [rounded(s.cost) if isinstance(s.cost, float) else with_decimal(s.cost) for s in shown]
        shares = ["" if gain is None else percent(gain, before.cost or 1) for before, gain in steps]
        columns += [Column("Cost", ">", costs), gained, Column("Gain in %", ">", shares)]
    else:
        shares = [percent(solution.served, terms.all_weight(first.network) or 1) for solution in shown]
        columns += [Column("Reached", ">", [brief(s.served) for s in shown]), Column("Share", ">", shares), gained]
    if trips:
        columns.append(Column("Mean trip", ">", [brief(solution.assignment.mean) for solution in shown]))
        columns.append(Column("Longest", ">", [brief(solution.assignment.longest) for solution in shown]))
    if not proved:
        bounds = [sentences.lower_bound(s) if s.within is None else brief(s.served_bound) for s in shown]
        cells = ["optimal" if solution.optimal else text for solution, text in zip(shown, bounds, strict=True)]
        columns.append(Column(bound_name(first), ">", cells))
    title = "Cost" if first.within is None else score_name(first)
    return Table.of(f"{title} for each k", columns, footer(len(curve) - len(shown), "more row", rest))
