"""Keeping the user's table of clients, so that the assignments can have a row for each of its rows."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.io.cells import kept
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.model.rows import NO_POINT, ClientRows


def client_rows(
    table: Table,
    ids: Column,
    weight: NDArray[np.float64] | None,
    names: Column | None,
    reason: NDArray[np.integer] | int,
    said: Collection[str] = (),
    xy: NDArray[np.float64] | None = None,
) -> ClientRows:
    """The columns that are `said` are already in the network under those very names."""
    columns = kept.columns_of(table, [column for column, name in enumerate(table.names) if name in said])
    weight = np.ones(table.size) if weight is None else weight
    return ClientRows(ids, weight, names, columns, np.broadcast_to(np.int8(reason), table.size), xy)


def with_nowhere(rows: ClientRows, table: Table, nowhere: Table, weight: NDArray[np.float64]) -> ClientRows:
    """The `rows` of a layer's `table`, and then its features that have no point."""
    assert rows.xy is not None
    size, blanks = table.size + nowhere.size, [""] * nowhere.size
    both = replace(table, size=size, column=lambda column: table.column(column).followed_by(nowhere.column(column)))
    names = None if rows.names is None else Column([*rows.names, *blanks])
    reason, xy = np.append(rows.reason, [NO_POINT] * nowhere.size), np.vstack([rows.xy, [[np.nan] * 2] * nowhere.size])
    return client_rows(both, Column([*rows.ids, *blanks]), np.append(rows.weight, weight), names, reason, xy=xy)
