"""The table of a pandas or Polars frame: what its file would hold, index and all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from opuntia.base.roles import rank
from opuntia.errors import InputError
from opuntia.io.cells import headers
from opuntia.io.cells.table import Table
from opuntia.io.column import SPACES, number_text
from opuntia.io.options import Reading
from opuntia.io.raw.frames import Frame
from opuntia.io.tables.columnar import Columns

if TYPE_CHECKING:
    import pandas

# What the values of a series without a name are.
_VALUES = {headers.VERTEX_ROLES: "weight", headers.MATRIX_ROLES: "length", headers.LOCATION_ROLES: "id"}


def read_table(frame: Frame, roles: Sequence[str], reading: Reading) -> Table:
    return columns_of(frame, roles, reading).filled(reading)


def read_slices(frame: Frame, roles: Sequence[str], reading: Reading) -> Iterator[Table]:
    return columns_of(frame, roles, reading).slices(reading)


def columns_of(frame: Frame, roles: Sequence[str], reading: Reading) -> Columns:
    """The levels of the index come first. Rows are named as the frame prints them."""
    data = frame.data
    places = [place for place in range(data.shape[1]) if place != frame.geometry]
    names = _names(frame, places)
    if frame.was_series and names == [""]:
        names = [_VALUES.get(tuple(roles), "")]
    levels = _levels(frame, names, roles, reading) if frame.is_pandas else {}
    keys, names = list(levels), [*levels.values(), *names]

    def series(column: int, rows: range) -> pl.Series:
        if not frame.is_pandas:
            return data.to_series(column).slice(rows.start, len(rows))
        if column < len(keys):
            return _series(data.index[rows.start : rows.stop].get_level_values(keys[column]))
        return _series(data.iloc[rows.start : rows.stop, places[column - len(keys)]])

    def row_name(row: int) -> str:
        return f"row {data.index[row : row + 1].tolist()[0]!r}" if frame.is_pandas else f"row {row}"

    id_column = None
    if frame.was_series and roles == headers.LOCATION_ROLES:
        id_column = len(keys)
    elif len(keys) == 1 and all(rank(name, "id") not in (0, 1) for name in names):
        id_column = 0
    return Columns(
        str(frame),
        names,
        len(data),
        lambda columns, rows: [series(column, rows) for column in columns],
        row_name,
        range(len(keys)),
        id_column,
    )


def _names(frame: Frame, places: list[int]) -> list[str]:
    """A pivot leaves the name of its values above those of the columns."""
    labels = list(frame.data.columns)
    names = [
        [_text(part) for part in label if part != ""] if isinstance(label, tuple) else [_text(label)]
        for label in labels
    ]
    if len(groups := {tuple(name[:-1]) for name in names} - {()}) > 1:
        raise InputError(
            f"{frame} has several levels of columns. Keep one group of them, as with frame[{min(groups)[0]!r}]."
        )
    return ["".join(names[place][-1:]).strip(SPACES) for place in places]


def _levels(frame: Frame, names: list[str], roles: Sequence[str], reading: Reading) -> dict[int, str]:
    """Unnamed whole numbers mostly just count the rows. They say who only where nothing else could."""
    index = frame.data.index
    if index.names != [None]:
        levels = {level: f"level_{level}" if name is None else _text(name) for level, name in enumerate(index.names)}
        return {level: name for level, name in levels.items() if name not in names}
    only_weights = len(names) == 1 and (frame.was_series or names == [reading.weight] or rank(names[0], "weight") == 0)
    is_needed = roles == headers.MATRIX_ROLES or (roles == headers.VERTEX_ROLES and only_weights)
    is_telling = index.dtype.kind not in "iu" or is_needed or reading.id == "index"
    return {0: "index"} if is_telling and "index" not in names else {}


def _series(values: pandas.Series | pandas.Index) -> pl.Series:
    """Without PyArrow, which Polars would need for it."""
    missing, kind = np.asarray(values.isna()), values.dtype
    if kind.name == "category" and len(kind.categories):
        series = _series(kind.categories).gather(values.array.codes.clip(0))
    elif kind.kind in "iufb":
        plain = getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind))  # nullable and sparse types
        series = pl.Series(np.asarray(values.fillna(plain.type(0)) if missing.any() else values, plain).copy())
    else:
        cells = np.where(missing, "", np.asarray(values.astype(object))).tolist()
        try:
            series = pl.Series(cells if set(map(type, cells)) <= {str} else list(map(_text, cells)), dtype=pl.String)
        except (UnicodeError, TypeError):
            series = pl.Series(list(map(_text, cells)), dtype=pl.String)
    return series.scatter(np.flatnonzero(missing), None) if missing.any() else series


def _text(cell: object) -> str:
    return number_text(cell).encode(errors="replace").decode()
