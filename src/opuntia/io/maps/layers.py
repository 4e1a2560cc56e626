"""Layers of lines or points, from GeoJSON, GeoPackage and Shapefile."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells.coordinates import in_degrees, parse_crs
from opuntia.io.cells.table import Table
from opuntia.io.options import Reading, option
from opuntia.io.raw.frames import Frame, Source
from opuntia.model.convert.drawing import placed
from opuntia.model.geography import WGS84, Geography

Shapes = NDArray[np.object_]

_TYPE_IDS = {"point": 0, "line": 1}  # Shapely's
_FIRST_COLLECTION_ID = 4


class Layer(NamedTuple):
    """Single lines or points. `table` has a row for each, so a feature of several parts has several."""

    table: Table
    feature: NDArray[np.int64]
    points: NDArray[np.float64]
    start: NDArray[np.int64]  # part i is points[start[i]:start[i + 1]]
    crs: str | None
    lonlat: bool
    z: NDArray[np.float64] | None = None  # the height of each of `points`, NaN where it has none


@amended
def read_points(source: Source, format: str, reading: Reading, keep_all: bool) -> tuple[Table, Geography, Table]:
    """A row for each point, the points, and the features that have none.

    With `keep_all` a feature without a geometry keeps its row instead, at NaN.
    """
    table, geometries, crs = features_of(source, format, "point", reading)
    import shapely

    if not table.size and reading.subject != "nodes":
        return table, Geography(np.zeros((0, 2))), table
    nowhere = shapely.is_missing(geometries) | shapely.is_empty(geometries)
    if keep_all and nowhere.any():
        placed, xy = np.flatnonzero(~nowhere), np.full((table.size, 2), np.nan)
        layer = _parts(source, format, table.only(placed), geometries[placed], crs, "point", reading)
        xy[placed[layer.feature]] = layer.points
        return table, Geography(xy, layer.crs, layer.lonlat), table.only(placed[:0])
    layer = _parts(source, format, table, geometries, crs, "point", reading)
    points = np.bincount(layer.feature, minlength=table.size)
    if reading.subject == "nodes" and (points > 1).any() and table.candidates("weight", reading.weight):
        reading.warn(
            f"{table.where(points.argmax())}: each of its {points.max():,} points has the feature's whole weight. "
            "To share that out, give each point a feature of its own."
        )
    return layer.table, Geography(layer.points, layer.crs, layer.lonlat), table.only(np.flatnonzero(points == 0))


def read_layer(source: Source, format: str, kind: str, reading: Reading) -> Layer:
    """The parts that are of `kind`, "line" or "point"."""
    return _parts(source, format, *features_of(source, format, kind, reading), kind, reading)


def features_of(source: Source, format: str, kind: str, reading: Reading) -> tuple[Table, Shapes, str | None]:
    require("shapely", "geo", "Reading a map layer")
    if isinstance(source, Frame):
        from opuntia.io.tables.frames import columns_of

        return columns_of(source, (), reading).whole(reading), *source.shapes()
    from opuntia.io.maps import gdal, geojson

    return (
        geojson.read_features(source, reading)
        if format == "geojson"
        else gdal.read_features(source, format, kind, reading)
    )


def _parts(
    file: Source, format: str, table: Table, geometries: Shapes, crs: str | None, kind: str, reading: Reading
) -> Layer:
    import shapely

    if kind == "point":
        geometries = _areas_as_points(geometries, table, reading)
    parts, feature = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION_ID).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        feature = feature[whole]
    wanted = (shapely.get_type_id(parts) == _TYPE_IDS[kind]) & ~shapely.is_empty(parts)
    _report_left_out(table, geometries, feature[wanted], kind, reading)
    parts, feature = parts[wanted], feature[wanted]
    table, points = table.only(feature), shapely.get_coordinates(parts) + 0.0
    counts = shapely.get_num_coordinates(parts)
    for point in np.flatnonzero(~(np.abs(points) < 1e30).all(axis=1))[:1]:
        row = np.searchsorted(counts.cumsum(), point, "right")
        raise InputError(f"{table.where(row)}: a coordinate is not a finite number. Correct or delete the feature.")
    crs = _crs(file, format, crs, points, reading)
    lonlat = crs is not None and parse_crs(crs).is_geographic
    if lonlat:
        points, crs = _in_degrees(points, crs)
    if lonlat and not in_degrees(points).all():
        row = np.searchsorted(counts.cumsum(), in_degrees(points).argmin(), "right")
        raise InputError(
            f"{table.where(row)}: the coordinates should be a longitude and then a latitude, but are out of range. "
            f"Swap them, or name the true coordinate system with {option('crs', 'CRS')}."
        )
    heights = shapely.get_coordinates(parts, include_z=True)[:, 2]
    z = np.where(np.isfinite(heights), heights, np.nan) if np.isfinite(heights).any() else None
    return Layer(table, feature, points, np.concatenate([[0], counts.cumsum()]), crs, lonlat, z)


@amended
def _in_degrees(points: NDArray[np.float64], crs: str | None) -> tuple[NDArray[np.float64], str | None]:
    """Some systems count in grads."""
    moved = placed(points, crs)
    return moved.xy, moved.crs


@amended
def _areas_as_points(geometries: Shapes, table: Table, reading: Reading) -> Shapes:
    """A tract counts once, however many parts it has."""
    import shapely

    rows = np.flatnonzero((shapely.get_dimensions(geometries) == 2) & ~shapely.is_empty(geometries))
    if not len(rows):
        return geometries
    geometries = geometries.copy()
    try:
        with np.errstate(invalid="ignore"):
            geometries[rows] = points_within(geometries[rows])
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{table.label}: a polygon is damaged ({error}). Repair it, or give its centroid.") from None
    reading.note(f"Each polygon of {table.label} ({len(rows):,}) counts at one point inside it.", "polygons")
    return geometries


def points_within(shapes: Shapes) -> Shapes:
    """The centroid of each, or a point inside it if that is outside."""
    import shapely

    shapes = shapely.make_valid(shapes)
    middle = shapely.centroid(shapes)
    return np.where(shapely.within(middle, shapes), middle, shapely.point_on_surface(shapes))


def _report_left_out(table: Table, geometries: Shapes, used: NDArray[np.int64], kind: str, reading: Reading) -> None:
    if not len(used):
        found = sorted({geometry.geom_type for geometry in geometries if geometry is not None})
        remedy = f"Give the lines as the network, and points as {option('nodes', 'FILE')}."
        remedy = remedy if found else "Check that it is the right one, and how it was filtered."
        raise InputError(f"{table.label} has no {kind}s{', only ' * bool(found)}{', '.join(found)}. {remedy}")
    if len(others := np.setdiff1d(np.arange(table.size), used)):
        reading.warn(f"{table.where(others[0])}: features that are no {kind} were left out ({len(others):,} in all).")


def _crs(file: Source, format: str, stated: str | None, points: NDArray[np.float64], reading: Reading) -> str | None:
    """The option overrules the network's file. For other files it only fills a gap."""
    if reading.crs and reading.subject == "network":
        if stated and not parse_crs(stated).equals(parse_crs(reading.crs), ignore_axis_order=True):
            reading.warn(f"{file} states another coordinate system, but was taken to be in {reading.crs}.")
        return reading.crs_if_unstated()
    if stated:
        reading.use(*(name for name in ("crs", "points_crs") if (getattr(reading, name) or "").upper() == stated))
        return stated
    if format == "geojson" and in_degrees(points).all() and not (reading.points_crs and reading.subject != "network"):
        return WGS84
    if reading.subject == "network":
        doubt = "Its coordinates could be degrees. " * bool(in_degrees(points).all())
        reading.warn(
            f"{file} states no coordinate system{' and is not in degrees' * (not doubt)}, so it was taken to lie in "
            f"a plane. {doubt}Name the system with {option('crs', 'CRS')}."
        )
    return reading.crs_if_unstated()
