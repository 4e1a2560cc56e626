"""What a page's scripts are given: the scene, and the model with which they score other placements."""

from __future__ import annotations

import base64
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from opuntia.base.shares import REACHED, absent_weight, people_of
from opuntia.base.wording import decimal, printable, with_unit
from opuntia.model.locating import Spots, locations_of, outward, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.ports import at_junctions, ported
from opuntia.model.solution import Solution
from opuntia.model.tracing import Points
from opuntia.questions.leeway import is_plain, open_sites
from opuntia.report.answer import Answer
from opuntia.report.pictures.scene import ALARM, BORDER, MARKED, MOST_VERTICES, Scene, spots
from opuntia.report.pieces import span
from opuntia.report.summary import terms
from opuntia.report.summary.places import addresses, named, whereabouts

MOST_EDGES, MOST_CENTERS = 300_000, 500  # for which a move is still quick. A matrix has an edge for each pair
_GRID = 10**7  # coordinates are whole numbers up to this, which a canvas's 32-bit floats hold exactly
_USUAL_LEEWAY = 1.05

Record = dict[str, object]


def why_plain(solution: Solution, scene: Scene) -> str | None:
    """Why centers cannot be moved on this page, if they cannot."""
    network = solution.network
    edges = network.costs.size if isinstance(network, Matrix) else len(network.length)
    is_simplified = isinstance(network, Network) and scene.pieces is None
    if solution.capacities is not None:
        cause = "with capacities, who goes where takes a search"
    elif edges > MOST_EDGES or len(network.weight) > MOST_VERTICES or is_simplified:
        cause = f"the {'matrix' if isinstance(network, Matrix) else 'network'} is too large for a page"
    elif len(scene.centers) > MOST_CENTERS:
        cause = f"there are more than {MOST_CENTERS}"
    else:
        return None
    return f"Centers cannot be moved on this map: {cause}. To try others, give them to opuntia evaluate."


def page_data(answer: Answer, scene: Scene) -> Record:
    solution, grid = answer.solution, _Grid(scene)
    network, assignment, shown = solution.network, solution.assignment, scene.shown
    names = [None] * len(shown) if network.names is None else [network.names[v] for v in shown.tolist()]
    scale, loads = scene.where.scale, assignment.loads
    return {
        "size": grid.size,
        "scale": scale and [scale[0] / grid.factor, printable(scale[1])],
        "colours": {"bands": scene.bands.colours, "alarm": ALARM, "marked": MARKED, "border": BORDER},
        "tops": [top * REACHED for top in scene.bands.tops],
        "unit": printable(with_unit("", network.length_unit)),
        "noun": terms.whom(solution),
        "multiplies": terms.multiplies(solution),
        "segments": {
            "xy": grid.packed(scene.segments),
            "band": _packed(scene.segment_band, "u1"),
            "center": _packed(scene.segment_center, "i4"),
        },
        "borders": grid.packed(scene.borders),
        "detours": grid.packed(scene.detours),
        "vertices": {
            "xy": grid.packed(scene.vertices[shown]),
            "label": list(map(printable, map(named, network.ids.take(shown), names))),
            "people": _packed(people_of(network)[shown], "f8"),
            "center": _packed(assignment.center[shown], "i4"),
            "trip": _packed(assignment.distance[shown], "f8"),
            "leftOut": np.flatnonzero(assignment.left_out[shown]).tolist(),
            "worst": np.searchsorted(shown, scene.worst).tolist(),
        },
        "centers": {
            "xy": grid.packed(scene.centers),
            "firstExisting": len(solution.centers),
            "place": _places(network, solution.centers + solution.existing),
            "load": [float(load.weight) for load in loads],
            "capacity": solution.capacities and _packed(solution.capacities, "f8"),
        },
        "model": None if why_plain(solution, scene) else _model(answer, scene, grid),
    }


def _places(network: Network | Matrix, locations: Sequence[Location]) -> list[str]:
    pairs = zip(addresses(network, locations), whereabouts(network, locations), strict=True)
    return [printable(address or other) for address, other in pairs]


def _model(answer: Answer, scene: Scene, grid: _Grid) -> Record:
    solution, network, plane = answer.solution, answer.solution.network, scene.where.plane
    beside = answer.best or solution
    sites, is_known = open_sites(beside), beside.sites != "candidates" or beside._sites is not None
    most = float(decimal(_USUAL_LEEWAY * float(solution.cost), 3)) if answer.leeway is None else answer.leeway.cost
    return {
        **(_from_matrix(network) if isinstance(network, Matrix) else _from_network(solution, network, scene)),
        "weight": _packed(network.weight, "f8"),
        "absent": {"weight": absent_weight(network), "people": network._absent.weight},
        "share": solution.share,
        "within": solution.within,
        "costUnit": printable(with_unit("", terms.cost_unit(solution))),
        "start": _spots(network, spots_of(network, solution.centers + solution.existing, "center")),
        "beside": _spots(network, spots_of(network, beside.centers + beside.existing, "center")),
        "besideName": "Given" if beside.question == "evaluate" else "Optimum" if beside.optimal else "Best found",
        "sites": _spots(network, sites)
        | {"xy": grid.packed(spots(network, scene.where, locations_of(network, sites)))},
        "anywhere": isinstance(network, Network) and beside.sites == "anywhere",
        "listed": isinstance(network, Matrix) or beside._sites is not None,
        "leeway": most if is_plain(solution) and is_known else None,
        "ground": plane and [grid.corner.real, grid.corner.imag, 1 / grid.factor, plane.squeeze, plane.across_180],
    }


def _spots(network: Network | Matrix, places: Spots) -> Record:
    """A vertex, or else an edge and an offset. The sites of a matrix are vertices that follow its clients."""
    places = at_junctions(network, places) if isinstance(network, Network) else places
    edge, offset = np.full(len(places.vertex), -1), np.zeros(len(places.vertex))
    edge[places.vertex < 0], offset[places.vertex < 0] = places.edge, places.offset
    vertex = places.vertex + (len(network.clients) if isinstance(network, Matrix) else 0)
    return {"vertex": _packed(vertex, "i4"), "edge": _packed(edge, "i4"), "offset": _packed(offset, "f8")}


def _from_network(solution: Solution, network: Network, scene: Scene) -> Record:
    plain, arrival, _ = ported(network, solution.travel)
    assert scene.pieces is not None
    streets = None if network.geography is None else network.geography.streets
    names = {None: 0} | {name: i + 1 for i, name in enumerate(dict.fromkeys(filter(None, streets or ())))}
    return {
        "graph": _graph(len(plain.weight), *outward(plain, solution.travel), plain.length, plain.oneway),
        "arrival": _packed(arrival, "i4"),
        "leg": _packed(np.zeros(len(arrival)) if network.leg is None else network.leg, "f8"),
        "outward": solution.travel == "from-center",
        "ids": [str(vertex) for vertex in network.ids],
        "edges": {
            "source": _packed(network.source, "i4"),
            "target": _packed(network.target, "i4"),
            "oneway": _packed(np.zeros(len(network.length)) if network.oneway is None else network.oneway, "u1"),
            "buildable": None if network.buildable is None else _packed(network.buildable, "u1"),
            "street": streets and _packed([names[name or None] for name in streets], "i4"),
        },
        "streets": [name and printable(name) for name in names],
        "pieces": {"edge": _packed(scene.pieces.edge, "i4"), "share": _packed(scene.pieces.share, "f4")},
    }


def _from_matrix(matrix: Matrix) -> Record:
    n, (client, site) = len(matrix.clients), np.nonzero(matrix.costs < np.inf)
    return {
        "graph": _graph(n + len(matrix.sites), n + site, client, matrix.costs[client, site], np.ones(len(site))),
        "arrival": _packed(np.arange(n), "i4"),
        "leg": _packed(np.zeros(n), "f8"),
        "ids": [str(vertex) for vertex in (*matrix.clients, *matrix.sites)],
        "siteLabels": [printable(str(site)) for site in matrix.sites],
    }


def _graph(size: int, tail: ArrayLike, head: ArrayLike, length: ArrayLike, oneway: ArrayLike | None) -> Record:
    """One-way edges lead away from the centers."""
    marks = np.zeros(np.shape(length)) if oneway is None else oneway
    ends = {"tail": _packed(tail, "i4"), "head": _packed(head, "i4")}
    return {"size": size, **ends, "length": _packed(length, "f8"), "oneway": _packed(marks, "u1")}


class _Grid:
    """The page's own coordinates, with y running down."""

    def __init__(self, scene: Scene) -> None:
        points = scene.everything
        self.corner, self.factor = complex(points.real.min(), points.imag.max()), _GRID / (span(points) or 1)
        self.size = [float(np.ptp(axis)) * self.factor for axis in (points.real, points.imag)]

    def packed(self, points: Points) -> Record:
        """x, y, x, y, ..."""
        return _packed(np.round(((points.ravel() - self.corner) * self.factor).conj().view(np.float64)), "f4")


def _packed(values: ArrayLike, kind: str) -> Record:
    """An array that the page reads without parsing, and in which infinity and every digit survive."""
    return {"packed": kind, "bytes": base64.b64encode(np.asarray(values).astype(f"<{kind}").tobytes()).decode()}
