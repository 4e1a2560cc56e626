"""GeoJSON: a point for each center and each client, told apart by the property `kind`."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from opuntia.errors import InputWarning
from opuntia.model.geography import WGS84
from opuntia.report.answer import Answer
from opuntia.report.coordinates import crs_of
from opuntia.report.files.tables import layers


def write(answer: Answer, path: Path) -> None:
    geography = answer.solution.network.geography
    assert geography is not None
    crs = crs_of(geography)
    tables = layers(answer)
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        features = (line for name, table in tables.items() for line in _features(name.removesuffix("s"), table, crs))
        file.writelines(("\n" if i == 0 else ",\n") + line for i, line in enumerate(features))
        file.write("\n]}\n")


def _features(kind: str, table: pl.DataFrame, crs: str | None) -> Iterator[str]:
    xs, ys = _in_wgs84(table["x"].to_numpy(), table["y"].to_numpy(), crs)
    encode = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode
    table = table.drop("x", "y").with_columns(pl.col(pl.Float64).replace(math.inf, None))  # JSON has no infinity
    for x, y, row in zip(xs.tolist(), ys.tolist(), table.iter_rows(named=True), strict=True):
        point = {"type": "Point", "coordinates": [x, y]} if math.isfinite(x + y) else None
        yield encode({"type": "Feature", "geometry": point, "properties": {"kind": kind, **row}})


def _in_wgs84(x: np.ndarray, y: np.ndarray, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
    if crs == WGS84:
        return x, y
    if crs is not None:
        import pyproj

        try:
            return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True).transform(x, y)
        except pyproj.exceptions.ProjError:
            pass  # a local grid, which is tied to no place on earth
    warnings.warn(
        "The GeoJSON keeps the input's own x and y, as the input does not say where on earth they lie. "
        "Other programs will take them for longitude and latitude.",
        InputWarning,
        stacklevel=1,
    )
    return x, y
