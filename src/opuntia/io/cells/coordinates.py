"""Coordinates in tables, and their systems."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import headers, numerals
from opuntia.io.cells.table import Table, shown
from opuntia.io.options import Reading, option
from opuntia.model.convert.drawing import placed
from opuntia.model.geography import WGS84, Geography

EARTH_RADIUS_KM = 6371.0088  # the mean radius of the WGS 84 ellipsoid
_UNITS = {"metre": "m", "meter": "m", "kilometre": "km", "foot": "ft", "US survey foot": "US ft"}


@lru_cache(maxsize=16)
def parse_crs(crs: str) -> Any:
    pyproj = require("pyproj", "geo", "A coordinate reference system")
    try:
        return pyproj.CRS(crs)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(
            f"{shown(crs)} is not a known coordinate system. Name one such as EPSG:4326 with {option('crs', 'CRS')}."
        ) from None


def plane_unit(crs: str | None) -> str | None:
    axes = parse_crs(crs).axis_info if crs else []
    return _UNITS.get(axes[0].unit_name, axes[0].unit_name) if axes and axes[0].unit_name != "unknown" else None


def in_degrees(xy: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which points could be a longitude and a latitude. Unknown ones could."""
    return ~((np.abs(xy[:, 0]) > 360) | (np.abs(xy[:, 1]) > 90))


def axes_of(table: Table, reading: Reading) -> tuple[int, int] | None:
    x, y = (table.find(axis, reading) if getattr(reading, axis) else table.usual(axis) for axis in "xy")
    if (reading.x or reading.y) and (x is None or y is None):
        raise table.lacks(["x" if x is None else "y"])
    return None if x is None or y is None else (x, y)


def coordinates_of(table: Table, reading: Reading, crs: str | None = None) -> Geography | None:
    """A point for each row. A bad coordinate is only left off the map: whatever needs it refuses later."""
    axes = axes_of(table, reading)
    if axes is None:
        return None
    axes = axes if reading.x or reading.y else _drawn_axes(axes, table, crs)
    xy, names = np.column_stack([_axis(table, column, reading) for column in axes]), [table.names[c] for c in axes]
    if any([*map(headers.rank, names, order)] == [headers.LONLAT] * 2 for order in ("xy", "yx")):
        crs = WGS84
        reading.use(*(name for name in ("crs", "points_crs") if (getattr(reading, name) or "").upper() == WGS84))
    elif stated := reading.crs_if_unstated():
        crs = stated
        if crs.upper() != WGS84:
            parse_crs(crs)
    xy[np.isnan(xy).any(axis=1)] = np.nan
    points = placed(xy, crs)
    if points.lonlat and not in_degrees(xy).all():
        reading.warn(
            f"{table.where(int(in_degrees(xy).argmin()))}: the coordinates are not a longitude and a latitude, so "
            f"all were taken as x and y in a plane. If they are swapped, give {option('x', 'COLUMN')} and --y."
        )
        points = Geography(xy)
    return None if np.isnan(xy).all() else points


@amended
def _drawn_axes(axes: tuple[int, int], table: Table, crs: str | None) -> tuple[int, int]:
    """A projected graph may keep its longitudes and latitudes too, but its lines are drawn in x and y."""
    if crs and not placed(np.zeros((1, 2)), crs).lonlat and {"x", "y"} <= set(table.names):
        return table.names.index("x"), table.names.index("y")
    return axes


def _axis(table: Table, column: int, reading: Reading) -> NDArray[np.float64]:
    try:
        values = numerals.numbers(table, column, reading)
    except InputError as error:
        reading.warn(f"{error} Until then these coordinates are left out.")
        return np.full(table.size, np.nan)
    values[np.abs(values) > 1e30] = np.nan
    unknown = np.flatnonzero(np.isnan(values))
    cells = table.column(column).take(unknown)
    for row in unknown[~cells.matches(numerals.BLANK)][:1]:
        reading.warn(
            f"{table.where(row, column)}: {shown(table.column(column)[row])} is no coordinate and is left out."
        )
    return values


def great_circle(start: NDArray[np.float64], end: NDArray[np.float64]) -> NDArray[np.float64]:
    across, along = (np.sin((end - start) / 2) ** 2).T
    haversine = along + np.cos(start[:, 1]) * np.cos(end[:, 1]) * across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
