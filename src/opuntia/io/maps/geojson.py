"""GeoJSON, parsed here and not by GDAL, which would follow a link to a coordinate system."""

from __future__ import annotations

import json
import math
import re
from typing import Any, TypeGuard

import numpy as np
import shapely
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.cells.table import Numeral, Table, from_records
from opuntia.io.column import number_text
from opuntia.io.options import Reading, option
from opuntia.io.raw.documents import documents
from opuntia.io.raw.files import File
from opuntia.model.geography import WGS84

Json = dict[str, Any]

_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")


def is_geojson(document: object) -> TypeGuard[Json]:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature", *_GEOMETRIES)


def read_features(file: File, reading: Reading) -> tuple[Table, NDArray[np.object_], str | None]:
    """The attributes, the Shapely geometries and the stated coordinate system."""
    parts = [_checked(file, document) for document in documents(file, reading)]
    features = [feature for part in parts for feature in _features(file, part)]
    records = [_record(feature) for feature in features]
    table = from_records(str(file), records, lambda row: f"feature {row + 1}")
    geometries = np.full(len(features), None, object)
    for row, feature in enumerate(features):
        try:
            geometries[row] = _geometry(feature.get("geometry"))
        except (shapely.errors.ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise InputError(
                f"{table.where(row)}: the geometry is not valid. A point is [x, y], and a line has two or more."
            ) from None
    if reading.crs and reading.subject == "network":
        return table, geometries, None
    if len(stated := {_crs(file, part) for part in parts} - {None}) > 1:
        raise InputError(f"{file} states several coordinate systems. Export all its features in one.")
    return table, geometries, next(iter(stated), None)


def _checked(file: File, document: object) -> Json:
    if not is_geojson(document):
        raise InputError(
            f"{file} is JSON but not GeoJSON. Give a FeatureCollection of lines or points. If it is a router's table "
            "of trips, give --matrix (read_matrix in Python)."
        )
    return document


def _features(file: File, document: Json) -> list[Json]:
    if document["type"] != "FeatureCollection":
        return [document if document["type"] == "Feature" else {"geometry": document}]
    features = document.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f'{file}: "features" is not a list of features. Export the file again.')
    return features


def _record(feature: Json) -> dict[str, str]:
    properties = feature.get("properties")
    values = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature and not any(name.lower() == "id" for name in values):
        values["id"] = feature["id"]
    return {_text(name): _text(value) for name, value in values.items()}


def _text(value: object) -> str:
    """JSON can spell half a surrogate pair, which could never be printed."""
    text = "" if value is None else number_text(value).encode(errors="replace").decode()
    return Numeral(text) if type(value) in (int, float) else text


def _geometry(geometry: Json | None) -> shapely.Geometry | None:
    if geometry is None:
        return None
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([_geometry(part) for part in geometry["geometries"]])
    coordinates = _positions(geometry["coordinates"], str(geometry["type"]).endswith("LineString"))
    with np.errstate(invalid="ignore"):
        if coordinates and isinstance(coordinates[0], list) and geometry["type"] == "LineString":
            return _line(np.array(coordinates, float))
        return shapely.geometry.shape({"type": geometry["type"], "coordinates": coordinates})


def _line(points: NDArray[np.float64]) -> shapely.LineString:
    """In a third of the time of `shape`."""
    if points.ndim != 2:
        raise TypeError
    return shapely.linestrings(points)


def _positions(coordinates: object, with_heights: bool) -> list[object]:
    """Only some points may have a height. That of the others is NaN."""
    if not isinstance(coordinates, list):
        raise TypeError
    if coordinates and isinstance(coordinates[0], list):
        return [_positions(part, with_heights) for part in coordinates]
    height = coordinates[2] if len(coordinates) > 2 and type(coordinates[2]) in (int, float) else math.nan
    return [*map(float, coordinates[:2]), *[height] * (with_heights and len(coordinates) > 1)]


def _crs(file: File, document: Json) -> str | None:
    """Today's GeoJSON is always in degrees, but GIS programs still write the older "crs" member."""
    if document.get("crs") is None:
        return None
    stated = json.dumps(document["crs"])
    if '"href"' not in stated:
        if "CRS84" in stated:
            return WGS84
        if code := re.search(r'(?i)(EPSG|ESRI)(?::[0-9.]*:|:|/0/|".*"code": "?)([0-9]{1,9})\b', stated[:500]):
            return f"{code[1].upper()}:{code[2]}"
    raise InputError(
        f'{file}: its "crs" is not an EPSG code, and links are not followed. '
        f"Remove it, and name the coordinate system with {option('crs', 'CRS')}."
    )
