"""The summary of one solution."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from opuntia.base.shares import people_of
from opuntia.base.wording import brief, count, grouped, percent, rounded
from opuntia.model.location import Id, Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import coordinates_of
from opuntia.report.names import names_of
from opuntia.report.summary import sentences, terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.goals import goal_of
from opuntia.report.summary.limits import changes
from opuntia.report.summary.places import addresses, has_streets, labels, whereabouts
from opuntia.report.summary.service import cautions, service
from opuntia.report.summary.today import Standing, before_and_after, side_by_side, who_gains

MOST_WORST = 5


def describe(
    solution: Solution, best: Solution | None, before: Standing | None, *, most: int | None, rest: str, served: bool
) -> Document:
    """Summarize `solution`, beside the `best` one and what there was `before`, if those are given.

    At most `most` centers are listed, and `rest` says how to see the others. Without `served` nothing is said of
    whom each center serves, which spares the time of the assignment.
    """
    network, few = solution.network, None if most is None else MOST_WORST
    said = [*sentences.spare(solution), *sentences.meaning(solution), *changes(solution)]
    said += [*before_and_after(solution, before), *who_gains(solution, before), *sentences.proof(solution)]
    tables = [_centers(solution, "Centers", most, rest, served)]
    if best is not None:
        said += sentences.comparison(solution, best)
    if served:
        said += service(solution)
        tables = [
            *_beside(solution, best, before),
            *tables,
            *_worst(solution, few, rest),
            *_unplaced(solution, few, rest),
        ]
    if best is not None:
        tables.append(_centers(best, "Optimal centers" if best.optimal else "Best centers found", most, rest, served))
    small = [*sentences.fine_print(solution), " ".join([terms.size(network), *sentences.in_full(solution)])]
    notes = [*network.notes, *cautions(solution)]
    return Document(sentences.headline(solution), said, [table for table in tables if table.rows], small, notes)


def _beside(solution: Solution, best: Solution | None, before: Standing | None) -> list[Table]:
    plans = {} if before is None else {"Today": before}
    plans["Given" if solution.question == "evaluate" else "Plan"] = Standing.of(solution)
    plans |= {} if best is None else {"Optimum" if best.optimal else "Best found": Standing.of(best)}
    return [side_by_side(solution, plans)] if len(plans) > 1 else []


def place_columns(network: Network | Matrix, locations: Sequence[Location]) -> list[Column]:
    """Where each is: by name, street, coordinates and id, as far as the input has them."""
    places = whereabouts(network, locations)
    places = [address or place for address, place in zip(addresses(network, locations), places, strict=True)]
    names = names_of(network, locations)
    cells = [p if not name or name in p else f"{name}, {p}" for name, p in zip(names, places, strict=True)]
    columns = [Column("Place", "<", cells)]
    if network.geography is None or not locations:
        return columns
    lonlat = network.geography.lonlat
    cells = [
        "" if math.isnan(x + y) else f"{y:.5f}, {x:.5f}" if lonlat else f"{rounded(x)}, {rounded(y)}"
        for x, y in coordinates_of(network, locations).tolist()
    ]
    columns += [Column("Lat, lon" if lonlat else "x, y", "<", cells)] * any(cells)
    ids = [f"{at.source} to {at.target}" if at.vertex is None else str(at.vertex) for at in locations]
    return columns + [Column("Id", "<", ids)] * has_streets(network)


def numbers(total: int) -> Column:
    return Column("Center", ">", [str(i + 1) for i in range(total)])


def _centers(solution: Solution, title: str, most: int | None, rest: str, served: bool) -> Table:
    """Those that close come last, and have no number."""
    network, stay, new = solution.network, solution.centers + solution.existing, len(solution.centers)
    shown = (stay + solution.closed)[:most]
    place, *coordinates = place_columns(network, shown)
    marks = [""] * new + [" (existing)"] * len(solution.existing) + [" (closed)"] * len(solution.closed)
    own = [numbers(len(stay[:most])), *(_loads(solution, most) if served else [])]
    own += [Column("Price", ">", list(map(grouped, solution.prices[:most])))] if solution.prices else []
    number, *figures = (one._replace(cells=[*one.cells, *["-"] * (len(shown) - len(one.cells))]) for one in own)
    place = place._replace(cells=[cell + mark for cell, mark in zip(place.cells, marks, strict=False)])
    if served and (whom := goal_of(solution).served):
        title += f", with the figures of {whom}"
    if served and solution.asked.backup:
        title += ", each with those for whom it stands in"
    hidden = len(stay + solution.closed) - len(shown)
    return Table.of(title, [number, place, *figures, *coordinates], footer(hidden, "more center", rest))


def _loads(solution: Solution, most: int | None) -> list[Column]:
    network, loads, noun = solution.network, solution.assignment.loads[:most], terms.whom(solution)
    columns = [Column("Clients", ">", [f"{load.clients:,}" for load in loads])]
    if noun != "clients":
        columns.append(Column(noun.capitalize(), ">", [brief(load.weight) for load in loads]))
    if solution.capacities is not None:
        rooms = solution.capacities[:most]
        used = [percent(load.weight, room) if room else "-" for load, room in zip(loads, rooms, strict=True)]
        columns += [Column("Capacity", ">", [brief(room) for room in rooms]), Column("Used", ">", used)]
    trips = [terms.trip(network, load.distance) if load.clients else "-" for load in loads]
    columns.append(Column("Longest trip", ">", trips))
    if has_streets(network):  # there is no room for more
        return columns
    label = labels(network, [load.farthest for load in loads])
    return [*columns, Column("Farthest client", "<", [label.get(load.farthest, "-") for load in loads])]


def _worst(solution: Solution, most: int | None, rest: str) -> list[Table]:
    network, assignment, noun = solution.network, solution.assignment, terms.whom(solution)
    if (title := goal_of(solution).worst_title) is None or not solution.cost > 0:
        return []
    shown, every = assignment.worst[:most], assignment._served
    at = network.ids.find(shown)
    # Of a client that is split, the part that goes farthest.
    rows = np.flatnonzero(np.isin(every.client, at))
    row = {int(every.client[i]): i for i in sorted(rows.tolist(), key=every.trip.__getitem__)}
    parts = [row[client] for client in at.tolist()]
    people = every.of(people_of(network))[parts]
    columns = [
        *_clients(network, shown),
        *[Column(noun.capitalize(), ">", list(map(brief, people)))] * (noun != "clients"),
        Column("Trip", ">", [terms.trip(network, trip) for trip in every.trip[parts]]),
        Column("Center", ">", [str(center + 1) for center in every.center[parts]]),
    ]
    return [Table.of(title, columns, footer(len(assignment.worst) - len(shown), "more such client", rest))]


def _unplaced(solution: Solution, most: int | None, rest: str) -> list[Table]:
    if solution.asked.capacity is None:
        return []
    network, lost = solution.network, solution.assignment.unplaced
    clients = np.argsort(-lost, kind="stable")[: np.count_nonzero(lost)]
    shown, trips = clients[:most], solution.assignment._nearest
    nearest = (solution.assignment.distance if trips is None else trips)[shown].tolist()
    columns = [
        *_clients(network, network.ids.take(shown)),
        Column(terms.whom(solution).capitalize(), ">", list(map(brief, people_of(network)[shown]))),
        Column("Without a place", ">", list(map(brief, lost[shown]))),
        Column("Nearest center", ">", [terms.trip(network, trip) if trip < math.inf else "-" for trip in nearest]),
    ]
    return [Table.of("Where most have no place", columns, footer(len(clients) - len(shown), "more such client", rest))]


def _clients(network: Network | Matrix, ids: Sequence[Id]) -> list[Column]:
    label = labels(network, ids)
    streets = [address or "" for address in addresses(network, [Location(vertex) for vertex in ids])]
    return [Column("Client", "<", [label[vertex] for vertex in ids]), *[Column("Place", "<", streets)] * any(streets)]


def footer(hidden: int, what: str, rest: str) -> str:
    return f"... and {count(hidden, what)}; {rest}." if hidden else ""
