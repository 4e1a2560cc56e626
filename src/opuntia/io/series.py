"""The operations of `Column` on a Polars series, for large tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from opuntia.io.column import SPACES, Column


class SeriesColumn(Column):
    cells: pl.Series

    @classmethod
    def trimmed(cls, series: pl.Series) -> Column:
        return cls(series.fill_null("").str.strip_chars(SPACES))

    def _some(self, rows: slice) -> list[str]:
        return self.cells[rows].to_list()

    def __iter__(self) -> Iterator[str]:
        return iter(self.cells.to_list())

    def take(self, rows: NDArray[np.integer]) -> Column:
        return SeriesColumn(self.cells.gather(rows))

    def followed_by(self, other: Column) -> Column:
        return SeriesColumn(pl.concat([self.cells, _series(other)], rechunk=True))

    def blank(self) -> NDArray[np.bool_]:
        return (self.cells == "").to_numpy()

    def matches(self, pattern: str) -> NDArray[np.bool_]:
        return self.cells.str.contains(pattern).to_numpy()

    def replaced(self, pattern: str, text: str) -> Column:
        return SeriesColumn(self.cells.str.replace_all(pattern, text))

    def normalized(self, form: Literal["NFC", "NFKC"]) -> Column:
        return SeriesColumn(self.cells.str.normalize(form))

    def floats(self) -> NDArray[np.float64]:
        values = self.cells.cast(pl.Float64, strict=False).to_numpy()
        return np.where(np.isfinite(values), values, np.nan)

    def first_rows(self) -> NDArray[np.integer]:
        """By one sort of hashes with the row in their low bits, which takes a third of the time of Polars' grouping."""
        bits = np.uint64(len(self).bit_length())
        keys = self.cells.hash().to_numpy() << bits
        keys |= np.arange(len(self), dtype=np.uint64)
        keys.sort()
        rows = (keys & ((np.uint64(1) << bits) - np.uint64(1))).astype(np.uint32)
        keys >>= bits
        opens = np.ones(len(self), bool)
        opens[1:] = keys[1:] != keys[:-1]
        first = np.empty(len(self), np.uint32)
        first[rows] = rows[opens][np.cumsum(opens, dtype=np.int32) - 1]
        clashes = np.flatnonzero((self.cells.gather(first) != self.cells).to_numpy())
        first[clashes] = clashes[Column(self.cells.gather(clashes).to_list()).first_rows()]
        return first

    def rows_of(self, texts: Column) -> NDArray[np.int64]:
        if len(texts) < 1000:
            rows = np.flatnonzero(self.cells.is_in(_series(texts).implode()).to_numpy())
            return np.append(rows, -1)[Column(list(self.take(rows))).rows_of(texts)]
        first = self.followed_by(texts).first_rows()[len(self) :].astype(np.int64)
        return np.where(first < len(self), first, -1)


def _series(column: Column) -> pl.Series:
    if isinstance(column, SeriesColumn):
        return column.cells
    return pl.Series([cell.encode(errors="replace").decode() for cell in column], dtype=pl.String)
