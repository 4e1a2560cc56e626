"""Which cells name the same vertex. Ids stay as typed, but an accent is the same however Unicode stores it."""

from __future__ import annotations

import unicodedata

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import some_of
from opuntia.errors import InputError
from opuntia.io.cells.table import Table, shown
from opuntia.io.column import Column
from opuntia.io.options import Reading

_NOT_ASCII = r"[^\x00-\x7f]"


def number(cells: Column) -> tuple[Column, NDArray[np.int32]]:
    """The distinct ids in order of first appearance, and the place of each cell among them."""
    ids, places = _distinct(cells, cells)
    if ids.matches(_NOT_ASCII).any():
        ids, merged = _distinct(ids, _canonical(ids))
        places = merged[places]
    return ids, places


def number_ends(sources: Column, targets: Column) -> tuple[Column, NDArray[np.int32], NDArray[np.int32]]:
    row_by_row = np.arange(2 * len(sources), dtype=np.uint32).reshape(2, -1).T.ravel()
    ids, places = number(sources.followed_by(targets).take(row_by_row))
    return ids, places[0::2], places[1::2]


def find(ids: Column, cells: Column) -> NDArray[np.int64]:
    """The place of each cell among `ids`, or -1."""
    places = ids.rows_of(cells)
    unknown = np.flatnonzero(places < 0)
    if len(unknown) and (ids.matches(_NOT_ASCII).any() or cells.take(unknown).matches(_NOT_ASCII).any()):
        places[unknown] = _canonical(ids).rows_of(_canonical(cells.take(unknown)))
    return places


def declared(ids: Column, table: Table, column: int, role: str) -> NDArray[np.int64]:
    """The places of the ends of edges, in a format that lists its vertices."""
    cells = table.ids(column, role)
    places = find(ids, cells)
    for row in np.flatnonzero(places < 0)[:1]:
        raise InputError(
            f"{table.where(row)}: the {role} {shown(cells[row])} is not among the file's vertices. "
            "Correct the id, or add that vertex."
        )
    return places


def column_of(ids: Column, table: Table, reading: Reading) -> int | None:
    """The only one whose words are all `ids`. Numbers could be so by chance, and a header that is an id is data."""
    found = [
        column
        for column, name in enumerate(table.names if table.size else ())
        if np.isnan(table.column(column).floats()).all()
        and (find(ids, table.column(column)) >= 0).all()
        and find(ids, Column([name]))[0] < 0
    ]
    if len(found) != 1:
        return None
    if len(table.names) > 1:
        reading.note(f"The ids of {table.label} are those in {table.names[found[0]]!r}.")
    return found[0]


def refuse_repeats(table: Table, column: int, places: NDArray[np.integer]) -> None:
    """`places` has the vertex that each row of `table` describes."""
    if np.bincount(places).max(initial=0) > 1:
        first = np.full(places.max() + 1, len(places))
        np.minimum.at(first, places, np.arange(len(places)))
        row = int(np.flatnonzero(first[places] != np.arange(len(places)))[0])
        raise InputError(
            f"{table.where(row, column)}: the id {shown(table.column(column)[row])} is repeated from "
            f"{table.row_name(int(first[places[row]]))}. List each vertex once."
        )


def loosely(text: str) -> str:
    """The same for ids that differ only in case, spaces, the width of letters, or a closing "." or ".0"."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".0").removesuffix(".")


def first_lookalike(ids: Column) -> tuple[int, int] | None:
    """The place of the first id that is loosely an earlier one, and the place of that one."""
    like = Column([loosely(text) for text in ids]).first_rows()
    later = np.flatnonzero(like != np.arange(len(like)))
    return (int(later[0]), int(like[later[0]])) if len(later) else None


def some(ids: Column, places: NDArray[np.integer]) -> str:
    """The first few of the ids at `places`, for a message."""
    return some_of(list(ids.take(places[:5])), len(places))


def _canonical(cells: Column) -> Column:
    return cells.normalized("NFC").replaced("[\xa0\u202f]", " ")


def _distinct(cells: Column, keys: Column) -> tuple[Column, NDArray[np.int32]]:
    first = keys.first_rows()
    is_first = first == np.arange(len(first), dtype=first.dtype)
    return cells.take(np.flatnonzero(is_first)), (np.cumsum(is_first, dtype=np.int32) - 1)[first]
