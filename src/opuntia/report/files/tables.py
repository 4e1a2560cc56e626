"""The rows that the table and map formats share. Ids are always text."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from opuntia.base.shares import people_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import coordinates_of
from opuntia.report.answer import Answer
from opuntia.report.columns import floats, joined, numbers, of_facilities, text, xy
from opuntia.report.files import compared
from opuntia.report.files.assignments import assignments, flows
from opuntia.report.names import names_of, statuses
from opuntia.report.outage import longest_without
from opuntia.report.summary.curve import gains, has_trips
from opuntia.report.summary.leeway import Leeway
from opuntia.report.summary.places import addresses, has_streets

_MOST_LISTED = 100


def centers(solution: Solution, same: Sequence[pl.Series] = ()) -> pl.DataFrame:
    """A row for each center, numbered from 1, in the columns that `read_locations` reads back. The closed come last.

    The table starts with the `same` cells in every row.
    """
    network, loads, without = solution.network, solution.assignment.loads, longest_without(solution)
    every = solution.centers + solution.existing + solution.closed
    columns = [
        *(cell.new_from_index(0, len(every)) for cell in same),
        pl.Series("center", np.arange(1, len(every) + 1)),
        text("status", statuses(solution)),
        *_places(network, every),
        pl.Series("clients", [load.clients for load in loads], pl.Int64),
        floats("weight", (load.weight for load in loads)),
        text("farthest", (load.farthest for load in loads)),
        floats("distance", (None if load.farthest is None else load.distance for load in loads)),
        floats("mean_distance", _mean_trips(solution)),
        *_on_the_ground(network, every),
        *([] if solution.capacities is None else [floats("capacity", solution.capacities)]),
        *([] if solution.prices is None else [floats("price", solution.prices)]),
        *([] if without is None else [floats("longest_without", without)]),
    ]
    return joined([column.extend_constant(None, len(every) - len(column)) for column in columns], of_facilities(every))


def leeway(solution: Solution, found: Leeway) -> pl.DataFrame:
    """A row for each place to which a center can move. It too can be read back, as sites."""
    places = [at for each in found.places for at in each]
    columns = [
        pl.Series("center", [i + 1 for i, each in enumerate(found.places) for _ in each], pl.Int64),
        *_places(solution.network, places),
        floats("cost", (cost for each in found.places for cost in each.values())),
        *_on_the_ground(solution.network, places),
    ]
    return joined(columns, of_facilities(places))


def _places(network: Network | Matrix, locations: Sequence[Location]) -> list[pl.Series]:
    names = names_of(network, locations)
    has_names = any(names) or (isinstance(network, Network) and network.names is not None)
    return [
        text("id", (at.vertex for at in locations)),
        *([text("name", names)] if has_names else []),
        pl.Series("edge", [at.edge for at in locations], pl.Int64),
        text("source", (at.source for at in locations)),
        text("target", (at.target for at in locations)),
        *numbers("offset", [at.offset for at in locations]),
    ]


def _on_the_ground(network: Network | Matrix, locations: Sequence[Location]) -> list[pl.Series]:
    if network.geography is None:
        return []
    streets = [text("address", addresses(network, locations))] if has_streets(network) else []
    return [*xy(coordinates_of(network, locations)), *streets]


def tables_of(answer: Answer) -> dict[str, Callable[[], pl.DataFrame]]:
    """By name, and made only when called. Those with x and y can be layers of a map."""
    solution = answer.solution
    if (comparison := answer.comparison) is not None:
        plans = {plan.name: plan.solution for plan in comparison.plans}
        return {
            "plans": partial(compared.plans, comparison),
            "clients": partial(compared.clients, comparison),
            "centers": partial(_centers_of_each, plans),
        }
    if answer.tradeoff:
        numbered = dict(enumerate(answer.curve, 1))
        return {"tradeoff": partial(tradeoff, answer.curve), "centers": partial(_centers_of_each, numbered)}
    if answer.curve:
        return {"curve": partial(curve, answer.curve)}
    return {
        "centers": partial(centers, solution),
        "assignments": partial(assignments, solution),
        **({"flows": partial(flows, solution)} if solution.asked.split else {}),
        **({} if answer.leeway is None else {"leeway": partial(leeway, solution, answer.leeway)}),
    }


def layers(answer: Answer) -> dict[str, pl.DataFrame]:
    tables = {name: table() for name, table in tables_of(answer).items()}
    return {name: table for name, table in tables.items() if "x" in table.columns}


def _centers_of_each(plans: Mapping[Any, Solution]) -> pl.DataFrame:
    tables = [centers(plan, [pl.Series("plan", [name])]) for name, plan in plans.items()]
    spelt: dict[str, str] = {}  # a GeoPackage does not tell Beds from beds
    tables = [table.rename({name: spelt.setdefault(name.lower(), name) for name in table.columns}) for table in tables]
    return pl.concat(tables, how="diagonal_relaxed")


def tradeoff(plans: Sequence[Solution]) -> pl.DataFrame:
    return pl.DataFrame(
        [
            pl.Series("plan", np.arange(1, len(plans) + 1)),
            floats("longest_trip", (plan.cost for plan in plans)),
            floats("mean_trip", (plan.mean for plan in plans)),
            floats("mean_bound", (plan.mean_bound for plan in plans)),
            pl.Series("optimal", [bool(plan.optimal) for plan in plans]),
            pl.Series("centers", [len(plan.centers) for plan in plans]),
            *_of_limits(plans),
        ]
    )


def _of_limits(plans: Sequence[Solution]) -> list[pl.Series]:
    """What the limits that were asked add to a row for each plan, and the sites that each takes."""
    asked = plans[0].asked
    return [
        *([floats("budget", (plan.asked.budget for plan in plans))] if "budget" in asked.limits else []),
        *([floats("spent", (plan.spent for plan in plans))] if "price" in asked.limits else []),
        *([text("closed", (_listed(plan, plan.closed) for plan in plans))] if "close" in asked.limits else []),
        text("sites", (_listed(plan, plan.centers) for plan in plans)),
    ]


def _listed(plan: Solution, places: Sequence[Location]) -> str | None:
    """A spreadsheet's cell has room for only so many."""
    some = places[:_MOST_LISTED]
    names = [
        name or (f"edge {at.edge}" if at.vertex is None else str(at.vertex))
        for name, at in zip(names_of(plan.network, some), some, strict=True)
    ]
    return "; ".join([*names, *[f"{len(places) - len(some):,} more"] * (len(places) > len(some))]) or None


def curve(solutions: Sequence[Solution]) -> pl.DataFrame:
    return pl.DataFrame(
        [
            floats("k", (solution.k for solution in solutions)).cast(pl.Int64, strict=False),
            *numbers("cost", [solution.cost for solution in solutions]),
            floats("gain", gains(solutions)),
            floats("lower_bound", (solution.lower_bound for solution in solutions)),
            pl.Series("optimal", [bool(solution.optimal) for solution in solutions]),
            pl.Series("centers", [len(solution.centers) for solution in solutions]),
            *(
                floats(
                    f"{name}_trip", (getattr(s.assignment, name) if has_trips(solutions) else None for s in solutions)
                )
                for name in ("mean", "longest")
            ),
            floats("served", (solution.served for solution in solutions)),
            floats("served_bound", (solution.served_bound for solution in solutions)),
            *([floats("mean_bound", (s.mean_bound for s in solutions))] if solutions[0].asked.aim == "mean" else []),
            *_of_limits(solutions),
        ]
    )


def _mean_trips(solution: Solution) -> np.ndarray:
    """By center: the mean trip of those whom it serves, by weight."""
    served, count = solution.assignment._served, len(solution.centers + solution.existing)
    weight = served.of(people_of(solution.network))
    total, trips = (np.bincount(served.center, w, count) for w in (weight, weight * served.trip.astype(float)))
    return np.divide(trips, total, out=np.full(count, np.nan), where=total > 0)
