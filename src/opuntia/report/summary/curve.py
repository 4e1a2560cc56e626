"""The summary of a curve: the goal's value for each k or budget, what each step gains, and which sites it takes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from opuntia.base.numbers import Number
from opuntia.base.wording import brief, capitalized, grouped, percent, rounded, with_decimal
from opuntia.model.location import Location
from opuntia.model.solution import Solution
from opuntia.report.summary import sentences, terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.goals import goal_of, improvement
from opuntia.report.summary.limits import conditions
from opuntia.report.summary.placement import footer
from opuntia.report.summary.places import in_a_row, titles
from opuntia.report.summary.service import absent, cautions
from opuntia.report.summary.today import Standing, before_and_after

MOST_ASSIGNED = 5_000_000
_MOST_NAMED = 6  # sites in a row of the table


def is_by_budget(curve: Sequence[Solution]) -> bool:
    return curve[0].asked.k is None or curve[0].asked.budget != curve[-1].asked.budget


def gains(curve: Sequence[Solution]) -> list[Number | None]:
    """How much better each solution is than the one before it: for each center added, unless the budget rises."""
    if is_by_budget(curve):
        return [None, *(improvement(a, b) for a, b in pairwise(curve))]
    return [None, *(improvement(a, b) / (b.k - a.k) if b.k > a.k else None for a, b in pairwise(curve))]


def has_trips(curve: Sequence[Solution]) -> bool:
    """Whether the mean and the longest trip are given. Each takes a search of the whole network."""
    return len(curve) * len(curve[0].network.weight) <= MOST_ASSIGNED


def describe_curve(
    curve: Sequence[Solution], before: Standing | None, *, most: int | None, rest: str, served: bool
) -> Document:
    """At most `most` solutions are listed, and `rest` says how to see the others."""
    first, network, trips = curve[0], curve[0].network, served and has_trips(curve)
    proved, whom = all(solution.optimal for solution in curve), goal_of(first).served
    limits = conditions(first, but=("close", *["budget"] * is_by_budget(curve))).removesuffix(",")
    gain = "since the row before" if is_by_budget(curve) else "for each center added"
    said = [
        *sentences.meaning(first),
        *before_and_after(curve[-1], before, "The last plan"),
        f"Centers are placed {terms.allowed_sites(first)}{limits}. The gain is {gain}.",
        *[f"The mean and the longest trip are of {whom}."] * bool(whom and trips),
        *([] if proved else ["Where a bound is given, the optimum lies between it and what was found."]),
        *_plateau(curve),
        *absent(first),
    ]
    steps = _steps(curve, most)
    tables = [_values(curve, steps, trips, rest), _sites(curve[:most], steps, None if most is None else _MOST_NAMED)]
    small = [*sentences.fine_print(first), terms.size(network)]
    return Document(headline(curve), said, tables, small, [*network.notes, *cautions(curve[-1])])


def headline(curve: Sequence[Solution]) -> str:
    last, ends = curve[-1], _steps([curve[0], curve[-1]], None).cells
    span = f"{ends[0]} to " if len(curve) > 1 else ""
    what = f"a budget of {span}{ends[-1]}" if is_by_budget(curve) else f"{span}{terms.centers(last, last.k)}"
    status = "optimal" if all(solution.optimal for solution in curve) else "not all proved optimal"
    return f"{capitalized(goal_of(last).name)} with {what}: {status}"


def _plateau(curve: Sequence[Solution]) -> list[str]:
    last = curve[-1]
    alike = [solution for solution in curve if improvement(solution, last) <= 0]
    if is_by_budget(curve):
        enough = min(solution.spent or 0 for solution in alike)
        said = f"The last plan's result is already reached by spending {grouped(enough)}."
        return [said] * (len(alike) > 1 and last.optimal)
    enough = min(len(solution.centers) for solution in alike)
    said = f"Fewer than {last.k:,} suffice: their best is already reached with {terms.centers(last, enough)}."
    return [said] * (enough < last.k and last.optimal)


def _steps(curve: Sequence[Solution], most: int | None) -> Column:
    if is_by_budget(curve):
        return Column("Budget", ">", [grouped(solution.asked.budget or 0) for solution in curve[:most]])
    return Column("k", ">", [f"{solution.k:,}" for solution in curve[:most]])


def _values(curve: Sequence[Solution], steps: Column, trips: bool, rest: str) -> Table:
    shown, goal = curve[: len(steps.cells)], goal_of(curve[0])
    goals, gained = list(map(goal_of, shown)), gains(curve)[: len(shown)]
    values = [rounded(each.value) if isinstance(each.value, float) else with_decimal(each.value) for each in goals]
    before = [goal, *goals]
    shares = ["" if gain is None else percent(gain, b.value or 1) for b, gain in zip(before, gained, strict=False)]
    columns = [
        steps,
        Column(capitalized(goal.name), ">", values),
        Column("Gain", ">", ["" if gain is None else brief(gain) for gain in gained]),
        Column("Gain in %", ">", shares),
    ]
    if goal.sign < 0:
        total = terms.all_weight(goal.network) or 1
        columns[2:] = [Column("Share", ">", [percent(each.value, total) for each in goals]), columns[2]]
    for name, part in (("mean trip", "mean"), ("longest trip", "longest")) * trips:
        if name != goal.name:
            columns.append(Column(capitalized(name), ">", [brief(getattr(s.assignment, part)) for s in shown]))
    if curve[0].spent is not None:
        columns.append(Column("Spent", ">", [grouped(solution.spent or 0) for solution in shown]))
    if not all(solution.optimal for solution in curve):
        cells = ["optimal" if each.solution.optimal else each.bound_text() for each in goals]
        columns.append(Column(capitalized(goal.bound_name), ">", cells))
    title = f"{goal.label} for each {steps.header.lower()}"
    return Table.of(title, columns, footer(len(curve) - len(shown), "more row", rest))


def _sites(curve: Sequence[Solution], steps: Column, most: int | None) -> Table:
    """The best plans need not nest, so a row is told by its change only where that is the shorter."""
    columns = [steps, Column("Opens", "<", _as_changes(curve, [solution.centers for solution in curve], most))]
    if any(solution.closed for solution in curve):
        columns.append(Column("Closes", "<", _as_changes(curve, [solution.closed for solution in curve], most)))
    return Table.of(f"Sites for each {steps.header.lower()}", columns, "")


def _as_changes(curve: Sequence[Solution], lists: Sequence[Sequence[Location]], most: int | None) -> list[str]:
    rows: list[tuple[bool, list[tuple[str, Location]]]] = []
    for before, now in pairwise([(), *lists]):
        was, stays = set(before), set(now)
        change = [("+ ", at) for at in now if at not in was] + [("- ", at) for at in before if at not in stays]
        rows.append((True, change) if max(len(change), 3) < len(now) else (False, [("", at) for at in now]))
    named = list(dict.fromkeys(at for _, row in rows for _, at in row[:most]))
    title = dict(zip(named, titles(curve[0].network, named), strict=True)) if named else {}
    return [
        in_a_row(["as above"] * is_change + [sign + title[at] for sign, at in row[:most]], len(row) + is_change)
        or "none"
        for is_change, row in rows
    ]
