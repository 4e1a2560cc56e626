"""A table with a row for each edge."""

from __future__ import annotations

import math

import numpy as np

from opuntia.errors import InputError
from opuntia.io.cells import identity
from opuntia.io.cells.table import Table, shown
from opuntia.io.column import Column
from opuntia.io.draft import Draft, other_lengths
from opuntia.io.options import Reading, option

_PROOFREAD_ROWS = 100_000  # a longer table was not typed by hand


def from_edge_table(table: Table, reading: Reading) -> Draft:
    roles = ("source", "target") if reading.length_from else ("source", "target", "length")
    found = {role: table.find(role, reading) for role in roles}
    columns = {role: column for role, column in found.items() if column is not None}
    if missing := [role for role in roles if role not in columns]:
        raise table.lacks(missing, other_lengths() if "length" in missing else "")
    if len(set(columns.values())) < len(columns):
        raise InputError(f"{table.label}: the {', '.join(roles)} must be different columns. {table.inventory}")
    ends = table.column(columns["source"]), table.column(columns["target"])
    first = min(columns["source"], columns["target"])
    table = table.without_total(first, lambda row: bool(ends[0][row] and ends[1][row]), reading)
    sources, targets = (table.ids(columns[role], role) for role in ("source", "target"))
    draft = Draft(table.label, *identity.number_ends(sources, targets))
    if "length" in columns:
        draft.take_lengths(table, columns["length"], reading)
    refuse_one_way(table, reading)
    if table.size <= _PROOFREAD_ROWS:
        _proofread_ids(draft, table, reading)
        _note_directions(draft, table, reading)
    return draft


def _proofread_ids(draft: Draft, table: Table, reading: Reading) -> None:
    """Ids stay as typed, so a slip of the hand makes a new vertex."""

    def first_row(place: int) -> int:
        return int(((draft.source == place) | (draft.target == place)).argmax())

    for place in np.flatnonzero(draft.ids.matches(r"^#(?:N/A|REF!|VALUE!|NAME\?)$"))[:1].tolist():
        reading.warn(f"{table.where(first_row(place))}: the id {shown(draft.ids[place])} is a spreadsheet's error.")
    like = Column([identity.loosely(text) for text in draft.ids]).first_rows()
    for place in np.flatnonzero(like != np.arange(len(like)))[:1].tolist():
        reading.warn(
            f"{table.where(first_row(place))}: {shown(draft.ids[place])} and {shown(draft.ids[like[place]])} in "
            f"{table.row_name(first_row(like[place]))} are different vertices. If they are one, spell them alike."
        )


def _note_directions(draft: Draft, table: Table, reading: Reading) -> None:
    """A table may list each edge once for either direction. Say so if the direction seems to matter."""
    if draft.length is None or reading.ignore_direction:
        return
    order = np.argsort(-draft.length, kind="stable")
    arcs = zip(draft.source[order].tolist(), draft.target[order].tolist(), strict=True)
    shortest = dict(zip(arcs, order.tolist(), strict=True))
    for (source, target), row in shortest.items():
        back = shortest.get((target, source))
        if back is not None and not math.isclose(draft.length[row], draft.length[back]):
            reading.note(
                f"{table.where(min(row, back))} and {table.row_name(max(row, back))} join the same vertices in "
                "opposite directions with different lengths. Edges are undirected, so the shorter counts both ways."
            )
            return


def refuse_one_way(table: Table, reading: Reading) -> None:
    """The rows of a table or a layer are undirected edges, unless a column says otherwise."""
    column = table.usual("oneway")
    if column is not None and not reading.ignore_direction:
        for row in table.column(column).matches("(?i)^(?:yes|y|true|t|ft|tf|-?1)$").nonzero()[0][:1]:
            raise InputError(
                f"{table.where(row, column)}: this edge is one-way, and Opuntia solves undirected networks. "
                f"To use every edge both ways, give {option('ignore-direction')}."
            )
