"""Parquet tables."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.options import Reading
from opuntia.io.raw.files import File
from opuntia.io.series import SeriesColumn

_FAILURES = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError)


def read_table(file: File, roles: Sequence[str], reading: Reading) -> Table:
    """Only the columns that are used are unpacked."""

    def unreadable(error: BaseException) -> InputError:
        return InputError(
            f"{file} is not a readable Parquet table ({str(error).partition(chr(10))[0]}). Export it again."
        )

    try:
        frame = pl.scan_parquet(io.BytesIO(file.data))
        names, size = frame.collect_schema().names(), frame.select(pl.len()).collect().item()
    except _FAILURES as error:
        raise unreadable(error) from None
    if size > (most := min(limits.PARQUET_ROWS, 10**6 + limits.PARQUET_ROWS_A_BYTE * len(file.data))):
        raise InputError(f"{file} claims {size:,} rows. The limit for a file of its size is {most:,}.")

    @cache
    def series(column: int) -> pl.Series:
        try:
            values = frame.select(pl.nth(column)).collect().to_series()
        except _FAILURES as error:
            raise unreadable(error) from None
        if len(values) != size:
            raise unreadable(ValueError("its columns differ in length"))
        return values

    @cache
    def text(column: int) -> Column:
        try:
            return _text(series(column), reading)
        except pl.exceptions.PolarsError:
            raise InputError(
                f"{file}, column {names[column]!r} holds {series(column).dtype}. Give text or numbers."
            ) from None

    def stack(columns: Sequence[int]) -> tuple[Column, NDArray[np.float64] | None]:
        try:
            some = frame.select(pl.nth(columns)).collect().get_columns()
            values = [np.full(size, np.nan) if (typed := _typed(one)) is None else typed for one in some]
            return SeriesColumn.trimmed(pl.concat([one.cast(pl.String) for one in some])), np.concatenate(values)
        except _FAILURES as error:
            raise unreadable(error) from None

    table = Table(str(file), names, size, text, lambda row: f"row {row + 1}", lambda column: _typed(series(column)))
    table = replace(table, stack=stack)
    empty = np.ones(size, bool)
    for column in range(len(names)):
        empty = empty & series(column).is_null().to_numpy() if empty.any() else empty
    return table.only(np.flatnonzero(~empty)) if empty.any() else table


def _text(series: pl.Series, reading: Reading) -> Column:
    """Pandas stores whole numbers as floats once one is missing, but the id is still 7 and not 7.0."""
    if series.dtype.is_float():
        return SeriesColumn.trimmed(series.fill_nan(None).cast(pl.String).str.strip_suffix(".0"))
    if series.dtype.is_decimal() and not reading.as_released:
        return SeriesColumn.trimmed(series.cast(pl.String).str.replace(r"\.0+$", ""))
    return SeriesColumn.trimmed(series.cast(pl.String))


def _typed(series: pl.Series) -> NDArray[np.float64] | None:
    if not series.dtype.is_numeric():
        return None
    # By way of its text, a 32-bit 0.1 is 0.1 and not 0.10000000149.
    exact = series.dtype == pl.Float64 or series.dtype.is_integer()
    return (series if exact else series.cast(pl.String)).cast(pl.Float64).to_numpy()
