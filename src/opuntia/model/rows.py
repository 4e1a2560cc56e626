"""The user's own rows, which ride along so that the answer can be given in their terms. No solver reads them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.model.location import Location

Cells = Sequence[str] | NDArray[np.float64]  # text, or numbers with NaN for a blank

# Why a row of clients may be no client of the network.
REASONS = ("outside the largest piece", "too far from the network", "outside the area", "no point", "not in the matrix")
CUT_OFF, TOO_FAR, OUTSIDE, NO_POINT, NO_TRIPS = range(len(REASONS))


class ClientRows(NamedTuple):
    """A table of clients. Where a row's id is not among the network's, its `reason` counts."""

    ids: Sequence[str]
    weight: NDArray[np.float64]
    names: Sequence[str] | None
    columns: Mapping[str, Cells]
    reason: NDArray[np.int8]
    xy: NDArray[np.float64] | None = None


class Rows(NamedTuple):
    """A table of facilities. `source` is the reader's own, for a column that a question names later."""

    columns: Mapping[str, Cells]
    status: Sequence[str] | None = None
    source: Any = None
    ids: Sequence[str] | None = None  # by which the same table would name the sites of a matrix
    capacity: float | None = None  # that a center of a saved solution had


class Facility(Location):
    """A `Location` that came from a file or a frame, with its `name` and its row. It equals the bare place."""

    name: str | None = None
    rows = Rows({})
    row = 0

    @classmethod
    def at(cls, place: Location, name: str | None, rows: Rows, row: int) -> Facility:
        facility = tuple.__new__(cls, place)
        facility.name, facility.rows, facility.row = name, rows, row
        return facility

    @property
    def columns(self) -> dict[str, str | float | None]:
        """The other cells of its row. A blank is None."""
        return {name: plain_cell(cells[self.row]) for name, cells in self.rows.columns.items()}


def status_of(place: object) -> str:
    """What its column `status` says, in lower case, if it has one."""
    return place.rows.status[place.row] if isinstance(place, Facility) and place.rows.status else ""


def plain_cell(cell: str | float) -> str | float | None:
    if isinstance(cell, str):
        return cell or None
    return None if cell != cell else int(cell) if cell % 1 == 0 and abs(cell) < 1e15 else float(cell)
