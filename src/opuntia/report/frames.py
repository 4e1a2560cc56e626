"""The tables of the output files as pandas and GeoPandas frames."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.model.comparison import Comparison
from opuntia.model.solution import Solution
from opuntia.report.answer import Answer
from opuntia.report.coordinates import crs_of
from opuntia.report.files.assignments import flows
from opuntia.report.files.tables import tables_of

if TYPE_CHECKING:
    import geopandas
    import pandas


def to_pandas(result: Solution | Comparison, table: str) -> pandas.DataFrame:
    require("pandas", "frames", "to_pandas")
    return _as_pandas(_table(result, table, ' Or ask for to_geopandas("catchments").'))


def _table(result: Solution | Comparison, name: str, more: str) -> pl.DataFrame:
    tables = tables_of(Answer.of(result))
    if isinstance(result, Solution):
        tables["flows"] = partial(flows, result)
    if not isinstance(name, str) or name not in tables:
        known = ", ".join(f'"{one}"' for one in tables)
        raise InputError(f"There is no table {name!r}. Give one of {known}.{more * isinstance(result, Solution)}")
    return tables[name]()


def to_geopandas(result: Solution | Comparison, table: str) -> geopandas.GeoDataFrame:
    """As in a GeoPackage, the geometry takes the place of x and y, and is None where they are unknown."""
    geopandas = require("geopandas", "frames", "to_geopandas")
    if (geography := result.network.geography) is None:
        raise InputError("There are no coordinates, and so no geometry. Give x and y in nodes, or use to_pandas.")
    if table == "catchments" and isinstance(result, Solution):
        from opuntia.report.catchments import catchments

        rows, shapes = catchments(result)
    elif "x" not in (rows := _table(result, table, ' Or give "catchments".')).columns:
        raise InputError(f"The table {table!r} has no geometry. Use to_pandas.")
    else:
        xy = rows.select("x", "y").to_numpy()
        shapes = np.asarray(geopandas.points_from_xy(*xy.T))
        rows, shapes[~np.isfinite(xy).all(axis=1)] = rows.drop("x", "y"), None
    return geopandas.GeoDataFrame(_as_pandas(rows), geometry=geopandas.GeoSeries(shapes), crs=crs_of(geography))


def _as_pandas(table: pl.DataFrame) -> pandas.DataFrame:
    """Polars' own way needs PyArrow. Whole numbers stay whole where some are missing."""
    import pandas

    def values(column: pl.Series) -> object:
        if column.dtype.is_integer() and column.has_nulls():
            return pandas.arrays.IntegerArray(column.fill_null(0).to_numpy(writable=True), column.is_null().to_numpy())
        return column.to_numpy()

    return pandas.DataFrame({column.name: values(column) for column in table.get_columns()})
