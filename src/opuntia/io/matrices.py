"""Reading a matrix from a file."""

from __future__ import annotations

import logging
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.roles import counted_by
from opuntia.base.shares import Absent
from opuntia.base.wording import rounded
from opuntia.errors import InputError
from opuntia.io import effects, formats
from opuntia.io.cells import flags, headers, identity, numerals
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.table import Table, listed
from opuntia.io.client_rows import client_rows
from opuntia.io.column import Column, Names, TextIds
from opuntia.io.listings import open_places
from opuntia.io.options import Reading, key, option
from opuntia.io.raw.documents import documents
from opuntia.io.raw.files import File
from opuntia.io.raw.frames import Input, Source, source_of
from opuntia.io.tables import routers
from opuntia.io.tables.trips import Trips, read_trips
from opuntia.io.tables.vertices import names_of, warn_no_weights, weights_of
from opuntia.model.convert.doubts import doubts_of, own_sites
from opuntia.model.geography import Geography
from opuntia.model.matrix import Matrix
from opuntia.model.rows import NO_TRIPS

_stage = logging.getLogger("opuntia.stage")


def read_matrix(
    path: Input | Mapping[str, object] | list[Mapping[str, object]],
    nodes: Input | None = None,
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
    layer: str | None = None,
    nodes_sheet: str | None = None,
    nodes_layer: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    unweighted: bool = False,
) -> Matrix:
    """Read trips from a frame, CSV, xlsx or Parquet: wide, with a row for each client, or long, with one for each pair.

    In a long table `source` names the column of clients, `target` that of sites and `length` that of trips. A blank or
    missing pair is no trip. `weight` may name a column of the same table. `nodes` is a table of the clients' weights
    and names; with the coordinates of all clients and sites it also gives a map. The rest is as for `read`.

    A layer with a line for each trip is a long table. A router's JSON answer is read as a file or parsed, and `length`
    then picks its times or distances.
    """
    return read_matrix_with(dict(locals()))


def read_matrix_with(arguments: dict[str, Any], used: set[str] | None = None, later: Collection[str] = ()) -> Matrix:
    """As `networks.read_with`."""
    options = {name: value for name, value in arguments.items() if not name.startswith(("path", "nodes"))}
    reading = Reading(**options, has_nodes=arguments["nodes"] is not None, used=set() if used is None else used)
    trips = _read_trips(arguments["path"], reading)
    clients, sites = TextIds(trips.clients), TextIds(trips.sites)
    for doubt in doubts_of(trips.costs, clients, sites, mend=True):
        reading.warn(doubt)
    if trips.unit and reading.length_unit not in (None, trips.unit):
        reading.warn(
            f"The trips seem to be in {trips.unit}, and are now only called {reading.length_unit}: "
            f"{option('length-unit', 'UNIT')} converts nothing."
        )
    matrix = Matrix([[0]])._with(
        costs=trips.costs,
        weight=np.ones(len(clients)) if trips.weight is None else trips.weight,
        clients=clients,
        sites=sites,
        geography=trips.geography,
        length_unit=reading.length_unit or trips.unit,
        _starts_at_rows=not re.match("dest|to(?:id)?$|target", key(trips.client_column or "")),
    )
    if reading.has_nodes:
        part = replace(reading, subject="nodes", sheet=arguments["nodes_sheet"], layer=arguments["nodes_layer"])
        matrix = _with_nodes(matrix, trips, source_of(arguments["nodes"], "nodes"), part)
        reading.use("unweighted")
    effects.warn_of_idle([name for name in effects.given_among(arguments) if name not in later], reading)
    reading.drop_folders(arguments["path"], arguments["nodes"])
    reading.raise_warnings(depth=2)
    matrix = matrix._with(notes=tuple(reading.notes), _counts=counted_by(*reading.weighed_by[-1:]))
    return matrix.unweighted() if reading.unweighted else matrix


def _read_trips(given: object, reading: Reading) -> Trips:
    if isinstance(given, Mapping | list):
        return routers.read_trips("the router's answer", given, reading)
    source = source_of(given, "matrix")
    format = formats.format_of(source, reading.format)
    if format == "geojson" and isinstance(source, File):
        answer, *more = documents(source, reading)
        if not (isinstance(answer, dict) and "type" in answer):
            if more:
                raise InputError(f"{source} holds several JSON documents. Give one answer of a router, or a table.")
            return routers.read_trips(str(source), answer, reading)
    if format in formats.LAYERS and isinstance(source, File):  # a line for each trip
        from opuntia.io.maps.layers import features_of

        return read_trips(features_of(source, format, "line", reading)[0], (), reading)
    format = {"pmed": "csv", "geoframe": "frame"}.get(format, format)
    if format not in formats.TABLES:
        raise InputError(f"{source} is not a table ({format}), so it holds no matrix. Read it as a network.")
    slices = _counted(formats.open_slices(source, format, headers.MATRIX_ROLES, reading))
    return read_trips(next(slices), slices, reading)


def _counted(slices: Iterator[Table]) -> Iterator[Table]:
    rows = 0
    for table in slices:
        yield table
        _stage.debug(f"Reading trips: {(rows := rows + table.size):,} rows")


def _with_nodes(matrix: Matrix, trips: Trips, source: Source, reading: Reading) -> Matrix:
    table, points, _ = open_places(source, formats.format_of(source), headers.VERTEX_ROLES, reading, by_id=True)
    reading = reading.limited_to(table.names) if reading.has_places else reading
    flags.warn_of_flags(table, reading)
    if trips.client_column is None and _is_in_order(table, trips, reading):
        reading.note(f"The rows of {table.label} are the router's sources, in their order.")
        ids, column, names = trips.clients, None, _own_ids(table, reading)
    else:
        column, names = _id_column(table, trips, reading), None
        table = table.without_total(column, lambda row: table.column(column or 0)[row] in trips.clients, reading)
        ids, places = identity.number(table.ids(column, "id"))
        identity.refuse_repeats(table, column, places)
    rows, site_rows = identity.find(ids, trips.clients), identity.find(ids, trips.sites)
    labels = None if reading.id and names is not None and not reading.name else names_of(table, column, reading)
    labels = labels or (None if names is None else table.column(names))
    if trips.client_column is None:  # a router numbers its sources and its targets alike
        points, site_rows = None, site_rows[:0]
    else:
        points = points or coordinates_of(table, reading)
    known = weights_of(table.only(rows[rows >= 0]), reading)
    if known is None and not reading.unweighted:
        if labels is None and points is None and axes_of(table, reading) is None:
            raise table.lacks(["weight"], f" To let every listed client weigh 1, give {option('unweighted')}.")
        warn_no_weights(table, reading)
    weight = np.zeros(len(rows))
    weight[rows >= 0] = 1 if known is None else known
    if len(missing := np.flatnonzero(rows < 0)):
        reading.warn(f"Clients that are missing from {table.label} weigh 0: {identity.some(trips.clients, missing)}.")
    own_rows = site_rows if (points or labels) is None else _own_rows(matrix, site_rows, bool(points), reading)
    if points is not None:
        xy = np.vstack([points.xy, [np.nan] * 2])[np.append(rows, own_rows)]
        matrix = matrix._with(geography=Geography(xy, points.crs, points.lonlat))
    others, people = np.setdiff1d(np.arange(table.size), rows), np.zeros(table.size)
    people[rows[rows >= 0]] = weight[rows >= 0]
    absent, people[others] = _absent(table, ids, others, site_rows, reading)
    shown = np.setdiff1d(np.arange(table.size), others[np.isin(others, site_rows) & (people[others] == 0)])
    own_ids = trips.clients.followed_by(ids.take(others)).take(_in_turn(table.size, rows, others)[shown])

    def named(rows: NDArray[np.int64]) -> Names | None:
        return Names(labels.followed_by(Column([""])).take(rows % (table.size + 1))) if labels and len(rows) else None

    kept = client_rows(table.only(shown), own_ids, people[shown], labels and labels.take(shown), NO_TRIPS)
    kept = kept._replace(xy=None if points is None else points.xy[shown])
    return matrix._with(weight=weight, names=named(rows), _site_names=named(own_rows), _absent=absent, _rows=kept)


def _in_turn(size: int, rows: NDArray[np.int64], others: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each row of the table, its place among the matrix's clients followed by the `others`."""
    places = np.zeros(size + 1, np.int64)
    places[np.append(rows, others)] = np.arange(len(rows) + len(others))
    return places[:size]


def _own_rows(matrix: Matrix, site_rows: NDArray[np.int64], warns: bool, reading: Reading) -> NDArray[np.int64]:
    """Clients and sites that are each numbered share ids by chance. The row is then the client's alone."""
    own = own_sites(matrix.clients, matrix.sites)
    clients = np.flatnonzero(own >= 0)
    some = clients[:: len(clients) // 300 + 1]
    trips = matrix.costs[some, own[some]]
    # A place is nearer to itself than to any other, and routers often leave that trip out.
    if not (len(site_rows) and len(some) and str(matrix.clients[int(some[0])]).isdigit()) or np.isinf(trips).all():
        return site_rows
    if np.mean((trips <= matrix.costs[:, own[some]].min(axis=0)) & (trips <= matrix.costs[some].min(axis=1))) > 0.8:
        return site_rows
    if warns:
        reading.warn(
            f"The site {matrix.sites[int(own[some[0]])]!r} is not where the client of that id is, to judge by the "
            "trips, so such sites have no coordinates. For a map, give the sites ids and rows of their own."
        )
    return np.where(np.isin(np.arange(len(site_rows)), own), -1, site_rows)


def _own_ids(table: Table, reading: Reading) -> int | None:
    return table.find("id", reading) if reading.id else table.usual("id")


def _is_in_order(table: Table, trips: Trips, reading: Reading) -> bool:
    """Whether a table has a row for each of a router's sources, and does not go by their numbers."""
    column = _own_ids(table, reading)
    if column is not None and (identity.find(trips.clients, table.column(column)) >= 0).all():
        return False
    if table.size != len(trips.clients) and column is None:
        raise InputError(
            f"{table.label} has {table.size:,} rows for the router's {len(trips.clients):,} sources. Give a row for "
            "each, in their order, or a column id with their numbers from 0."
        )
    return table.size == len(trips.clients) and (column is None or "0" not in table.column(column))


def _absent(
    table: Table, ids: Column, rows: NDArray[np.int64], sites: NDArray[np.int64], reading: Reading
) -> tuple[Absent, NDArray[np.float64]]:
    """The people in `rows`, who are no clients, in all and by row. A site has none unless its row says so."""
    is_site, column = np.isin(rows, sites), table.find("weight", reading)
    weights = 1.0 * ~is_site if column is None else numerals.numbers(table.only(rows), column, reading, numerals.BLANK)
    if len(empty := rows[~(weights > 0) & ~is_site]):
        reading.warn(
            f"Ids in {table.label} that the matrix lacks, and that weigh nothing: {identity.some(ids, empty)}."
        )
    rows, weight = rows[weights > 0], float(weights[weights > 0].sum())
    if len(rows):
        reading.warn(
            f"Ids in {table.label} that are no clients of the matrix have no trips: {identity.some(ids, rows)}. Their "
            f"weight of {rounded(weight)} counts as not served."
        )
    return Absent(len(rows), weight), np.where(weights > 0, weights, 0)


def _id_column(table: Table, trips: Trips, reading: Reading) -> int:
    """The one that was named, or else the first that fits: named as in the matrix, or as usual, or in first place."""
    usual = [
        *headers.candidates(table.names, "id", trips.client_column),
        *table.candidates("id"),
        *table.index,
        (len(table.index) or table.has_counter()) % len(table.names or [""]),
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
