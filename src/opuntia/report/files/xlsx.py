"""An Excel workbook: a sheet for each of an answer's tables, and the summary."""

from __future__ import annotations

import math
from pathlib import Path

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from opuntia.errors import InputError
from opuntia.report.answer import Answer
from opuntia.report.files import tables

SHEET_ROWS = 2**20 - 1  # below the header
_TOO_LONG = -2  # what XlsxWriter returns when it has cut a text short


def write(answer: Answer, path: Path) -> None:
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            for name, table in _sheets(answer).items():
                for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS)):
                    _add_sheet(book, f"{name} {part + 1}" if part else name, table.slice(start, SHEET_ROWS))
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _sheets(answer: Answer) -> dict[str, pl.DataFrame]:
    document = answer.describe(most=0)
    summary = pl.DataFrame({"summary": document._replace(tables=()).text().splitlines()})
    return {**{name: table() for name, table in tables.tables_of(answer).items()}, "summary": summary}


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: pl.DataFrame) -> None:
    """A workbook has no infinity, so an unlimited capacity is blank."""
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    # The text format keeps "007" and "=1+1" as they are even when someone edits the cell.
    bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    writers = []
    for column, series in enumerate(table):
        is_text = series.dtype == pl.String
        longest = int(series.str.len_chars().fill_null(0).to_numpy().max(initial=0)) if is_text else 0
        sheet.set_column(column, column, min(max(longest, 10) + 2, 120), text if is_text else None)
        sheet.write_string(0, column, series.name, bold)
        writers.append(sheet.write_string if is_text else sheet.write)
    for row, cells in enumerate(table.iter_rows(), 1):
        for column, cell in enumerate(cells):
            if cell not in (None, math.inf) and writers[column](row, column, cell) == _TOO_LONG:
                raise InputError(f"An id or name that starts {cell[:20]!r} is too long for Excel. Write .csv instead.")
