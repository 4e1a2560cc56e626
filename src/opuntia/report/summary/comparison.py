"""The summary of a comparison: the plans side by side, in all and by group."""

from __future__ import annotations

from collections.abc import Callable

from opuntia.base.wording import brief, count, percent, with_unit
from opuntia.model.comparison import PERCENTILES, Comparison, Figures, Plan
from opuntia.report.summary import terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.placement import footer


def describe_comparison(comparison: Comparison, *, most: int | None, rest: str = "") -> Document:
    """At most `most` groups are listed, and `rest` says how to see the others."""
    first, *others = comparison.plans
    said = [_change(comparison, plan) for plan in others]
    if any(plan.without_center for plan in comparison.plans):
        said.append("The longest and the mean trip are of those who have a center.")
    if full := [plan.name for plan in comparison.plans if plan.solution.capacities is not None]:
        if len(full) < len(comparison.plans):
            said.append(f"Only {' and '.join(full)} kept to capacities. To score all alike, give --capacity.")
        if any(plan.solution.asked.leaves_out for plan in comparison.plans if plan.name in full):
            said.append("With capacities, only those who count as served are given a place.")
    tables = [_plans(comparison), *([_groups(comparison, most, rest)] if first.groups else [])]
    return Document(headline(comparison), said, tables, [terms.size(comparison.network)], comparison.network.notes)


def headline(comparison: Comparison) -> str:
    first, last = comparison.plans[0], comparison.plans[-1]
    if len(comparison.plans) != 2:
        return f"{count(len(comparison.plans), 'plan')}, held against {first.name}"
    longest, mean = (
        f"{_trip(one)} to {_trip(two, comparison.network.length_unit)}"
        for one, two in ((first.longest_trip, last.longest_trip), (first.mean_trip, last.mean_trip))
    )
    return f"From {first.name} to {last.name}: the longest trip goes from {longest}, the mean from {mean}"


def noun(comparison: Comparison) -> str:
    """What the weights count."""
    return terms.whom(comparison.plans[0].solution)


def limit(comparison: Comparison) -> str:
    return terms.as_asked(comparison.network, comparison.within or 0)


def _change(comparison: Comparison, plan: Plan) -> str:
    first, whom = comparison.plans[0], noun(comparison)
    better, worse = (f"{terms.amount(part, whom)} ({_share(part, plan)})" for part in (plan.better_off, plan.worse_off))
    text = f"Under {plan.name}, trips get shorter for {better}, and longer for {worse if plan.worse_off else 'none'}."
    if comparison.within is None:
        return text
    return f"{text} Within {limit(comparison)} are {_share(plan.served, plan)}, against {_share(first.served, first)}."


def _plans(comparison: Comparison) -> Table:
    plans, unit = comparison.plans, comparison.network.length_unit
    rows: dict[str, Callable[[Plan], str]] = {
        "Centers": lambda plan: f"{len(plan.solution.centers + plan.solution.existing):,}",
        "Longest trip": lambda plan: _trip(plan.longest_trip, unit),
        "Mean trip": lambda plan: _trip(plan.mean_trip, unit),
    }
    for part in PERCENTILES:
        rows[f"{part}% are within"] = lambda plan, part=part: _trip(plan.percentiles[part], unit)  # type: ignore[misc]
    for title, name in _amounts(comparison).items():
        rows[title] = lambda plan, name=name: f"{brief(getattr(plan, name))} ({_share(getattr(plan, name), plan)})"  # type: ignore[misc]
    columns = [
        Column(plan.name, ">", [_unless_first(title, plan is plans[0], cell(plan)) for title, cell in rows.items()])
        for plan in plans
    ]
    return Table.of("Side by side", [Column("", "<", list(rows)), *columns], "")


def _groups(comparison: Comparison, most: int | None, rest: str) -> Table:
    plans, names = comparison.plans, [name for name, group in comparison.plans[0].groups.items() if group.people]
    rows = [(name, plan, plan.groups[name], plan is plans[0]) for name in names[:most] for plan in plans]
    columns = [
        Column(str(comparison.by), "<", [(name or "(blank)") * is_first for name, *_, is_first in rows]),
        Column(noun(comparison).capitalize(), ">", [brief(group.people) * is_first for *_, group, is_first in rows]),
        Column("Plan", "<", [plan.name for _, plan, *_ in rows]),
        Column("Longest", ">", [_trip(group.longest_trip) for *_, group, _ in rows]),
        Column("Mean", ">", [_trip(group.mean_trip) for *_, group, _ in rows]),
        *(
            Column(title, ">", [_unless_first(title, first, brief(getattr(group, name))) for *_, group, first in rows])
            for title, name in _amounts(comparison).items()
        ),
    ]
    return Table.of(f"By {comparison.by}", columns, footer(len(names) - len(names[:most]), "more group", rest))


def _amounts(comparison: Comparison) -> dict[str, str]:
    """The figures that count people, by their titles."""
    return {
        **({} if comparison.within is None else {f"Within {limit(comparison)}": "served"}),
        **({"No center": "without_center"} if any(plan.without_center for plan in comparison.plans) else {}),
        **({"Better off": "better_off", "Worse off": "worse_off"} if len(comparison.plans) > 1 else {}),
    }


def _unless_first(title: str, is_first: bool, cell: str) -> str:
    return "" if is_first and title.endswith(" off") else cell


def _trip(length: float | None, unit: str | None = None) -> str:
    return "-" if length is None else with_unit(brief(length), unit)


def _share(part: float, figures: Figures) -> str:
    return percent(part, figures.people or 1)
