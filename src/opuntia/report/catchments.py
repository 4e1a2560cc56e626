"""The land that each center serves, as polygons."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.spatial import KDTree

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import as_points, as_xy, plane_of
from opuntia.report.borders import Borders, borders
from opuntia.report.columns import floats, joined, labels, of_facilities, text
from opuntia.report.names import names_of, statuses
from opuntia.report.pieces import cut, owners

_MOST_CELLS = 100_000  # on the borders, beyond which exact ones take minutes


def catchments(solution: Solution) -> tuple[pl.DataFrame, NDArray[np.object_]]:
    """A row for each center, and its MultiPolygon in the network's own coordinates, or None if it serves no land.

    Land goes with the nearest street or client, up to a margin. So no two overlap, and each holds its own clients.
    """
    network, geography = solution.network, solution.network.geography
    if geography is None or not np.isfinite(geography.xy).all(axis=1).any():
        raise InputError("Catchments need coordinates, and the input has none. Give a nodes table with x and y.")
    shapely = require("shapely", "geo", "Making catchments")
    vertices = as_points(geography.xy)
    plane = plane_of(vertices[np.isfinite(vertices)], geography.lonlat)
    vertices, drawn = (
        plane.flat(vertices),
        None if geography.points is None else plane.flat(as_points(geography.points)),
    )
    points, owner = owners(solution, vertices, cut(network, vertices, drawn) if isinstance(network, Network) else None)
    loads = solution.assignment.loads
    shapes = np.full(len(loads), None, object)
    if len(points):
        places = vertices if solution.capacities is None and isinstance(network, Network) else points
        found = borders(points, owner, places, 0.01 if geography.lonlat else 1.0, _MOST_CELLS)
        for center, faces in _faces(found).items():
            whole = shapely.transform(shapely.multipolygons(faces), lambda xy: xy / (plane.squeeze, 1))
            shapes[center] = whole if whole.is_valid else _mended(whole)
    every = solution.centers + solution.existing
    columns = [
        pl.Series("center", np.arange(1, len(loads) + 1)),
        text("status", statuses(solution)[: len(loads)]),
        *labels("name", names_of(network, every)),
        pl.Series("clients", [load.clients for load in loads], pl.Int64),
        floats("weight", (load.weight for load in loads)),
    ]
    return joined(columns, of_facilities(every)), shapes


def _faces(found: Borders) -> dict[int, list[object]]:
    """By center, the polygons that the borders enclose."""
    import shapely

    lines = shapely.multilinestrings(shapely.linestrings(as_xy(found.lines.ravel()).reshape(-1, 2, 2)))
    faces = shapely.get_parts(shapely.polygonize([shapely.node(lines)]))
    inside = shapely.get_coordinates(shapely.point_on_surface(faces))
    owner, grouped = found.owner[KDTree(as_xy(found.points)).query(inside)[1]], dict[int, list[object]]()
    for center, face in zip(owner[owner >= 0].tolist(), faces[owner >= 0], strict=True):
        grouped.setdefault(center, []).append(face)
    return grouped


def _mended(shape: object) -> object:
    """Rounding can make two borders cross, where many points lie on one circle."""
    import shapely

    return shapely.multipolygons(shapely.get_parts(shapely.union_all(shapely.buffer(shapely.get_parts(shape), 0))))
