"""CSV: the centers, their leeway, or a curve."""

from __future__ import annotations

from pathlib import Path

import polars as pl

from opuntia.report.answer import Answer
from opuntia.report.files import tables

# A spreadsheet runs a cell that starts so. Apostrophes that were there already count too, so that a reader can
# always take exactly one off.
_FORMULA = r"^'*\s*[=+\-@]"
_NUMBER = r"^-[0-9]+(\.[0-9]+)?$"


def write(answer: Answer, path: Path) -> None:
    if answer.leeway is not None:
        write_table(tables.leeway(answer.solution, answer.leeway), path)
    else:
        write_table(tables.curve(answer.curve) if answer.curve else tables.centers(answer.solution), path)


def write_table(table: pl.DataFrame, path: Path) -> None:
    header = _inert(pl.Series(table.columns, dtype=pl.String))
    columns = [_inert(column) if column.dtype == pl.String else column for column in table]
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which trips some other programs.
    beyond_ascii = any(
        cells.str.contains(r"[^\x00-\x7f]").any() for cells in (header, *columns) if cells.dtype == pl.String
    )
    with path.open("wb") as file:
        pl.DataFrame(dict(zip(header, columns, strict=True))).write_csv(file, include_bom=beyond_ascii)


def _inert(cells: pl.Series) -> pl.Series:
    cells = cells.alias("")  # Polars takes some names for patterns
    runs = cells.str.contains(_FORMULA) & ~cells.str.contains(_NUMBER)
    return ("'" + cells).zip_with(runs, cells) if runs.any() else cells
