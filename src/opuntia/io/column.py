"""A column of text, and the few operations on it that reading needs.

This one is a list, which spares a small file the import of Polars. `SeriesColumn` has the same operations with no
Python object for each row. Patterns keep to what Python's and Rust's regular expressions share.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from opuntia.model.ids import Ids

SPACES = " \t\r\n\x00\x0b\x0c\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


class Column(Sequence[str]):
    """Cells with no spaces around them. A blank cell is the empty string."""

    def __init__(self, cells: Any) -> None:
        self.cells = cells

    @classmethod
    def of(cls, cells: Iterable[str]) -> Column:
        return Column([cell.strip(SPACES) for cell in cells])

    def __len__(self) -> int:
        return len(self.cells)

    def __repr__(self) -> str:
        return f"Column({self[:5]}{'...' * (len(self) > 5)})"

    @overload
    def __getitem__(self, row: int | np.integer) -> str: ...
    @overload
    def __getitem__(self, row: slice) -> list[str]: ...
    def __getitem__(self, row: int | np.integer | slice) -> str | list[str]:
        return self._some(row) if isinstance(row, slice) else self.cells[int(row)]

    def _some(self, rows: slice) -> list[str]:
        return self.cells[rows]

    def __iter__(self) -> Iterator[str]:
        return iter(self.cells)

    def take(self, rows: NDArray[np.integer]) -> Column:
        return Column([self.cells[row] for row in rows.tolist()])

    def followed_by(self, other: Column) -> Column:
        return Column([*self, *other])

    def blank(self) -> NDArray[np.bool_]:
        return np.array([not cell for cell in self.cells], bool)

    def matches(self, pattern: str) -> NDArray[np.bool_]:
        search = re.compile(pattern).search
        return np.array([search(cell) is not None for cell in self.cells], bool)

    def replaced(self, pattern: str, text: str) -> Column:
        substitute = re.compile(pattern).sub
        return Column([substitute(text, cell) for cell in self.cells])

    def normalized(self, form: Literal["NFC", "NFKC"]) -> Column:
        return Column([unicodedata.normalize(form, cell) for cell in self.cells])

    def floats(self) -> NDArray[np.float64]:
        """The value of each plain, finite number, and NaN for any other cell."""
        values = np.array([float(cell) if PLAIN_NUMBER.fullmatch(cell) else math.nan for cell in self.cells], float)
        return np.where(np.isfinite(values), values, np.nan)

    def first_rows(self) -> NDArray[np.integer]:
        """For each row, the first row with the same text."""
        first: dict[str, int] = {}
        return np.array([first.setdefault(cell, row) for row, cell in enumerate(self.cells)], np.int64)

    def rows_of(self, texts: Column) -> NDArray[np.int64]:
        """The row of each of `texts` in this column of distinct cells, or -1."""
        rows = {cell: row for row, cell in enumerate(self.cells)}
        return np.array([rows.get(text, -1) for text in texts], np.int64)


class TextIds(Ids):
    """Ids as they were typed in a file."""

    def __init__(self, column: Column) -> None:
        super().__init__(column)

    def take(self, places: NDArray[np.integer]) -> list[str]:
        return list(self._values.take(places))

    def find(self, vertices: Iterable[object]) -> NDArray[np.int64]:
        """A whole number finds its text, as a frame's ids were often numbers. No id is blank."""
        texts = vertices if isinstance(vertices, Column) else Column(list(map(_spelt, vertices)))
        return super().find(texts) if isinstance(self._values.cells, list) else self._values.rows_of(texts)


def _spelt(vertex: object) -> str:
    return vertex if isinstance(vertex, str) else str(vertex) if isinstance(vertex, Integral) else ""


def text_of(ids: Ids) -> Column:
    """Ids of whatever type, as a file would spell them."""
    return ids._values if isinstance(ids, TextIds) else Column([str(vertex) for vertex in ids])


class Names(Sequence[str | None]):
    """Display names, None where a cell is blank."""

    def __init__(self, column: Column) -> None:
        self.column = column

    def __len__(self) -> int:
        return len(self.column)

    def __iter__(self) -> Iterator[str | None]:
        return (name or None for name in self.column)

    @overload
    def __getitem__(self, place: int) -> str | None: ...
    @overload
    def __getitem__(self, place: slice) -> list[str | None]: ...
    def __getitem__(self, place: int | slice) -> str | list[str | None] | None:
        if isinstance(place, slice):
            return [name or None for name in self.column[place]]
        return self.column[place] or None


def number_text(value: object) -> str:
    """A stored number as an id would be typed: 7, not 7.0. NaN is blank."""
    if isinstance(value, float) and math.isnan(value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() and abs(value) < 1e18 else str(value)
