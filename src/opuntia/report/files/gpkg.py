"""A GeoPackage with points for each table and polygons for the catchments, in the network's own coordinates."""

from __future__ import annotations

import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pyogrio.errors
import pyogrio.raw
import shapely
from numpy.typing import NDArray

from opuntia.report.answer import Answer
from opuntia.report.catchments import catchments
from opuntia.report.coordinates import crs_of
from opuntia.report.files.tables import layers


def write(answer: Answer, path: Path) -> None:
    geography = answer.solution.network.geography
    assert geography is not None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            for name, table in layers(answer).items():
                xy = table.select("x", "y").to_numpy()
                points = np.where(np.isfinite(xy).all(axis=1), shapely.points(xy), np.array(None))
                _add_layer(path, name, table.drop("x", "y"), points, "Point", crs_of(geography))
            if answer.comparison is None:
                _add_layer(path, "catchments", *catchments(answer.solution), "MultiPolygon", crs_of(geography))
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error


def _add_layer(
    path: Path, name: str, table: pl.DataFrame, shapes: NDArray[np.object_], kind: str, crs: str | None
) -> None:
    columns = table.get_columns()
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [(column.fill_null(0) if column.dtype.is_integer() else column).to_numpy() for column in columns],
        [column.name for column in columns],
        field_mask=[column.is_null().to_numpy() for column in columns],
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        crs=crs,
    )
    # GDAL finishes a layer on closing the file, and does not tell if that fails.
    written = pyogrio.read_info(str(path), name)
    if written["features"] != len(shapes) or not written["capabilities"]["fast_spatial_filter"]:
        raise OSError(f"the layer {name!r} was not written whole, as on a full disk")
