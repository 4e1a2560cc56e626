"""Columns with types of their own, as Parquet files and frames have them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.options import Reading
from opuntia.io.series import SeriesColumn

SLICE_ROWS = 2**19


class Columns(NamedTuple):
    """`fetch` gives some rows of some columns, so that only those which are used are unpacked."""

    label: str
    names: list[str]
    size: int
    fetch: Callable[[Sequence[int], range], list[pl.Series]]
    row_name: Callable[[int], str]
    keys: Sequence[int] = ()  # as `Table.index`
    id_column: int | None = None

    def slices(self, reading: Reading) -> Iterator[Table]:
        for start in range(0, max(self.size, 1), SLICE_ROWS):
            yield _filled(self, range(self.size)[start : start + SLICE_ROWS], reading)

    def filled(self, reading: Reading) -> Table:
        """The table less its empty rows."""
        return _filled(self, range(self.size), reading)

    def whole(self, reading: Reading) -> Table:
        return _table(self, range(self.size), reading)[0]


def _filled(columns: Columns, rows: range, reading: Reading) -> Table:
    (table, series), empty = _table(columns, rows, reading), np.ones(len(rows), bool)
    for column in range(len(columns.names)):
        if empty.any() and not (column in columns.keys and columns.names[column] == "index"):
            empty &= series(column).is_null().to_numpy()
    return table.only(np.flatnonzero(~empty)) if empty.any() else table


def _table(columns: Columns, rows: range, reading: Reading) -> tuple[Table, Callable[[int], pl.Series]]:
    series = cache(lambda column: columns.fetch([column], rows)[0].alias(""))  # a name may read as a pattern

    def text(column: int, values: pl.Series) -> pl.Series:
        try:
            return _text(values)
        except pl.exceptions.PolarsError:
            raise InputError(
                f"{columns.label}, column {columns.names[column]!r} holds {values.dtype}. Give text or numbers."
            ) from None

    def stack(places: Sequence[int]) -> tuple[Callable[[], Column], NDArray[np.float64]]:
        some = columns.fetch(places, rows)
        values = [np.full(len(rows), np.nan) if (typed := _typed(one)) is None else typed for one in some]
        return lambda: SeriesColumn.trimmed(pl.concat(list(map(text, places, some)))), np.concatenate(values)

    table = Table(
        columns.label,
        columns.names,
        len(rows),
        cache(lambda column: SeriesColumn.trimmed(text(column, series(column)))),
        lambda row: columns.row_name(rows[row]),
        lambda column: _typed(series(column)),
        stack=stack,
        index=columns.keys,
        id_column=columns.id_column,
    )
    return table, series


@amended
def _text(series: pl.Series) -> pl.Series:
    """Pandas stores whole numbers as floats once one is missing, but the id is still 7 and not 7.0."""
    if series.dtype.is_float():
        return series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if series.dtype.is_decimal():
        return series.cast(pl.String).str.replace(r"\.0+$", "")
    return series.cast(pl.String)


def _typed(series: pl.Series) -> NDArray[np.float64] | None:
    if not series.dtype.is_numeric():
        return None
    # By way of its text, a 32-bit 0.1 is 0.1 and not 0.10000000149.
    exact = series.dtype == pl.Float64 or series.dtype.is_integer()
    return (series if exact else series.cast(pl.String)).cast(pl.Float64).to_numpy()
