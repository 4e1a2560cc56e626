"""Distances on a map: in the plane where that is true to the ground, and else in metres on the ellipsoid."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells.coordinates import parse_crs, plane_unit
from opuntia.io.cells.speeds import METRES
from opuntia.model.geography import WGS84, Geography

Floats = NDArray[np.float64]

_TRUE_ENOUGH = 0.005


def unit_of(geography: Geography) -> str | None:
    return "m" if geography.lonlat or is_stretched(geography) else plane_unit(geography.crs)


def metres_in_unit(geography: Geography) -> float:
    """For tolerances. A map that does not say is taken for a town, 10 km across."""
    return METRES.get(unit_of(geography) or "") or 1e4 / (extent(geography) or 1)


def spelt(distance: float, geography: Geography) -> str:
    rounded = f"{distance:,.0f}" if 1000 <= distance < 1e15 else f"{distance:.3g}"
    return f"{rounded} {unit_of(geography) or 'map units'}"


@amended
def is_stretched(geography: Geography) -> bool:
    """Whether a projection is off by more than 0.5% in some direction, somewhere in the box round the vertices."""
    if geography.lonlat or geography.crs is None or np.isnan(geography.xy).all():
        return False
    return _is_stretched(geography.crs, *np.nanmin(geography.xy, axis=0), *np.nanmax(geography.xy, axis=0))


@lru_cache(maxsize=16)
def _is_stretched(crs: str, left: float, bottom: float, right: float, top: float) -> bool:
    if not (system := parse_crs(crs)).is_projected:
        return False
    at = np.repeat((np.linspace(left, right, 5)[:, None] + 1j * np.linspace(bottom, top, 5)).ravel(), 4)
    step = np.tile(np.exp(0.25j * np.pi * np.arange(4)), 25) / system.axis_info[0].unit_conversion_factor  # a metre
    start, end = (np.column_stack([points.real, points.imag]) for points in (at, at + step))
    metres = _on_ellipsoid(start, end, crs)
    return bool((np.abs(metres - 1) > _TRUE_ENOUGH).any())  # NaN, off the earth, says nothing


def distances(start: Floats, end: Floats, geography: Geography) -> Floats:
    """On the ground, in the `unit_of` the geography."""
    if geography.lonlat or is_stretched(geography):
        return _on_ellipsoid(start, end, geography.crs or WGS84)
    return np.hypot(*(end - start).T)


def _on_ellipsoid(start: Floats, end: Floats, crs: str) -> Floats:
    system, axes = parse_crs(crs), [*start.T, *end.T]
    axes = [axis.tolist() if len(axis) == 1 else axis for axis in axes]  # or pyproj takes it for a scalar
    if system.is_projected:
        projection = require("pyproj", "geo", "Measuring on the ground").Proj(system)
        axes = [*projection(*axes[:2], inverse=True), *projection(*axes[2:], inverse=True)]
    return np.asarray(system.get_geod().inv(*axes)[2])


def extent(geography: Geography) -> float:
    """About how far it is across the network."""
    xy = geography.xy if geography.points is None else geography.points
    xy = xy[~np.isnan(xy[:, 0])]
    ends = xy[[*xy.argmin(axis=0), *xy.argmax(axis=0)]]
    return float(np.nan_to_num(distances(np.repeat(ends, 4, axis=0), np.tile(ends, (4, 1)), geography)).max())


def steps(points: Floats, line_start: NDArray[np.int64], geography: Geography) -> Floats:
    """The distance from each point to the next of its line, 0 for a line's last."""
    lengths = np.append(distances(points[:-1], points[1:], geography), 0.0)
    lengths[line_start[1:] - 1] = 0
    return lengths


def line_lengths(points: Floats, line_start: NDArray[np.int64], geography: Geography) -> Floats:
    return np.add.reduceat(steps(points, line_start, geography), line_start[:-1])


def in_space(xy: Floats, geography: Geography) -> Floats:
    """Points between which short straight distances are true ones."""
    if not geography.lonlat:
        return xy
    ellipsoid, (lon, lat) = parse_crs(geography.crs or WGS84).get_geod(), np.radians(xy).T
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
        return np.column_stack(transformer.transform(*(points.xy.T.tolist() if len(points.xy) == 1 else points.xy.T)))
    except pyproj.exceptions.ProjError:
        raise InputError(
            "The points cannot be brought into the network's coordinate system. Export them in it."
        ) from None
    finally:
        pyproj.network.set_network_enabled(was_online)
