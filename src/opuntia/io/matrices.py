"""Reading a matrix from a file."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from opuntia.errors import InputError
from opuntia.geography import Geography
from opuntia.io import formats
from opuntia.io.cells import headers, identity
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.table import Table, listed
from opuntia.io.column import Column, Names, TextIds
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File, FilePath, local_file
from opuntia.io.tables.delimited import read_slices
from opuntia.io.tables.trips import Trips, read_trips
from opuntia.io.tables.vertices import names_of, warn_no_weights, weights_of
from opuntia.matrix import Matrix

SLICE_BYTES = 2**23


def read_matrix(
    path: FilePath,
    nodes: FilePath | None = None,
    *,
    format: str | None = None,
    source: str | None = None,
    target: str | None = None,
    length: str | None = None,
    weight: str | None = None,
    id: str | None = None,
    name: str | None = None,
    x: str | None = None,
    y: str | None = None,
    sheet: str | None = None,
    nodes_sheet: str | None = None,
    nodes_layer: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    unweighted: bool = False,
) -> Matrix:
    """Read trips from CSV, xlsx or Parquet: wide, with a row for each client, or long, with one for each pair.

    In a long table `source` names the column of clients, `target` that of sites and `length` that of trips. A blank or
    missing pair is no trip. `weight` may name a column of the same table. `nodes` is a table of the clients' weights
    and names; with the coordinates of all clients and sites it also gives a map. The rest is as for `read`.
    """
    options = {key: value for key, value in dict(locals()).items() if not key.startswith(("path", "nodes"))}
    reading, file = Reading(**options, has_nodes=nodes is not None), local_file(path)
    if (format := formats.format_of(file, format)) not in formats.TABLES and format != "pmed":
        raise InputError(f"{file} is not a table ({format}), so it holds no matrix. Read it as a network.")
    if format in ("csv", "pmed"):
        slices = read_slices(file, headers.MATRIX_ROLES, reading, SLICE_BYTES)
    else:
        slices = iter([formats.open_table(file, format, headers.MATRIX_ROLES, reading)])
    trips = read_trips(next(slices), slices, reading)
    weights = np.ones(len(trips.clients)) if trips.weight is None else trips.weight
    ids = {"clients": TextIds(trips.clients), "sites": TextIds(trips.sites)}
    matrix = Matrix([[0]])._with(costs=trips.costs, weight=weights, length_unit=length_unit or trips.unit, **ids)
    if nodes is not None:
        matrix = _with_nodes(
            matrix, trips, local_file(nodes), replace(reading, subject="nodes", sheet=nodes_sheet, layer=nodes_layer)
        )
    reading.raise_warnings()
    return (matrix.unweighted() if unweighted else matrix)._with(notes=tuple(reading.notes))


def _with_nodes(matrix: Matrix, trips: Trips, file: File, reading: Reading) -> Matrix:
    if (format := formats.format_of(file)) in formats.LAYERS:
        from opuntia.io.maps.layers import read_points

        table, points = read_points(file, format, reading)
    else:
        table, points = formats.open_table(file, format, headers.VERTEX_ROLES, reading), None
    column = _id_column(table, trips, reading)
    table = table.without_total(column, lambda row: table.column(column)[row] in trips.clients, reading)
    ids, places = identity.number(table.ids(column, "id"))
    identity.refuse_repeats(table, column, places)
    rows, site_rows = identity.find(ids, trips.clients), identity.find(ids, trips.sites)
    names, points = names_of(table, column, reading), points or coordinates_of(table, reading)
    known = weights_of(table.only(rows[rows >= 0]), reading)
    if known is None and not reading.unweighted:
        if names is None and points is None and axes_of(table, reading) is None:
            raise table.lacks(["weight"], f" To let every listed client weigh 1, give {option('unweighted')}.")
        warn_no_weights(table, reading)
    weight = np.zeros(len(rows))
    weight[rows >= 0] = 1 if known is None else known
    if len(missing := np.flatnonzero(rows < 0)):
        reading.warn(f"Clients that are missing from {table.label} weigh 0: {identity.some(trips.clients, missing)}.")
    if len(unused := np.setdiff1d(np.arange(table.size), np.append(rows, site_rows))):
        reading.warn(
            f"Ids in {table.label} that the matrix lacks have no trips, and were left out: "
            f"{identity.some(ids, unused)}."
        )
    return matrix._with(
        weight=weight,
        names=None if names is None else Names(names.followed_by(Column([""])).take(rows % (table.size + 1))),
        geography=points
        and Geography(np.vstack([points.xy, [np.nan] * 2])[np.append(rows, site_rows)], points.crs, points.lonlat),
    )


def _id_column(table: Table, trips: Trips, reading: Reading) -> int:
    """The one that was named, or else the first that fits: named as in the matrix, or as usual, or in first place."""
    usual = [
        *headers.candidates(table.names, "id", trips.client_column),
        *headers.candidates(table.names, "id", None),
        0,
    ]
    columns = [table.find("id", reading) or 0] if reading.id else list(dict.fromkeys(usual))
    for column in columns:
        if (identity.find(trips.clients, table.column(column)) >= 0).any():
            return column
    raise InputError(
        f"{table.label}: no id in {listed([table.names[column] for column in columns])} is a client of the matrix, "
        f"whose clients look like {trips.clients[0]!r}. Spell them alike, or name their column "
        f"with {option('id', 'COLUMN')}."
    )
