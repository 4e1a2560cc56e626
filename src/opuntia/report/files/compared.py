"""The tables and the JSON of a comparison."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from opuntia.model.comparison import PERCENTILES, Comparison, Figures
from opuntia.report.columns import floats, text
from opuntia.report.files.assignments import by_client, centers_of


def record(comparison: Comparison) -> dict[str, Any]:
    plans = [
        {
            "name": plan.name,
            **_figures(plan),
            "centers": len(plan.solution.centers + plan.solution.existing),
            "groups": {name: {"name": name, **_figures(group)} for name, group in plan.groups.items()},
        }
        for plan in comparison.plans
    ]
    return {"question": "compare", "within": comparison.within, "by": comparison.by, "plans": plans}


def plans(comparison: Comparison) -> pl.DataFrame:
    """A row for each plan, and then one for each group under each plan. The first rows have no group."""
    rows: list[tuple[str, str | None, Figures]] = [(plan.name, None, plan) for plan in comparison.plans]
    for name in comparison.plans[0].groups:
        rows += [(plan.name, name or "(blank)", plan.groups[name]) for plan in comparison.plans]
    figures = [_figures(row[2]) for row in rows]
    return pl.DataFrame(
        [
            text("plan", (row[0] for row in rows)),
            *([] if comparison.by is None else [text("group", (row[1] for row in rows))]),
            *(floats(key, (one[key] for one in figures)) for key in figures[0] if key != "percentiles"),
            *(floats(f"percentile_{p}", (row[2].percentiles[p] for row in rows)) for p in PERCENTILES),
        ]
    )


def clients(comparison: Comparison) -> pl.DataFrame:
    """Each client's center and trip under each plan, and the change from the first."""
    columns, trips = [], [np.where(plan.trip < np.inf, plan.trip, np.nan) for plan in comparison.plans]
    for plan, trip in zip(comparison.plans, trips, strict=True):
        change = [] if trip is trips[0] else [floats("change", trip - trips[0])]
        own = [*centers_of(plan.solution, plan.center), floats("trip", trip), *change]
        columns += [column.alias(text("", [f"{column.name}_{plan.name}"]).item()) for column in own]
    return by_client(comparison.network, columns, [])


def _figures(figures: Figures) -> dict[str, Any]:
    found = {name: getattr(figures, name) for name in Figures.__dataclass_fields__}
    return found | {"percentiles": {str(part): trip for part, trip in figures.percentiles.items()}}
