"""A table with a row for each edge."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.cells import identity
from opuntia.io.cells.directions import marked_directions
from opuntia.io.cells.table import Table, shown
from opuntia.io.draft import Draft, other_lengths
from opuntia.io.options import Reading, key
from opuntia.io.roads.columns import describe_edges, tagged

_PROOFREAD_ROWS = 100_000  # a longer table was not typed by hand
_AS_MATRIX = "If this is a matrix of trips from clients to sites, give --matrix (read_matrix in Python)."


def from_edge_table(table: Table, reading: Reading) -> Draft:
    roles = ("source", "target") if reading.length_from else ("source", "target", "length")
    found = {role: table.find(role, reading) for role in roles}
    columns = {role: column for role, column in found.items() if column is not None}
    if missing := [role for role in roles if role not in columns]:
        raise table.lacks(missing, other_lengths() * ("length" in missing) + f" {_AS_MATRIX}" * (len(table.names) > 2))
    if len(set(columns.values())) < len(columns):
        raise InputError(f"{table.label}: the {', '.join(roles)} must be different columns. {table.inventory}")
    ends = table.column(columns["source"]), table.column(columns["target"])
    first = min(columns["source"], columns["target"])
    table = table.without_total(first, lambda row: bool(ends[0][row] and ends[1][row]), reading)
    sources, targets = (table.ids(columns[role], role) for role in ("source", "target"))
    draft = Draft(table.label, *identity.number_ends(sources, targets))
    is_matrix = looks_like_a_matrix(draft.source, draft.target, [table.names[columns[role]] for role in roles[:2]])
    try:
        if "length" in columns:
            draft.take_lengths(table, columns["length"], reading)
    except InputError as error:
        raise InputError(f"{error} {_AS_MATRIX}" if is_matrix else str(error)) from None
    if is_matrix:
        warn_of_a_matrix(table.label, reading)
    draft.take_ways(table, columns.get("length"), marked_directions(table, False, reading).way, reading)
    describe_edges(draft, table, tagged(table, reading), reading)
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
    if pair := identity.first_lookalike(draft.ids):
        place, like = pair
        reading.warn(
            f"{table.where(first_row(place))}: {shown(draft.ids[place])} and {shown(draft.ids[like])} in "
            f"{table.row_name(first_row(like))} are different vertices. If they are one, spell them alike."
        )


def _note_directions(draft: Draft, table: Table, reading: Reading) -> None:
    """A table may list each edge once for either direction. Say so if the direction seems to matter."""
    if draft.length is None or reading.ignore_direction or draft.back is not None or np.any(draft.way):
        return
    order = np.argsort(-draft.length, kind="stable")
    arcs = zip(draft.source[order].tolist(), draft.target[order].tolist(), strict=True)
    shortest = dict(zip(arcs, order.tolist(), strict=True))
    for (source, target), row in shortest.items():
        back = shortest.get((target, source))
        if back is not None and not math.isclose(draft.length[row], draft.length[back]):
            reading.note(
                f"{table.where(min(row, back))} and {table.row_name(max(row, back))} join the same vertices in "
                "opposite directions with different lengths. The shorter counts both ways, unless a column named "
                "oneway says yes."
            )
            return


def looks_like_a_matrix(source: NDArray[np.integer], target: NDArray[np.integer], names: Sequence[str] = ()) -> bool:
    """Most pairs of two sets are listed; or the columns are named as a routing engine does, and no id is in both."""
    size = max(source.max(initial=0), target.max(initial=0)) + 1
    is_source, is_target = (np.bincount(ends, minlength=size) > 0 for ends in (source, target))
    sources, targets, apart = int(is_source.sum()), int(is_target.sum()), not (is_source & is_target).any()
    is_named = bool(names) and all(re.match("orig|dest|inputid|fromid|toid|targetid", key(name)) for name in names)
    is_full = len(source) >= 0.8 * sources * targets and (apart or (source == target).any())
    return min(sources, targets) > 1 and ((is_named and (apart or is_full)) or (is_full and sources * targets >= 9))


def warn_of_a_matrix(label: str, reading: Reading) -> None:
    reading.warn(f"{label} was read as a network, in which trips chain and every id is a client. {_AS_MATRIX}")
