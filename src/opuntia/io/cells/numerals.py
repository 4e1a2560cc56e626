"""Numbers as people write them: with a decimal point or comma, and with marks between the thousands."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from opuntia.base.numbers import LARGEST, SMALLEST, fault_of
from opuntia.errors import InputError
from opuntia.io.cells import headers
from opuntia.io.cells.table import Table, shown
from opuntia.io.column import PLAIN_NUMBER, Column
from opuntia.io.options import Reading, option

BLANK = "(?i)^(?:|na|n/a|nan|null|none)$"
_WORDS = {".": "point", ",": "comma"}
_REMEDY = f"Say which with {option('decimal', 'point')} or {option('decimal', 'comma')}."


def amounts(table: Table, column: int, role: str, reading: Reading, signed: bool = False) -> NDArray[np.float64]:
    """Lengths or weights: finite, and unless `signed`, 0 or more."""
    values = numbers(table, column, reading)
    reading.weighed_by += [table.names[column]] * (role == "weight")
    sizes = np.abs(values) if signed else values
    for row in np.flatnonzero(~(((sizes >= SMALLEST) & (sizes <= LARGEST)) | (values == 0)))[:1]:
        fault = _fault(table.column(column)[row]) if np.isnan(values[row]) else fault_of(float(sizes[row]))
        raise InputError(f"{table.where(row, column)}: the {role} {fault}. Give a finite number that is 0 or more.")
    return values


def people(table: Table, column: int, reading: Reading) -> NDArray[np.float64]:
    """Weights. A blank is nobody."""
    unread = np.flatnonzero(np.isnan(numbers(table, column, reading, BLANK)))
    blank = unread[table.column(column).take(unread).matches(BLANK)] if len(unread) else unread
    if len(blank) in (0, table.size):
        return amounts(table, column, "weight", reading)
    filled, values = np.delete(np.arange(table.size), blank), np.zeros(table.size)
    values[filled] = amounts(table.only(filled), column, "weight", reading)
    reading.warn(f"{table.where(blank[0], column)}: a blank weight counts as 0, or nobody ({len(blank):,} in all).")
    return values


def numbers(table: Table, column: int, reading: Reading, missing: str = "^$") -> NDArray[np.float64]:
    """The values of a column, NaN where a cell is no finite number. Cells that match `missing` are expected."""
    typed = table.typed(column)
    if typed is None:
        return _parse(table, column, reading, missing)
    values, text_rows = np.where(np.isfinite(typed), typed, np.nan), np.flatnonzero(np.isnan(typed))
    if len(text_rows):
        values[text_rows] = _parse(table.only(text_rows), column, reading, missing)
    return values


def _fault(text: str) -> str:
    if not text:
        return "is blank"
    if PLAIN_NUMBER.fullmatch(text) or re.fullmatch(r"[+-]?(inf|infinity|∞)", text, re.IGNORECASE):
        return f"is infinite ({shown(text)})"
    if text.startswith("="):
        return f"is the formula {shown(text)}, whose value was not saved (a spreadsheet program would save it)"
    return f"is {shown(text)}, which is not a number"


def _parse(table: Table, column: int, reading: Reading, missing: str) -> NDArray[np.float64]:
    cells = table.column(column)
    values = cells.floats()
    if reading.decimal == "." and not cells.blank().all():
        reading.use("decimal")
    sure = table.point_is_sure and reading.decimal != ","
    if cells.take(np.flatnonzero(np.isnan(values))).matches(missing).all() and (
        sure or not cells.matches(r"\.[0-9]{3}").any()
    ):
        return values
    reading.use("decimal")
    cells = cells.normalized("NFKC").replaced("\u2212", "-")
    mark = _decimal_mark(table, column, cells, reading)
    values = cells.replaced(_separators(mark), "").replaced(",", ".").floats()
    return np.where(cells.matches(_number(mark)), values, np.nan)


def _separators(mark: str) -> str:
    return f"[{',' if mark == '.' else '.'} '\u2019]"


def _number(mark: str) -> str:
    """The pattern of a number with this decimal mark. The second way to group digits is India's."""
    gap = _separators(mark)
    whole = f"[0-9]*|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    return f"^[+-]?(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?$"


def _witnesses(cells: Column) -> tuple[dict[str, int], int | None]:
    """For each mark, the first row that can be read with it only; and the first row that each reads differently."""
    point, comma = cells.matches(_number(".")), cells.matches(_number(","))
    sure = {mark: int(rows.argmax()) for mark, rows in ((".", point & ~comma), (",", comma & ~point)) if rows.any()}
    either = point & comma & cells.matches("[.,]")
    return sure, int(either.argmax()) if either.any() else None


def _decimal_mark(table: Table, column: int, cells: Column, reading: Reading) -> str:
    sure, doubtful = _witnesses(cells)
    if len(sure) == 2:
        first, second = sorted(sure.values())
        raise InputError(
            f"{table.where(second, column)}: {shown(cells[second])} and {shown(cells[first])} in "
            f"{table.row_name(first)} have different decimal marks. Write every number the same way."
        )
    if sure:
        [(mark, row)] = sure.items()
        proof = f"{shown(cells[row])} in {table.row_name(row)} fits only a decimal {_WORDS[mark]}"
        if reading.decimal not in (None, mark):
            # The option may have been given for another file of the run.
            reading.warn(f"{table.where(row, column)} was read with a decimal {_WORDS[mark]} after all, since {proof}.")
        if doubtful is not None and mark not in cells[doubtful] and reading.decimal != mark:
            where = f"{table.where(doubtful, column)}: {shown(cells[doubtful])}"
            if mark == "," and table.point_is_sure and "." not in cells[row]:
                raise InputError(
                    f"{where} has a point, but {proof}. Write every number the same way, "
                    f"or give {option('decimal', 'comma')} if the point marks thousands."
                )
            reading.warn(f"{where} was read as thousands, since {proof}.")
        return mark
    if doubtful is None or reading.decimal:
        return reading.decimal or "."
    return _mark_from_context(table, column, doubtful, cells[doubtful], reading)


def _mark_from_context(table: Table, column: int, row: int, text: str, reading: Reading) -> str:
    """Decide 1.234 or 1,234 by the table's other numbers and its delimiter. Where they differ or are silent, ask."""
    written = "." if "." in text else ","
    others = {table.usual(role) for role in ("length", "weight", "x", "y")} - {column}
    texts = [table.column(other) for other in others if other is not None and table.typed(other) is None]
    seen = {mark for cells in texts for mark in _witnesses(cells)[0]}
    if seen == {written}:
        return written
    if not seen and written == table.decimal:
        if written == ",":
            reading.warn(
                f"{table.where(row, column)}: {shown(text)} was read with a decimal comma, as is usual between "
                f"semicolons. If it means thousands, give {option('decimal', 'point')}."
            )
        return written
    if any(headers.rank(table.names[column], axis) == headers.LONLAT for axis in "xy"):
        return written  # degrees never reach a thousand
    raise InputError(
        f"{table.where(row, column)}: {shown(text)} is ambiguous, as its {_WORDS[written]} may mark decimals or "
        f"thousands. {_REMEDY}"
    )
