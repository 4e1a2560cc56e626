"""Directions as people write them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import numerals
from opuntia.io.cells.table import Table, shown
from opuntia.io.options import Reading, key, option

Ways = NDArray[np.int8]
BOTH, ALONG, AGAINST, CLOSED = range(4)  # bit 1 closes the way back, and bit 2 the way from source to target

_TRUTHS = {**dict.fromkeys(("yes", "y", "true", "1"), ALONG), **dict.fromkeys(("no", "n", "false", "0"), BOTH)}
_CODES = {"b": BOTH, "ft": ALONG, "tf": AGAINST}
_OTHERS = {"": BOTH, "both": BOTH, "alternating": BOTH, "-1": AGAINST, "reverse": AGAINST}
_OSM2PGROUTING = {"unknown": BOTH, "reversed": AGAINST, "reversible": CLOSED}


class Directions(NamedTuple):
    """Each row's way. Codes such as FT speak of the line `as_drawn`."""

    way: Ways
    as_drawn: bool


def is_marked(table: Table) -> NDArray[np.bool_]:
    column = table.usual("oneway")
    return np.zeros(table.size, bool) if column is None else table.column(column).matches("(?i)^(?:yes|true|-?1)$")


@amended
def marked_directions(table: Table, is_layer: bool, reading: Reading) -> Directions:
    """From a column named oneway."""
    column = table.usual("oneway")
    reading.use(*["ignore_direction"] * (column is not None))
    if column is None or reading.ignore_direction:
        return Directions(np.zeros(table.size, np.int8), False)
    cells = table.column(column)
    first = cells.first_rows()
    rows = np.flatnonzero(first == np.arange(table.size))
    words = [cell.lower().removesuffix(".0") for cell in cells.take(rows)]
    meanings, seen = _TRUTHS | _CODES | _OTHERS | _OSM2PGROUTING, set(words)
    if table.names[column].lower() == "one_way" and seen & {"2", "3"}:
        meanings |= {"2": BOTH, "3": CLOSED}
        tell = reading.note if {"gid", "osm_id", "tag_id"} & set(table.names) else reading.warn
        tell(
            f"{table.label}: one_way was taken to hold osm2pgrouting's codes: 2 is two-way, and 3 changes by the hour."
        )
    if seen & {"ft", "tf"}:
        meanings["n"] = CLOSED  # as ArcGIS has it
    if seen & {"f", "t"}:
        meanings |= _letters(table, column, seen, is_layer, reading)
    way = np.zeros(table.size, np.int8)
    for row, word in zip(rows.tolist(), words, strict=True):
        if word not in meanings:
            raise InputError(
                f"{table.where(row, column)}: {shown(cells[row])} is no direction that Opuntia knows. Write yes, no, "
                f"or -1 for one-way against the line; or use every edge both ways with {option('ignore-direction')}."
            )
        way[row] = meanings[word]
    return Directions(way[first], bool(seen & _CODES.keys()) or meanings.get("f") == ALONG)


def _letters(table: Table, column: int, seen: set[str], is_layer: bool, reading: Reading) -> dict[str, int]:
    where = f"{table.label}, {table.noun} {table.names[column]!r}"
    coded, plain = bool(seen & _CODES.keys()), bool(seen & _TRUTHS.keys())
    if coded and plain:
        raise InputError(
            f"{where}: F and T could mean false and true, or from and to, as its other values are of both kinds. "
            "Write yes, no, or -1 for one-way against the line."
        )
    is_geofabrik = coded or (is_layer and not plain)
    meaning = "Geofabrik's: F is one-way along the line, and T against it" if is_geofabrik else "false and true"
    if coded or plain:
        reading.note(f"{where}: by its other values, F and T were taken as {meaning}.")
    else:
        reading.warn(
            f"{where}: F and T were taken as {meaning}. If that is wrong, write yes, no and -1 in their place."
        )
    return {"f": ALONG, "t": AGAINST} if is_geofabrik else {"f": BOTH, "t": ALONG}


@amended
def reverse_of(table: Table, name: str, reading: Reading) -> int | None:
    """pgRouting's column for the way back, such as reverse_cost beside cost."""
    names = [key(other) for other in table.names]
    return names.index(wanted) if (wanted := "reverse" + key(name)) in names else None


def costed_directions(table: Table, length: int | None, reading: Reading) -> tuple[Ways, NDArray[np.float64] | None]:
    """The ways that pgRouting's negative costs leave open; and the costs back, if `length` is the column of costs."""
    way = np.zeros(table.size, np.int8)
    costs = [column for column, name in enumerate(table.names) if key(name) == "cost" or column == length]
    costs = [column for column in costs if reverse_of(table, table.names[column], reading) is not None]
    if not costs:
        return way, None
    onward = length if length is not None and length in costs else costs[0]
    back = reverse_of(table, table.names[onward], reading) or 0
    there, home = (numerals.amounts(table, column, "cost", reading, signed=True) for column in (onward, back))
    way += ALONG * (home < 0) + AGAINST * (there < 0)
    if onward != length:
        reading.note(
            f"{table.label}: {table.names[onward]!r} and {table.names[back]!r} only say which ways are open. "
            f"To use them as the lengths, give {option('length', table.names[onward])}."
        )
    return way, np.abs(home) if onward == length else None
