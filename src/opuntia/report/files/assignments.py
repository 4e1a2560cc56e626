"""Who goes where, in the user's own rows."""

from __future__ import annotations

import numpy as np
import polars as pl

from opuntia.base.arrays import Indices
from opuntia.base.shares import REACHED, people_of
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.rows import REASONS
from opuntia.model.solution import Solution
from opuntia.report.columns import floats, joined, labels, text, xy
from opuntia.report.names import names_of
from opuntia.report.summary import terms
from opuntia.report.summary.service import displaced


def assignments(solution: Solution) -> pl.DataFrame:
    """A row for each client, with the number of its center, or else the reason why it has none."""
    network, assignment, asked = solution.network, solution.assignment, solution.asked
    distance = np.where(assignment.center >= 0, assignment.distance, np.nan).astype(np.float64)
    worst = np.zeros(len(distance), bool)
    worst[network.ids.find(assignment.worst)] = True
    has_room = solution.capacities is not None
    by_vertex = [
        *centers_of(solution, assignment.center),
        floats("distance", distance),
        floats("cost", (network.weight if terms.multiplies(solution) else np.sign(network.weight)) * distance),
        pl.Series("worst", worst),
        *([pl.Series("left_out", assignment.left_out)] if asked.aim in ("share", "within") else []),
    ]
    more = [
        *([pl.Series("displaced", displaced(solution) & (assignment.center >= 0))] if has_room else []),
        *([floats("unplaced", assignment.unplaced)] if has_room and asked.leaves_out else []),
    ]
    return by_client(network, by_vertex, more, _reasons(solution))


def flows(solution: Solution) -> pl.DataFrame:
    """A row for each part of a client that has a center."""
    network, every = solution.network, solution.assignment._journeys
    order = np.lexsort((every.center, every.client))
    order = order[every.center[order] >= 0]
    client = every.client[order]
    return pl.DataFrame(
        [
            text("id", network.ids.take(client)),
            *([] if network.names is None else [text("name", network.names).gather(client)]),
            *centers_of(solution, every.center[order]),
            floats("people", every.of(people_of(network))[order]),
            floats("distance", every.trip[order]),
            *([] if network.geography is None else xy(network.geography.xy[client])),
        ]
    )


def by_client(
    network: Network | Matrix, by_vertex: list[pl.Series], more: list[pl.Series], reason: pl.Series | None = None
) -> pl.DataFrame:
    """These columns in the rows of the user's table of clients, with its own. Without a table each vertex has a row."""
    rows, vertex = network._rows, vertices_of(network)
    is_there, at = vertex >= 0, pl.Series(np.where(vertex < 0, np.nan, vertex), nan_to_null=True).cast(pl.Int64)
    people = people_of(network) if rows is None else rows.weight
    names = network.names if rows is None or rows.names is None else rows.names
    if rows is not None and rows.names is None and network.names is not None:
        names = text("name", network.names).gather(at).to_list()
    points = None if network.geography is None else np.where(is_there[:, None], network.geography.xy[vertex], np.nan)
    if points is not None and rows is not None and rows.xy is not None:
        points[~is_there] = rows.xy[~is_there]
    why = pl.Series("reason", [None] * len(vertex), pl.String) if reason is None else reason.gather(at)
    if rows is not None:
        why = why.zip_with(pl.Series(is_there), pl.Series(REASONS).gather(np.array(rows.reason)))

    def spread(column: pl.Series) -> pl.Series:
        """Those who are not on the network are left out, and are nothing else."""
        taken = column.gather(at)
        if column.name == "left_out":
            return taken.fill_null(pl.Series(people > 0))
        return taken.fill_null(False) if column.dtype == pl.Boolean else taken

    ours = [
        text("id", network.ids.take(vertex) if rows is None else (id or None for id in rows.ids)),
        *([] if names is None else [text("name", (name or None for name in names))]),
        floats("weight", people if network._people is None else np.sign(people)),
        *map(spread, by_vertex),
        *([] if points is None else xy(points)),
        *([] if network._people is None else [floats("people", people)]),
        *map(spread, more),
        why,
    ]
    return joined(ours, {} if rows is None else rows.columns)


def vertices_of(network: Network | Matrix) -> Indices:
    """For each row of the clients, its place in `network.ids`, or -1."""
    return np.arange(len(network.weight)) if network._rows is None else network.ids.find(network._rows.ids)


def centers_of(solution: Solution, center: np.ndarray) -> list[pl.Series]:
    everywhere = solution.centers + solution.existing
    number = pl.Series("center", np.where(center >= 0, center, np.nan), nan_to_null=True).cast(pl.Int64)
    names = labels("center_name", names_of(solution.network, everywhere))
    return [number + 1, *(of.gather(number) for of in (text("center_id", (at.vertex for at in everywhere)), *names))]


def _reasons(solution: Solution) -> pl.Series:
    assignment = solution.assignment
    nearest = (assignment.distance if assignment._nearest is None else assignment._nearest).astype(float)
    too_few = "too few centers in reach" if solution.asked.backup else "no center in reach"
    within = np.inf if solution.within is None else solution.within * REACHED
    which = np.select([assignment.center >= 0, nearest == np.inf, nearest > within], [0, 1, 2], 3)
    last = "no room" if solution.share is None else "no room, or beyond the share"
    return pl.Series("reason", [None, too_few, "no center near enough", last]).gather(which)
