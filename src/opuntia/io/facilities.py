"""What a file of sites or centers says besides where they are: their names, and its other columns."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from opuntia.errors import InputError
from opuntia.io.cells import kept
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.options import Reading, key
from opuntia.model.location import Location
from opuntia.model.rows import Cells, Facility, Rows

# What Opuntia's own tables say of the plan that they were written for.
_OF_A_PLAN = re.compile(
    "kind|center|status|id|edge|source|target|(exact_)?offset|clients|weight|farthest|(mean_)?distance|x|y|address"
    "|longest_without|plan"
)
_NAMES = re.compile("(?!file|street|road|city|county|state|district|user).*(name|title)|nome|nombre|nom|naam")


def facilities(table: Table, places: Sequence[Location], reading: Reading) -> list[Location]:
    """`table` has a row for each place."""
    if (
        is_own(table)
        and "plan" in table.names
        and reading.subject != "sites"
        and len(set(table.column(table.names.index("plan")))) > 1
    ):
        raise InputError(f"{table.label} holds the centers of several plans. Keep the rows of one.")
    table = kept.detached(_unquoted(table) if is_own(table) else table)
    reading = reading.limited_to(table.names)
    named, ids = _name_column(table, reading), next(iter(table.candidates("id", reading.id)), None)
    # Points may have ids of their own, which then do for names.
    has_own_ids = not is_own(table) and ids is not None and list(table.column(ids)) != [str(at[0]) for at in places]
    label = ids if named is None and has_own_ids else named
    names = [""] * table.size if label is None else table.column(label)
    said = [
        column
        for column, name in enumerate(table.names)
        if (column == named and key(name) == "name")
        or (key(name) == "id" and not has_own_ids)
        or (
            is_own(table)
            and (
                _OF_A_PLAN.fullmatch(name)
                or (name == "cost" and "status" not in table.names)
                or table.column(column).blank().all()
            )
        )
    ]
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


def _name_column(table: Table, reading: Reading) -> int | None:
    if (column := table.find("name", reading) if reading.name else table.usual("name")) is not None:
        return column
    return next((column for column, name in enumerate(table.names) if _NAMES.fullmatch(key(name))), None)


def _unquoted(table: Table) -> Table:
    """Opuntia's own CSV puts an apostrophe before text that a spreadsheet would take for a formula."""
    quote = re.compile(r"^'(?='*\s*[=+\-@])")
    return replace(table, column=cache(lambda column: Column([quote.sub("", cell) for cell in table.column(column)])))
