"""The part of a map that is to be read."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.base.numbers import is_number
from opuntia.base.wording import decimal
from opuntia.errors import InputError
from opuntia.io import formats
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import in_degrees
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.table import Table
from opuntia.io.maps import gdal, geojson
from opuntia.io.options import Reading, option
from opuntia.io.raw.decoding import as_text
from opuntia.io.raw.files import File, local_file
from opuntia.model.geography import WGS84, Geography

if TYPE_CHECKING:
    from shapely import Geometry

Marks = NDArray[np.bool_]
_OPTION = option("area", "AREA")
_FORMS = "Give W,S,E,N in degrees, such as 8.65,49.39,8.72,49.43, or a file of polygons."


@dataclass(frozen=True)
class Area:
    """`shape` is in longitudes and latitudes."""

    shape: Geometry

    @cached_property
    def _bounds(self) -> tuple[float, ...]:
        require("shapely", "geo", _OPTION).prepare(self.shape)
        return self.shape.bounds

    def holds(self, xy: Floats) -> Marks:
        (west, south, east, north), x, y = self._bounds, np.where(xy[:, 0] > 180, xy[:, 0] - 360, xy[:, 0]), xy[:, 1]
        inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        inside[inside] = require("shapely", "geo", _OPTION).intersects_xy(self.shape, x[inside], y[inside])
        return inside

    def misses(self, label: str, what: str, xy: Floats) -> InputError:
        """`xy` are points that span the file."""
        remedy = "Check it."
        if len(xy := xy[np.isfinite(xy).all(axis=1)]):
            box = ",".join(decimal(value, 6) for value in (*xy.min(axis=0), *xy.max(axis=0)))
            remedy = f"The file spans {box} (W,S,E,N: longitudes come first)."
        return InputError(f"{label} has no {what} in {_OPTION}. {remedy}")


def area_of(reading: Reading) -> Area:
    shapely, given = require("shapely", "geo", _OPTION), reading.area
    if isinstance(given, str) and re.fullmatch(r"[-+−0-9.eE,;\s()\[\]]*", given) and not os.path.isfile(given):
        try:
            given = [float(word) for word in re.findall(r"[^,;\s()\[\]]+", given.replace("−", "-"))]
        except ValueError:
            raise InputError(f"{_OPTION} is {given!r}. {_FORMS}") from None
    if isinstance(given, str | os.PathLike):
        try:
            file = local_file(given)
        except InputError as error:
            raise InputError(f"{_OPTION}: {error} {_FORMS}") from None
        return _polygons(str(file), *_shapes_in(file, reading))
    if isinstance(given, shapely.Geometry):
        return _polygons(_OPTION, np.array([given]), None)
    if given is not None and hasattr(given, "geometry") and hasattr(given, "crs"):
        return _polygons(_OPTION, np.array(given.geometry), given.crs and str(given.crs))
    if not (isinstance(given, list | tuple | np.ndarray) and len(given) == 4 and all(map(is_number, given))):
        raise InputError(f"{_OPTION} is {reading.area!r}. {_FORMS}")
    west, south, east, north = map(float, given)
    is_across = west > 90 and east < -90  # the 180th meridian
    is_on_earth = -90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180
    if not (is_on_earth and (west < east or is_across)):
        raise InputError(
            f"{_OPTION} is {reading.area!r}, but west must be below east, within ±180, and south below north, "
            f"within ±90. {_FORMS}"
        )
    sides = [(west, 180), (-180, east)] if is_across else [(west, east)]
    return Area(shapely.union_all([shapely.box(left, south, right, north) for left, right in sides]))


def points_inside(xy: Floats, geography: Geography, table: Table, reading: Reading) -> Marks:
    """The others belong to another question, so they count in no total."""
    area, lonlat = area_of(reading), in_lonlat(xy, geography, table.label)
    inside = area.holds(lonlat)
    if not inside.any():
        raise area.misses(table.label, "points", lonlat)
    if outside := np.count_nonzero(~inside):
        reading.warn(
            f"{table.where(inside.argmin())}: points outside the area were left out, and count in no total: "
            f"{outside:,} of {table.size:,}."
        )
    return inside


def lines_inside(points: Floats, start: NDArray[np.int64], geography: Geography, label: str, reading: Reading) -> Marks:
    """The lines that reach into the area."""
    shapely, area, lonlat = require("shapely", "geo", _OPTION), area_of(reading), in_lonlat(points, geography, label)
    line = np.repeat(np.arange(len(start) - 1), np.diff(start))
    inside = np.bincount(line, area.holds(lonlat)) > 0
    inside |= shapely.intersects(area.shape, shapely.linestrings(np.nan_to_num(lonlat, posinf=999), indices=line))
    if not inside.any():
        raise area.misses(label, "lines", lonlat)
    reading.note(f"Only the lines that reach into the area were read: {inside.sum():,} of {len(inside):,}.")
    return inside


def in_lonlat(xy: Floats, geography: Geography, label: str) -> Floats:
    if geography.crs is None and not geography.lonlat:
        raise InputError(
            f"{_OPTION} is in degrees, but the coordinate system of {label} is not known. "
            f"Name it with {option('crs', 'CRS')}."
        )
    return measure.transformed(Geography(xy, geography.crs), Geography(xy, WGS84))


def _shapes_in(file: File, reading: Reading) -> tuple[NDArray[np.object_], str | None]:
    if file.suffix == "poly":
        return np.array([_osmosis_shape(file, reading)]), WGS84
    own, format = replace(Reading(), subject="area", notes=reading.notes), formats.format_of(file)
    if format not in formats.LAYERS:
        raise InputError(f"{_OPTION}: {file} is no layer of polygons. Give GeoJSON, GeoPackage, Shapefile or .poly.")
    if format == "geojson":
        return geojson.read_features(file, own)[1:]
    return gdal.read_features(file, format, "polygon", own)[1:]


def _osmosis_shape(file: File, reading: Reading) -> Geometry:
    """After a title, each ring has a name, its points, and END. One whose name begins with ! is a hole."""
    shapely = require("shapely", "geo", _OPTION)
    shape = shapely.Polygon()
    try:
        for ring in filter(str.strip, re.split(r"(?m)^\s*END\s*$", as_text(file, reading).partition("\n")[2])):
            name, _, numbers = ring.strip().partition("\n")
            part = shapely.make_valid(shapely.Polygon(np.array(numbers.split(), float).reshape(-1, 2)))
            shape = shape.difference(part) if name.startswith("!") else shape.union(part)
    except (ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{file} is not a readable .poly file. Export it again, or as GeoJSON.") from None
    return shape


def _polygons(label: str, shapes: NDArray[np.object_], crs: str | None) -> Area:
    shapely = require("shapely", "geo", _OPTION)
    shapes = shapes[(shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)]
    if not len(shapes):
        raise InputError(f"{label} has no polygons, so it is no area. {_FORMS}")
    if crs and not np.isnan(longest := np.nanmax(shapely.length(shapes))) and 0 < longest < np.inf:
        shapes = shapely.segmentize(shapes, longest / 400)  # a straight side bends in degrees
    shapes = shapely.transform(shapes, lambda xy: measure.transformed(Geography(xy, crs), Geography(xy, WGS84)))
    if not (np.isfinite(xy := shapely.get_coordinates(shapes)).all() and in_degrees(xy).all()):
        raise InputError(f"{label} is not in degrees, and states no other coordinate system. Save it with one.")
    return Area(shapely.union_all(shapely.make_valid(shapes)))
