"""A GeoPackage with the point layers centers and assignments, in the network's own coordinates."""

from __future__ import annotations

import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pyogrio.errors
import pyogrio.raw
import shapely

from opuntia.report.answer import Answer
from opuntia.report.coordinates import crs_of
from opuntia.report.files.tables import layers


def write(answer: Answer, path: Path) -> None:
    geography = answer.solution.network.geography
    assert geography is not None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            for name, table in layers(answer.solution).items():
                _add_layer(path, name, table, crs_of(geography))
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error


def _add_layer(path: Path, name: str, table: pl.DataFrame, crs: str | None) -> None:
    xy = table.select("x", "y").to_numpy()
    geometry = shapely.to_wkb(np.where(np.isfinite(xy).all(axis=1), shapely.points(xy), np.array(None)))
    columns = table.drop("x", "y").get_columns()
    pyogrio.raw.write(
        str(path),
        geometry,
        [(column.fill_null(0) if column.dtype.is_integer() else column).to_numpy() for column in columns],
        [column.name for column in columns],
        field_mask=[column.is_null().to_numpy() for column in columns],
        layer=name,
        driver="GPKG",
        geometry_type="Point",
        crs=crs,
    )
