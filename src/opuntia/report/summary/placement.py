"""The summary of one solution."""

from __future__ import annotations

import math
from collections.abc import Sequence

from opuntia.base.shares import people_of
from opuntia.base.wording import brief, count, percent, rounded
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import coordinates_of
from opuntia.report.summary import sentences, terms
from opuntia.report.summary.document import Column, Document, Table
from opuntia.report.summary.places import addresses, has_streets, labels, whereabouts
from opuntia.report.summary.service import cautions, service

MOST_CENTERS, MOST_WORST = 50, 5


def describe(
    solution: Solution,
    *,
    best: Solution | None = None,
    most: int | None = MOST_CENTERS,
    rest: str = "summary(all=True) lists them all",
    served: bool = True,
) -> Document:
    """Summarize `solution`, and compare it with `best` if that is given.

    At most `most` centers are listed, and `rest` says how to see the others. Without `served` nothing is said of
    whom each center serves, which spares the time of the assignment.
    """
    network = solution.network
    said = [*sentences.meaning(solution), *sentences.proof(solution)]
    tables = [_centers(solution, "Centers", most, rest, served)]
    if served and solution.cost > 0 and solution.within is None:
        tables.append(_worst(solution, None if most is None else MOST_WORST, rest))
    if best is not None:
        said += sentences.comparison(solution, best)
        tables.append(_centers(best, "Optimal centers" if best.optimal else "Best centers found", most, rest, served))
    said += service(solution, best) if served else []
    small = [*sentences.fine_print(solution), " ".join([terms.size(network), *sentences.in_full(solution)])]
    notes = [*network.notes, *cautions(solution)]
    return Document(sentences.headline(solution), said, [table for table in tables if table.rows], small, notes)


def place_columns(network: Network | Matrix, locations: Sequence[Location]) -> list[Column]:
    """Where each is: by street, coordinates and id, as far as the input has them."""
    places = whereabouts(network, locations)
    columns = [Column("Place", "<", [a or b for a, b in zip(addresses(network, locations), places, strict=True)])]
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
    network, everywhere = solution.network, solution.centers + solution.existing
    shown = everywhere[:most]
    place, *coordinates = place_columns(network, shown)
    marked = [cell + " (existing)" * (i >= len(solution.centers)) for i, cell in enumerate(place.cells)]
    columns = [numbers(len(shown)), place._replace(cells=marked), *(_loads(solution, most) if served else [])]
    columns += coordinates
    return Table.of(title, columns, footer(len(everywhere) - len(shown), "more center", rest))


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


def _worst(solution: Solution, most: int | None, rest: str) -> Table:
    network, assignment, noun = solution.network, solution.assignment, terms.whom(solution)
    shown = assignment.worst[:most]
    label, at = labels(network, shown), network.ids.find(shown)
    streets = [address or "" for address in addresses(network, [Location(vertex) for vertex in shown])]
    columns = [
        Column("Client", "<", [label[vertex] for vertex in shown]),
        *[Column("Place", "<", streets)] * any(streets),
        *[Column(noun.capitalize(), ">", [brief(people) for people in people_of(network)[at]])] * (noun != "clients"),
        Column("Trip", ">", [terms.trip(network, trip) for trip in assignment.distance[at]]),
        Column("Center", ">", [str(center + 1) for center in assignment.center[at]]),
    ]
    title = "Worst-served clients" if solution.share is None else "Farthest clients served"
    return Table.of(title, columns, footer(len(assignment.worst) - len(shown), "more such client", rest))


def footer(hidden: int, what: str, rest: str) -> str:
    return f"... and {count(hidden, what)}; {rest}." if hidden else ""
