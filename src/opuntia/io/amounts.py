"""Capacities and prices from a column of the facilities' own files."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import cast

import numpy as np

from opuntia.base.wording import some_of
from opuntia.errors import InputError
from opuntia.io.cells import numerals
from opuntia.io.cells.table import Table, listed
from opuntia.io.column import PLAIN_NUMBER
from opuntia.io.options import Reading, key, option
from opuntia.model.location import Location
from opuntia.model.rows import Facility


def amounts_of(given: object, role: str, places: Sequence[Location]) -> tuple[list[float], float | None]:
    """The "capacity" or the "price" of each place, and the number for any other.

    `given` has names of columns and perhaps a number, as "beds", "beds,300" or ("beds", 300). A place whose file has
    none of the columns takes what another file gives for it, or what it was saved with, or else the number.
    """
    files = [list(rows) for _, rows in groupby(places, lambda at: id(at.rows) if isinstance(at, Facility) else None)]
    tables = [_table(file) for file in files]
    names, rest = _parts(given, role, [table for table in tables if table])
    found = [_column(file, table, names, role) for file, table in zip(files, tables, strict=True)]
    known = {
        at: one for file, some in zip(files, found, strict=True) for at, one in zip(file, some or (), strict=False)
    }
    is_unknown = rest is not None and not any(some is not None for some in found)
    amounts: list[float] = []
    for file, table, own in zip(files, tables, found, strict=True):
        for row, at in enumerate(file):
            amount = own[row] if own else known.get(at, _saved(at, role, names, rest))
            if amount is None or (is_unknown and table is not None):
                raise _lack(at, table, row, names, role, bool(known))
            amounts.append(amount)
    return amounts, rest


def _table(file: Sequence[Location]) -> Table | None:
    if not isinstance(first := file[0], Facility) or first.rows.source is None:
        return None
    return first.rows.source[0].only(np.array([at.row for at in file if isinstance(at, Facility)]))


def _parts(given: object, role: str, tables: Sequence[Table]) -> tuple[list[str], float | None]:
    if isinstance(given, str):
        is_whole = any(given in table.names for table in tables)
        words = [given] if is_whole else [word.strip() for word in given.split(",")]
        if len(words) == 1 and PLAIN_NUMBER.fullmatch(given) and not is_whole:
            raise InputError(f"{role} is {given!r}, which is text and names no column. Give it as a number.")
        given = [float(word) if PLAIN_NUMBER.fullmatch(word) and not is_whole else word for word in words]
    assert isinstance(given, list | tuple)
    names, numbers = ([one for one in given if isinstance(one, str) == is_name] for is_name in (True, False))
    if (
        not names
        or len(numbers) > 1
        or not all(isinstance(one, int | float | np.number) and one >= 0 for one in numbers)
    ):
        raise InputError(
            f"The {role} is given as {some_of(list(given))}. Give a number, a column, or a column and one number that "
            "is 0 or more for the files without it, as in beds,300."
        )
    return names, float(numbers[0]) if numbers else None


def _column(file: Sequence[Location], table: Table | None, names: Sequence[str], role: str) -> list[float] | None:
    if table is None or not (columns := [column for name in names for column in table.candidates(role, name)]):
        return None
    reading = Reading(decimal=cast(Facility, file[0]).rows.source[1])
    values = np.full(table.size, np.inf)
    rows = np.flatnonzero(
        ~(table.column(columns[0]).matches("(?i)^(?:inf|infinity|∞|unlimited)$") & (role == "capacity"))
    )
    values[rows] = numerals.amounts(table.only(rows), columns[0], role, reading)
    reading.raise_warnings(every_note=True)
    return values.tolist()


def _saved(at: Location, role: str, names: Sequence[str], otherwise: float | None) -> float | None:
    """A center of a saved solution has its columns as plain values."""
    if not isinstance(at, Facility) or at.rows.source is not None:
        return otherwise
    cells = [cell for name in names for own, cell in at.columns.items() if key(own) == key(name)]
    cells += [at.rows.capacity] * (role == "capacity")
    return next((float(cell) for cell in cells if isinstance(cell, int | float) and cell >= 0), otherwise)


def _lack(at: Location, table: Table | None, row: int, names: Sequence[str], role: str, others: bool) -> InputError:
    if table is None:
        lack = f"{at.vertex if at.vertex is not None else at!r} comes from no table, so it has no column {names[0]!r}."
    else:
        lack = f"{table.label} has no column {listed(names)}. {table.inventory}"
        lack += f" Nor does another file give a {role} for its {table.row_name(row)}." * others
    both = f" For a column in one file and a number in the other, give both, as in {names[0]},300." * others
    return InputError(f"{lack} Give a column or a number as {option(role, role.upper())}.{both}")
