"""Columns for the tables, and the user's own beside Opuntia's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np
import polars as pl

from opuntia.base.numbers import Number
from opuntia.model.location import Location
from opuntia.model.rows import Cells, Facility

_RESERVED = re.compile(r"(?is)kind|fid|geom|geometry|x|y|\*|\^.*\$")  # by the map formats, and as patterns by Polars


def text(name: str, values: Iterable[object]) -> pl.Series:
    texts = [None if value is None else str(value) for value in values]
    try:
        return pl.Series(name, texts, pl.String)
    except UnicodeEncodeError:  # a lone surrogate, which no UTF-8 file can hold
        return text(name, (one and one.encode("utf-8", "backslashreplace").decode() for one in texts))


def floats(name: str, values: Iterable[Number | None]) -> pl.Series:
    if isinstance(values, np.ndarray):
        return pl.Series(name, values.astype(np.float64), nan_to_null=True)
    return pl.Series(name, [None if value is None else float(value) for value in values], pl.Float64)


def numbers(name: str, values: Sequence[Number | None]) -> list[pl.Series]:
    """A column of floats, and one of fractions beside it if there are any."""
    exact = [value if isinstance(value, Fraction) else None for value in values]
    return [floats(name, values), *([text(f"exact_{name}", exact)] if any(v is not None for v in exact) else [])]


def xy(points: np.ndarray) -> list[pl.Series]:
    return [floats(name, points[:, axis]) for axis, name in enumerate("xy")]


def labels(name: str, values: Sequence[str | None]) -> list[pl.Series]:
    """A column of names, unless there are none."""
    return [text(name, (value or None for value in values))] if any(values) else []


def of_facilities(locations: Sequence[Location]) -> dict[str, Cells]:
    """Files need not have the same columns, so there may be blanks."""
    rows = [at.columns if isinstance(at, Facility) else {} for at in locations]
    found: dict[str, Cells] = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        cells = [row.get(name) for row in rows]
        is_text = any(isinstance(cell, str) for cell in cells)
        found[name] = ["" if cell is None else str(cell) for cell in cells] if is_text else np.array(cells, float)
    return found


def joined(ours: Sequence[pl.Series], theirs: Mapping[str, Cells]) -> pl.DataFrame:
    """One of the user's columns whose name is taken gets the prefix `given_`, unless it only repeats ours."""
    columns = {column.name.lower(): column for column in ours}
    for name, cells in theirs.items():
        name, column = text("", [name]).item(), _theirs(cells)
        if (twin := columns.get(name.lower())) is not None and _repeats(column, twin):
            continue
        while name.lower() in columns or _RESERVED.fullmatch(name):
            name = f"given_{name}"
        columns[name.lower()] = column.alias(name)
    return pl.DataFrame(list(columns.values()))


def _theirs(cells: Cells) -> pl.Series:
    if not isinstance(cells, np.ndarray):
        return text("", (cell or None for cell in cells))
    is_whole = not np.nan_to_num(cells % 1).any() and not (np.abs(cells) >= 1e15).any()
    return floats("", cells).cast(pl.Int64 if is_whole else pl.Float64)


def _repeats(theirs: pl.Series, ours: pl.Series) -> bool:
    kind = pl.Float64 if ours.dtype.is_numeric() and theirs.dtype.is_numeric() else pl.String
    return bool((theirs.is_null() | theirs.cast(kind).eq_missing(ours.cast(kind))).all())
