"""What a file of sites or centers says besides where they are: their names, and its other columns."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from opuntia.errors import InputError
from opuntia.io.cells import kept
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.options import Reading, key
from opuntia.model.location import Location
from opuntia.model.rows import Cells, Facility, Rows

_OF_A_PLAN = re.compile(
    "kind|center|status|id|edge|source|target|(exact_)?offset|clients|weight|farthest|(mean_)?distance|x|y"
    "|longest_without"
)
_NAMES = re.compile("(?!file|street|road|city|county|state|district|user).*(name|title)|nome|nombre|nom|naam")


def facilities(table: Table, places: Sequence[Location], reading: Reading) -> list[Location]:
    """`table` has a row for each place."""
    if is_own(table) and "plan" in _of_a_plan(table) and reading.subject != "sites":
        if len(set(table.column(table.names.index("plan")))) > 1:
            raise InputError(f"{table.label} holds the centers of several plans. Keep the rows of one.")
    table = kept.detached(_unquoted(table) if is_own(table) else table)
    reading = reading.limited_to(table.names)
    named, ids = _name_column(table, reading), next(iter(table.candidates("id", reading.id)), None)
    # Points may have ids of their own, which then do for names.
    has_own_ids = not is_own(table) and ids is not None and list(table.column(ids)) != [str(at[0]) for at in places]
    label = ids if named is None and has_own_ids else named
    names = [""] * table.size if label is None else table.column(label)
    ours = (
        _of_a_plan(table) if is_own(table) else {name for name in table.names if key(name) == "id" and not has_own_ids}
    )
    said = [i for i, name in enumerate(table.names) if name in ours or (i == named and key(name) == "name")]
    if reading.decimal and any(table.column(i).matches("[0-9][.,][0-9]").any() for i in range(len(table.names))):
        reading.use("decimal")  # it may yet be, for a capacity or a price
    status = [[cell.lower() for cell in table.column(column)] for column in table.candidates("status", "status")]
    rows = Rows(
        kept.columns_of(table, said),
        next(iter(status), None),
        (table, reading.decimal),
        None if ids is None else table.column(ids),
    )
    return [Facility.at(at, name or None, rows, row) for row, (at, name) in enumerate(zip(places, names, strict=True))]


def record_of(at: Location) -> dict[str, Any]:
    """The name and the columns, if it has any, for a saved solution."""
    own = {"name": at.name, "columns": at.columns} if isinstance(at, Facility) else {}
    return {key: value for key, value in own.items() if value}


def from_records(
    places: Sequence[Location], records: Sequence[Mapping[str, Any]], capacities: Sequence[float] = ()
) -> list[Location]:
    """The way back from `record_of`. What is not as that wrote it is passed over, since no answer rests on it."""
    found = list(places)
    for i, record in enumerate(records):
        name, columns = record.get("name"), record.get("columns")
        cells = {key: _cells(cell) for key, cell in columns.items()} if isinstance(columns, dict) else {}
        if isinstance(name, str) or cells or i < len(capacities):
            rows = Rows(cells, capacity=capacities[i] if i < len(capacities) else None)
            found[i] = Facility.at(places[i], name if isinstance(name, str) else None, rows, 0)
    return found


def _cells(cell: object) -> Cells:
    is_number = isinstance(cell, int | float) and abs(cell) < 1e300
    return np.array([cell], float) if is_number else [cell if isinstance(cell, str) else ""]


def is_own(table: Table) -> bool:
    """Whether Opuntia wrote it."""
    return {"center", "edge", "offset"} <= set(table.names)


def _of_a_plan(table: Table) -> set[str]:
    """The columns of Opuntia's own table that speak of the plan that it was written for. The user's come after them."""
    names = list(table.names)
    found = {name for i, name in enumerate(names) if _OF_A_PLAN.fullmatch(name) or table.column(i).blank().all()}
    found |= {"plan"} & set(names[: names.index("center")])
    found |= set() if "status" in names else {"cost"}  # that of a leeway
    last = {"y", "mean_distance", "cost"} & found  # before an address of Opuntia's own
    return found | {name for before, name in pairwise(names) if name == "address" and before in last}


def _name_column(table: Table, reading: Reading) -> int | None:
    if (column := table.find("name", reading) if reading.name else table.usual("name")) is not None:
        return column
    return next((column for column, name in enumerate(table.names) if _NAMES.fullmatch(key(name))), None)


def _unquoted(table: Table) -> Table:
    """Opuntia's own CSV puts an apostrophe before text that a spreadsheet would take for a formula."""
    quote = re.compile(r"^'(?='*\s*[=+\-@])")
    return replace(table, column=cache(lambda column: Column([quote.sub("", cell) for cell in table.column(column)])))
