"""Parquet tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import polars as pl

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells.table import Table
from opuntia.io.options import Reading
from opuntia.io.raw.files import File
from opuntia.io.tables.columnar import Columns

_PANDAS_INDEX = "__index_level_0__"
_FAILURES = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError)


def read_table(file: File, roles: Sequence[str], reading: Reading) -> Table:
    return _columns(file).filled(reading)


def read_slices(file: File, roles: Sequence[str], reading: Reading) -> Iterator[Table]:
    return _columns(file).slices(reading)


def _columns(file: File) -> Columns:
    def unreadable(error: BaseException) -> InputError:
        return InputError(
            f"{file} is not a readable Parquet table ({str(error).partition(chr(10))[0]}). Export it again."
        )

    try:
        frame = pl.scan_parquet(file.data)
        names, size = frame.collect_schema().names(), frame.select(pl.len()).collect().item()
    except _FAILURES as error:
        raise unreadable(error) from None
    if size > (most := min(limits.PARQUET_ROWS, 10**6 + limits.PARQUET_ROWS_A_BYTE * len(file.data))):
        raise InputError(f"{file} claims {size:,} rows. The limit for a file of its size is {most:,}.")

    def fetch(columns: Sequence[int], rows: range) -> list[pl.Series]:
        try:
            values = frame.select(pl.nth(columns)).slice(rows.start, len(rows)).collect()
        except _FAILURES as error:
            raise unreadable(error) from None
        if len(values) != len(rows):
            raise unreadable(ValueError("its columns differ in length"))
        return values.get_columns()

    keys = [names.index(_PANDAS_INDEX)] if _PANDAS_INDEX in names else []
    return Columns(str(file), names, size, fetch, lambda row: f"row {row + 1}", keys)
