"""The tables of the output files as pandas and GeoPandas frames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.model.solution import Solution
from opuntia.report.coordinates import crs_of
from opuntia.report.files import tables
from opuntia.report.files.assignments import assignments, flows

if TYPE_CHECKING:
    import geopandas
    import pandas

_TABLES = {"centers": tables.centers, "assignments": assignments, "flows": flows}


def to_pandas(solution: Solution, table: str) -> pandas.DataFrame:
    require("pandas", "frames", "to_pandas")
    if not isinstance(table, str) or table not in _TABLES:
        raise InputError(
            f'There is no table {table!r}. Give "centers", "assignments" or "flows", or to_geopandas("catchments").'
        )
    return _as_pandas(_TABLES[table](solution))


def to_geopandas(solution: Solution, table: str) -> geopandas.GeoDataFrame:
    """As in a GeoPackage, the geometry takes the place of x and y, and is None where they are unknown."""
    geopandas = require("geopandas", "frames", "to_geopandas")
    if not isinstance(table, str) or table not in (*_TABLES, "catchments"):
        raise InputError(f'There is no table {table!r}. Give "centers", "assignments", "flows" or "catchments".')
    if (geography := solution.network.geography) is None:
        raise InputError("There are no coordinates, and so no geometry. Give x and y in nodes, or use to_pandas.")
    if table == "catchments":
        from opuntia.report.catchments import catchments

        rows, shapes = catchments(solution)
    else:
        rows = _TABLES[table](solution)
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
