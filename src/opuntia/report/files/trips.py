"""A matrix as a long table, which `read_matrix` reads back with no option."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from opuntia.base.roles import unit_in
from opuntia.base.shares import people_of
from opuntia.errors import InputError
from opuntia.model.matrix import Matrix
from opuntia.report.columns import text
from opuntia.report.files.csv import inert, is_beyond_ascii

_SLICE = 2**20  # rows


def write(matrix: Matrix, path: Path) -> None:
    """A pair with no trip has a blank, so that a client whom no site reaches is not lost."""
    clients, sites = text("client", matrix.clients), text("site", matrix.sites)
    for ids in (clients, sites):
        for twice in ids.filter(ids.is_duplicated())[:1]:
            raise InputError(f"Two of the {ids.name}s would both be written as {twice!r}. Give them distinct ids.")
    if path.suffix == ".parquet":
        pl.concat(_slices(matrix, clients, sites, pl.Series(people_of(matrix)))).write_parquet(path)
        return
    weight = pl.Series(people_of(matrix)).cast(pl.String).str.strip_suffix(".0")
    has_bom = is_beyond_ascii([clients, sites])
    with path.open("wb") as file:
        for i, rows in enumerate(_slices(matrix, _quoted(inert(clients)), _quoted(inert(sites)), weight)):
            rows.write_csv(file, include_header=not i, include_bom=has_bom and not i, quote_style="never")


def _quoted(ids: pl.Series) -> pl.Series:
    """Once for each id, which is much quicker than once for each row."""
    return ('"' + ids.str.replace_all('"', '""') + '"').zip_with(ids.str.contains('[",\r\n]'), ids)


def _slices(matrix: Matrix, clients: pl.Series, sites: pl.Series, weight: pl.Series) -> Iterator[pl.DataFrame]:
    unit = unit_in((matrix.length_unit or "").removeprefix("US "))
    name = "length" if unit is None else f"{'time' if unit in ('s', 'min', 'h') else 'length'}_{unit}"
    for start in range(0, len(clients), step := _SLICE // len(sites) + 1):
        trips = matrix.costs[start : start + step]
        row, column = np.divmod(np.arange(trips.size, dtype=np.uint32), len(sites))
        trip = pl.Series(np.where(trips < np.inf, trips, np.nan).ravel(), nan_to_null=True)
        row += start
        yield pl.DataFrame({"client": clients[row], "site": sites[column], name: trip, "weight": weight[row]})
