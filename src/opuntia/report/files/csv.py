"""CSV. A file holds one table, so an answer's other tables go beside it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from opuntia.report.answer import Answer
from opuntia.report.files.tables import tables_of

# A spreadsheet runs a cell that starts so. Apostrophes that were there already count too, so that a reader can
# always take exactly one off.
_FORMULA = r"^'*\s*[=+\-@]"
_NUMBER = r"^-[0-9]+(\.[0-9]+)?$"


def write(answer: Answer, path: Path, table: str) -> None:
    rows = tables_of(answer)[table]()
    header = inert(pl.Series(rows.columns, dtype=pl.String))
    columns = [inert(column) if column.dtype == pl.String else column for column in rows]
    with path.open("wb") as file:
        pl.DataFrame(dict(zip(header, columns, strict=True))).write_csv(
            file, include_bom=is_beyond_ascii([header, *columns])
        )


def is_beyond_ascii(columns: Iterable[pl.Series]) -> bool:
    """Excel takes a file for UTF-8 only if it has a byte-order mark, which trips some other programs."""
    return any(cells.str.contains(r"[^\x00-\x7f]").any() for cells in columns if cells.dtype == pl.String)


def inert(cells: pl.Series) -> pl.Series:
    runs = cells.str.contains(_FORMULA) & ~cells.str.contains(_NUMBER)
    return ("'" + cells).zip_with(runs, cells) if runs.any() else cells
