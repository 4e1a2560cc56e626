"""Named columns of text. Every format is turned into these, so that all share one set of checks and messages."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells import headers
from opuntia.io.column import SPACES, Column
from opuntia.io.options import Reading, key, option

TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)


class Numeral(str):
    """The text of a cell that holds a number, and so has no decimal mark to be guessed."""


@dataclass(frozen=True)
class Table:
    """`row_name` gives "row 7" or "feature 3" for a place from 0.

    `typed` gives the values of those cells of a column that the file stores as numbers, NaN for the others.
    `decimal` is the mark that the format or the delimiter suggests. Where `point_is_sure`, 1.234 needs no second look.
    `stack` is a quick way to the text or the values of many columns, one below the other.
    `index` has the columns that were the index of a frame, and `id_column` holds the ids whatever its name.
    """

    label: str
    names: Sequence[str]
    size: int
    column: Callable[[int], Column]
    row_name: Callable[[int], str]
    typed: Callable[[int], NDArray[np.float64] | None] = field(default=lambda column: None)
    decimal: str = "."
    point_is_sure: bool = True
    noun: str = "column"
    header_name: str | None = None
    stack: Callable[[Sequence[int]], tuple[Callable[[], Column], NDArray[np.float64] | None]] | None = None
    index: Sequence[int] = ()
    id_column: int | None = None

    def __post_init__(self) -> None:
        if len(self.names) > limits.COLUMNS:
            raise InputError(f"{self.label} has more than {limits.COLUMNS:,} {self.noun}s, which is the limit.")

    def where(self, row: int | np.integer, column: int | None = None) -> str:
        place = f"{self.label}, {self.row_name(int(row))}"
        return place if column is None or self.names == [""] else f"{place}, {self.noun} {self.names[column]!r}"

    def find(self, role: str, reading: Reading) -> int | None:
        """The column that plays `role`, if any. One that the user named must be there."""
        given = getattr(reading, role, None)
        found = self.candidates(role, given)
        if len(found) > 1:
            names = [self.names[place] for place in found]
            remedy = "Rename one." if len(set(names)) == 1 else f"Choose one with {option(role, 'COLUMN')}."
            raise InputError(f"{self._header}: the {self.noun}s {listed(names)} could each be the {role}. {remedy}")
        if given is not None and not found:
            raise InputError(
                f"{self._header}: there is no {self.noun} {given!r}. {self.inventory} "
                f"Name one of them with {option(role, 'COLUMN')}."
            )
        if found:
            reading.use(role)
        return found[0] if found else None

    def candidates(self, role: str, given: str | None = None) -> list[int]:
        if role == "id" and given is None and self.id_column is not None:
            return [self.id_column]
        found = headers.candidates(self.names, role, given)
        return found or [0] * (role == "id" and given is None and self._has_ids_as_index())

    def _has_ids_as_index(self) -> bool:
        """Unless it only counts the rows, or the rows are points."""
        if not self._has_unnamed_index or self.usual("x") is not None:
            return False
        return not self.has_counter() or (len(self.names) == 2 and self.usual("weight") == 1)

    @property
    def _has_unnamed_index(self) -> bool:
        return len(self.names) > 1 and key(self.names[0]) in ("", "unnamed0")

    def has_counter(self) -> bool:
        """Whether the first column is the row numbers that pandas and R save."""
        numbers = self.column(0).floats() if self._has_unnamed_index else np.array([np.nan])
        return bool((numbers - np.arange(len(numbers)) == numbers[:1]).all() and (numbers[:1] <= 1).all())

    def usual(self, role: str) -> int | None:
        """The first column with a usual name for `role`, where a second would do no harm."""
        return next(iter(self.candidates(role)), None)

    def lacks(self, roles: Sequence[str], remedy: str = "") -> InputError:
        """The error that asks for all the missing columns at once."""
        if headers.has_number(self.names) and self.header_name:
            remedy += f" If this row is data, add a header above it, such as {','.join(roles)}."
        options = listed([option(role, "COLUMN") for role in roles], str)
        return InputError(
            f"{self._header}: found no {self.noun} for the {listed(roles, str)}. {self.inventory} "
            f"Name {'it' if len(roles) == 1 else 'them'} with {options}.{remedy}"
        )

    def ids(self, column: int, role: str) -> Column:
        cells = self.column(column)
        for row in np.flatnonzero(cells.blank())[:1]:
            raise InputError(f"{self.where(row, column)}: the {role} is blank. Fill it in, or delete the row.")
        return cells

    def only(self, rows: NDArray[np.integer]) -> Table:
        """The table of just these rows, which keep their names."""
        return replace(
            self,
            size=len(rows),
            stack=None,
            column=cache(lambda column: self.column(column).take(rows)),
            row_name=lambda row: self.row_name(int(rows[row])),
            typed=lambda column: None if (values := self.typed(column)) is None else values[rows],
        )

    def stacked(self, columns: Sequence[int]) -> Table:
        """A table whose one column is these, one below the other."""
        text, values = self.stack(columns) if self.stack else (None, None)
        if not self.stack and any(self.typed(column) is not None for column in columns):
            typed = (self.typed(column) for column in columns)
            values = np.concatenate([np.full(self.size, np.nan) if some is None else some for some in typed])
        cells = cache(lambda _: text() if text else Column([cell for one in columns for cell in self.column(one)]))

        def row_name(row: int) -> str:
            return f"{self.row_name(row % self.size)}, {self.noun} {self.names[columns[row // self.size]]!r}"

        size = self.size * len(columns)
        return replace(
            self,
            names=[""],
            size=size,
            column=cells,
            row_name=row_name,
            typed=lambda _: values,
            stack=None,
            index=(),
            id_column=None,
        )

    def without_total(self, column: int, is_data: Callable[[int], bool], reading: Reading) -> Table:
        """Less a last row that says "Total" in `column`, or is blank there and says so first, unless it `is_data`."""
        last = self.size - 1
        cells = (self.column(place)[last] for place in (column, *range(len(self.names))))
        if last < 1 or not TOTAL.fullmatch(next(filter(None, cells), "")) or is_data(last):
            return self
        reading.warn(f"{self.where(last)} looks like a row of totals and was left out.")
        return self.only(np.arange(last))

    @property
    def inventory(self) -> str:
        names = [name for name in self.names if name]
        return f"The {self.noun}s are {listed(names)}." if names else f"There are no {self.noun}s."

    @property
    def _header(self) -> str:
        return f"{self.label}, {self.header_name}" if self.header_name else self.label


def listed(items: Sequence[str], spell: Callable[[str], str] | None = None) -> str:
    """'a', 'b' and 'c'."""
    words = [(spell or shown)(item) for item in items[:40]] + [f"{len(items) - 40:,} more"] * (len(items) > 40)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def shown(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def is_empty(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip(SPACES)


def from_rows(label: str, header: tuple[int, Sequence[str]], rows: Sequence[tuple[int, Sequence[str]]]) -> Table:
    """The table of a header and the rows below it, each with its number."""
    return Table(
        label,
        [name.strip(SPACES) for name in header[1]],
        len(rows),
        cache(lambda column: Column.of(cells[column] if column < len(cells) else "" for _, cells in rows)),
        lambda row: f"row {rows[row][0]}",
        header_name=f"row {header[0]}",
    )


def from_records(label: str, records: Sequence[Mapping[str, str]], row_name: Callable[[int], str]) -> Table:
    """The table of the attributes of vertices, edges or features."""
    names = list(dict.fromkeys(name for record in records for name in record))
    column = cache(lambda place: Column.of(record.get(names[place], "") for record in records))

    def typed(place: int) -> NDArray[np.float64] | None:
        is_numeral = np.array([isinstance(record.get(names[place]), Numeral) for record in records], bool)
        return np.where(is_numeral, column(place).floats(), np.nan) if is_numeral.any() else None

    return Table(label, names, len(records), column, row_name, typed, noun="attribute")


def with_points(table: Table) -> Table:
    """The table of a format whose numbers have a decimal point: what reads as one of those is one."""
    return replace(table, typed=lambda column: table.column(column).floats())


def note_title(label: str, above: Sequence[tuple[int, Sequence[str]]], header: Sequence[str], reading: Reading) -> None:
    """Rows above the header are a title. Say so if one of them could be data."""
    width = sum(not is_empty([name]) for name in header)
    for number, cells in above:
        if sum(not is_empty([cell]) for cell in cells) == width and (
            number == above[-1][0] or headers.has_number(cells)
        ):
            reading.warn(
                f"{label}, row {number} stands above the header and was left out. If it is data, move it down."
            )
            return
