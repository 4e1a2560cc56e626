"""A table with a row for each vertex: its weight, name and coordinates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.cells import headers, identity, numerals
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.table import Table, shown
from opuntia.io.client_rows import client_rows
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.options import Reading, option
from opuntia.model.geography import Geography
from opuntia.model.rows import CUT_OFF


def add_vertex_table(draft: Draft, table: Table, reading: Reading, points: Geography | None = None) -> None:
    """Weigh, name and place the vertices of `draft`. Ids that it lacks become lone vertices, after its own."""
    column = table.find("id", reading)
    if column is None and (column := identity.column_of(draft.ids, table, reading)) is None:
        raise table.lacks(["id"])
    if points is None:
        cells = table.column(column)
        table = table.without_total(column, lambda row: identity.find(draft.ids, Column([cells[row]]))[0] >= 0, reading)
    known = len(draft.ids)
    places = _place_rows(draft, table, column)
    weights, names = weights_of(table, reading), names_of(table, column, reading)
    if weights is None and not reading.unweighted:
        # A table may be there for its names or coordinates alone. If it has neither, its weights went unrecognised.
        if points is None and names is None and axes_of(table, reading) is None:
            raise table.lacks(["weight"], f" To let every listed vertex weigh 1, give {option('unweighted')}.")
        warn_no_weights(table, reading)
    rows = np.full(len(draft.ids), -1)
    rows[places] = np.arange(table.size)
    draft.weight = np.append(np.ones(table.size) if weights is None else weights, 0.0)[rows]
    if names is not None:
        draft.names = names.followed_by(Column([""])).take(rows % (table.size + 1))
    elif draft.names is not None:
        draft.names = draft.names.followed_by(Column([""] * (len(rows) - known)))
    roles = {"id": column, "weight": table.find("weight", reading)}
    roles |= zip("xy", axes_of(table, reading) or (), strict=False) if draft.geography is None and not points else ()
    said = [role for role, place in roles.items() if place is not None and table.names[place] == role]
    draft.rows = client_rows(table, draft.ids.take(places), weights, names, CUT_OFF, said)
    draft.geography = _geography(draft.geography, points or coordinates_of(table, reading), rows)
    if len(missing := np.flatnonzero(rows < 0)):
        reading.warn(f"Vertices that are missing from {table.label} weigh 0: {identity.some(draft.ids, missing)}.")
    if len(lone := np.arange(known, len(rows))):
        reading.warn(f"Ids in {table.label} that are in no edge are lone vertices: {identity.some(draft.ids, lone)}.")


def weights_of(table: Table, reading: Reading) -> NDArray[np.float64] | None:
    column = table.find("weight", reading)
    return None if column is None else numerals.people(table, column, reading)


def names_of(table: Table, id_column: int | None, reading: Reading) -> Column | None:
    column = table.find("name", reading) if reading.name else table.usual("name")
    return None if column is None or column == id_column else table.column(column)


def warn_no_weights(table: Table, reading: Reading) -> None:
    reading.warn(
        f"{table.label} has no weight {table.noun}, so everything in it weighs 1. {table.inventory} "
        f"Name one with {option('weight', 'COLUMN')}, or confirm with {option('unweighted')}."
    )


def _refuse_other_id(draft: Draft, table: Table, column: int) -> None:
    """No id is a vertex. Refuse if they are only spelt otherwise, or are labels, or stand in another column."""
    spellings = {identity.loosely(text).lstrip("0"): text for text in draft.ids[:100_000]}
    for row, text in enumerate(table.column(column)[:100]):
        if (like := spellings.get(identity.loosely(text).lstrip("0"))) is not None:
            raise InputError(
                f"{table.where(row, column)}: no id of this table is a vertex. The network has {shown(like)} where "
                f"this has {shown(text)}, and ids count as typed. Spell them alike."
            )
    if draft.names is not None and not set(draft.names).isdisjoint(table.column(column)):
        raise InputError(
            f"{table.label}: {table.names[column]!r} has the labels of the vertices, not their ids. "
            f"To know them by label, give {option('label-ids')}."
        )
    for other, name in enumerate(table.names):
        if headers.rank(name, "id") is not None and (identity.find(draft.ids, table.column(other)) >= 0).any():
            raise InputError(
                f"{table.label}: the edges use none of the ids in {table.names[column]!r}, but those in {name!r}. "
                f"Name that {table.noun} with {option('id', 'COLUMN')}."
            )


def _place_rows(draft: Draft, table: Table, column: int) -> NDArray[np.int64]:
    cells = table.ids(column, "id")
    places = identity.find(draft.ids, cells)
    if (places < 0).all():
        _refuse_other_id(draft, table, column)
    if len(new := np.flatnonzero(places < 0)):
        lone, lone_places = identity.number(cells.take(new))
        places[new] = len(draft.ids) + lone_places
        draft.ids = draft.ids.followed_by(lone)
    identity.refuse_repeats(table, column, places)
    return places


def _geography(own: Geography | None, points: Geography | None, rows: NDArray[np.int64]) -> Geography | None:
    """The table's points replace the network's own, unless those are the ends of drawn lines."""
    if points is not None and (own is None or own.points is None):
        xy = np.vstack([points.xy, [np.nan, np.nan]])[rows]
        if own is not None and own.lonlat == points.lonlat:
            unplaced = np.flatnonzero(np.isnan(xy[: len(own.xy), 0]))
            xy[unplaced] = own.xy[unplaced]
        return replace(points, xy=xy)
    return own and replace(own, xy=np.pad(own.xy, ((0, len(rows) - len(own.xy)), (0, 0)), constant_values=np.nan))
