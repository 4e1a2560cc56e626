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
    texts = [name for name, kind in table.schema.items() if kind == pl.String]
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which trips some other programs.
    beyond_ascii = any(table[name].str.contains(r"[^\x00-\x7f]").any() for name in texts)
    with path.open("wb") as file:
        table.with_columns(map(_inert, texts)).write_csv(file, include_bom=beyond_ascii)


def _inert(name: str) -> pl.Expr:
    cell = pl.col(name)
    runs = cell.str.contains(_FORMULA) & ~cell.str.contains(_NUMBER)
    return pl.when(runs).then("'" + cell).otherwise(cell).alias(name)
