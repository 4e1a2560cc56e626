"""What a page needs to score a plan of its own: the graph, and where centers may stand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from opuntia.base.shares import absent_weight
from opuntia.base.wording import printable
from opuntia.model.locating import locations_of, outward, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.ports import at_junctions, ported
from opuntia.model.solution import Solution
from opuntia.questions.leeway import open_sites
from opuntia.report.names import names_of
from opuntia.report.pictures.packing import Grid, Record, packed
from opuntia.report.pictures.scene import MOST_VERTICES, Backdrop, spots

MOST_EDGES, MOST_CENTERS = 300_000, 500  # for which a move is still quick. A matrix has an edge for each pair


def why_plain(solutions: Sequence[Solution], backdrop: Backdrop) -> str | None:
    """Why the page cannot score a change, if it cannot."""
    network = solutions[0].network
    edges = network.costs.size if isinstance(network, Matrix) else len(network.length)
    if any(solution.capacities is not None for solution in solutions):
        cause = "with capacities, who goes where has to be solved anew"
    elif len({solution.travel for solution in solutions}) > 1:
        cause = "the trips of these plans run different ways"
    elif edges > MOST_EDGES or len(network.weight) > MOST_VERTICES or backdrop.kept is not None:
        cause = "the map is too large"
    elif any(len(solution.centers + solution.existing) > MOST_CENTERS for solution in solutions):
        cause = f"there are more than {MOST_CENTERS} centers"
    else:
        return None
    return f"This page cannot score a change, so centers cannot be moved: {cause}."


def model_of(solution: Solution, backdrop: Backdrop, grid: Grid) -> Record:
    """Centers may go where they might in `solution`."""
    network, plane = solution.network, backdrop.where.plane
    return {
        **(_from_matrix(network) if isinstance(network, Matrix) else _from_network(solution, network, backdrop)),
        "weight": packed(network.weight, "f8"),
        "absent": absent_weight(network),
        "sites": places_of(solution, sites_of(solution), backdrop, grid),
        "anywhere": isinstance(network, Network) and solution.sites == "anywhere",
        "ground": plane and [grid.corner.real, grid.corner.imag, 1 / grid.factor, plane.squeeze, plane.across_180],
    }


def sites_of(solution: Solution) -> Sequence[Location]:
    return locations_of(solution.network, open_sites(solution)) if solution._sites is None else solution._sites


def places_of(solution: Solution, locations: Sequence[Location], backdrop: Backdrop, grid: Grid) -> Record:
    """A vertex, or else an edge and an offset. The sites of a matrix are vertices that follow its clients."""
    network, price = solution.network, solution.asked.price
    places = spots_of(network, locations, "center")
    places = at_junctions(network, places) if isinstance(network, Network) else places
    edge, offset = np.full(len(places.vertex), -1), np.zeros(len(places.vertex))
    edge[places.vertex < 0], offset[places.vertex < 0] = places.edge, places.offset
    names = names_of(network, locations)
    if isinstance(network, Matrix):
        names = [name or str(at.vertex) for name, at in zip(names, locations, strict=True)]
    prices = [price.get(at) if isinstance(price, Mapping) else price for at in locations] if price is not None else []
    return {
        "vertex": packed(places.vertex + (len(network.clients) if isinstance(network, Matrix) else 0), "i4"),
        "edge": packed(edge, "i4"),
        "offset": packed(offset, "f8"),
        "xy": grid.packed(spots(network, backdrop.where, tuple(locations))),
        "name": [printable(name) if name else None for name in names] if any(names) else None,
        "price": [None if each is None else float(each) for each in prices],
    }


def _from_network(solution: Solution, network: Network, backdrop: Backdrop) -> Record:
    plain, arrival, _ = ported(network, solution.travel)
    assert backdrop.pieces is not None
    return {
        "graph": _graph(len(plain.weight), *outward(plain, solution.travel), plain.length, plain.oneway),
        "arrival": packed(arrival, "i4"),
        "leg": packed(np.zeros(len(arrival)) if network.leg is None else network.leg, "f8"),
        "outward": solution.travel == "from-center",
        "ids": [str(vertex) for vertex in network.ids],
        "edges": {
            "source": packed(network.source, "i4"),
            "target": packed(network.target, "i4"),
            "oneway": packed(np.zeros(len(network.length)) if network.oneway is None else network.oneway, "u1"),
            "buildable": None if network.buildable is None else packed(network.buildable, "u1"),
            "street": None if backdrop.street is None else packed(backdrop.street, "i4"),
        },
        "pieces": {"edge": packed(backdrop.pieces.edge, "i4"), "share": packed(backdrop.pieces.share, "f4")},
    }


def _from_matrix(matrix: Matrix) -> Record:
    n, (client, site) = len(matrix.clients), np.nonzero(matrix.costs < np.inf)
    return {
        "graph": _graph(n + len(matrix.sites), n + site, client, matrix.costs[client, site], np.ones(len(site))),
        "arrival": packed(np.arange(n), "i4"),
        "leg": packed(np.zeros(n), "f8"),
        "ids": [str(vertex) for vertex in (*matrix.clients, *matrix.sites)],
    }


def _graph(size: int, tail: ArrayLike, head: ArrayLike, length: ArrayLike, oneway: ArrayLike | None) -> Record:
    """One-way edges lead away from the centers."""
    marks = np.zeros(np.shape(length)) if oneway is None else oneway
    ends = {"tail": packed(tail, "i4"), "head": packed(head, "i4")}
    return {"size": size, **ends, "length": packed(length, "f8"), "oneway": packed(marks, "u1")}
