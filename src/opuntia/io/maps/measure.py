"""Distances on a map: in the plane, or in metres on the ellipsoid for longitude and latitude."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.geography import WGS84, Geography
from opuntia.io.cells.coordinates import parse_crs, plane_unit

Floats = NDArray[np.float64]


def unit_of(geography: Geography) -> str | None:
    return "m" if geography.lonlat else plane_unit(geography.crs)


def spelt(distance: float, geography: Geography) -> str:
    rounded = f"{distance:,.0f}" if 1000 <= distance < 1e15 else f"{distance:.3g}"
    return f"{rounded} {unit_of(geography) or 'map units'}"


def distances(start: Floats, end: Floats, geography: Geography) -> Floats:
    if not geography.lonlat:
        return np.hypot(*(end - start).T)
    ends = [axis.tolist() if len(axis) == 1 else axis for axis in (*start.T, *end.T)]  # or pyproj takes it for a scalar
    return np.asarray(_ellipsoid(geography).inv(*ends)[2])


def steps(points: Floats, line_start: NDArray[np.int64], geography: Geography) -> Floats:
    """The distance from each point to the next of its line, 0 for a line's last."""
    lengths = np.append(distances(points[:-1], points[1:], geography), 0.0)
    lengths[line_start[1:] - 1] = 0
    return lengths


def in_space(xy: Floats, geography: Geography) -> Floats:
    """Points between which short straight distances are true ones."""
    if not geography.lonlat:
        return xy
    ellipsoid, (lon, lat) = _ellipsoid(geography), np.radians(xy).T
    radius = ellipsoid.a / np.sqrt(1 - ellipsoid.es * np.sin(lat) ** 2)
    directions = (np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - ellipsoid.es) * np.sin(lat))
    return np.column_stack(directions) * radius[:, None]


def transformed(points: Geography, to: Geography) -> Floats:
    """`points` in the coordinates of `to`. Where either system is unknown, they are taken to be the same."""
    if points.crs is None or to.crs is None or points.crs == to.crs:
        return points.xy
    pyproj = require("pyproj", "geo", "Changing the coordinate system")
    was_online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)  # PROJ may be set to download its grids
    try:
        transformer = pyproj.Transformer.from_crs(parse_crs(points.crs), parse_crs(to.crs), always_xy=True)
        return np.column_stack(transformer.transform(*points.xy.T.tolist()))
    except pyproj.exceptions.ProjError:
        raise InputError(
            "The points cannot be brought into the network's coordinate system. Export them in it."
        ) from None
    finally:
        pyproj.network.set_network_enabled(was_online)


def _ellipsoid(geography: Geography) -> Any:
    return parse_crs(geography.crs or WGS84).get_geod()
