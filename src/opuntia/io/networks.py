"""Reading a network from a file."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from opuntia.base.wording import count, decimal
from opuntia.errors import InputError
from opuntia.io import effects, formats
from opuntia.io.amended import amended
from opuntia.io.cells import flags, headers, identity, numerals
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.speeds import one_speed
from opuntia.io.cells.table import Table
from opuntia.io.client_rows import with_nowhere
from opuntia.io.draft import Draft, EndIds
from opuntia.io.largest_piece import keep_largest_piece
from opuntia.io.listings import Listed, lie_elsewhere, open_places, xy_of
from opuntia.io.options import Area, Reading, option
from opuntia.io.raw.files import File
from opuntia.io.raw.frames import Input, Source, source_of
from opuntia.io.tables.edges import from_edge_table
from opuntia.io.tables.vertices import add_vertex_table
from opuntia.io.through_traffic import settle_local_edges
from opuntia.model.convert.doubts import marks_in
from opuntia.model.network import Network


class _Default(str):
    """A default that can be told from the same word given."""


_DRIVE = _Default("drive")


def read(
    path: Input,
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
    length_from: str | None = None,
    join: float | None = None,
    label_ids: bool = False,
    ignore_direction: bool = False,
    unweighted: bool = False,
    speed: str | float | None = None,
    length_unit: str | None = None,
    mode: str = _DRIVE,
    junctions: str = "touches",
    largest_piece: bool | None = None,
    max_snap: float | None = None,
    points_crs: str | None = None,
    legs: bool = False,
    leg_speed: float = 5,
    area: Area | None = None,
    turns: bool = True,
    through_traffic: bool = False,
    raster_unit: str | None = None,
    merge_cells: bool = True,
) -> Network:
    """Read a table of edges, a GraphML, GML, EPANET or pmed file, a layer of lines, or an OpenStreetMap extract.

    `nodes` is a table of vertices with their weights, or points, polygons or a raster of people to be snapped to the
    edges as clients. A pandas, Polars or GeoPandas frame may stand in for either file.

    `source` to `y` name columns whose names are not the usual ones. `length_from` is "coordinates" or "hops", for a
    file with no lengths. `join` joins the ends of lines that lie within that distance, and `junctions` says where else
    they meet. `speed`, a column or km/h, turns lengths into minutes. `largest_piece` drops what is cut off, and
    `max_snap` the points that lie farther from the network. `legs` adds each snapped client's straight way to the
    network to its trips, at `leg_speed` km/h where lengths are minutes. `mode` is "drive" (an extract's default),
    "bike" or "walk", and `turns` obeys its turn restrictions. `area`, W,S,E,N in degrees or a file of polygons, reads
    only that part of an extract or layer. A raster's people are per "cell", "km2" or "ha", by `raster_unit`. Its cells
    that snap to one place are one client, unless `merge_cells` is false, as capacities need. `through_traffic` lets
    trips pass along ways that are for destinations only. docs/formats.md has the rest.

    Ids are text, as typed. Edges keep the order of the file. Vertices come in the order in which the network's file
    first names them, and then those that only `nodes` has. What the reader assumed is in `Network.notes`, and
    whatever may be a mistake is also an `InputWarning`.
    """
    return read_with(dict(locals()))


def read_with(arguments: dict[str, Any], used: set[str] | None = None, later: Collection[str] = ()) -> Network:
    """`arguments` are those of `read`, or any other fields of a `Reading`.

    `used` gathers the options that had an effect. Those in `later` may yet have one, on another file of the run.
    """
    arguments = {key: value for key, value in arguments.items() if value is not _DRIVE}
    options = {key: value for key, value in arguments.items() if not key.startswith(("path", "nodes"))}
    has_mode, has_nodes = "mode" in options, arguments["nodes"] is not None
    reading = Reading(**options, has_mode=has_mode, has_nodes=has_nodes, used=set() if used is None else used)
    source, nodes = (
        source_of(arguments["path"], "network"),
        source_of(arguments["nodes"], "nodes") if has_nodes else None,
    )
    format, given = formats.format_of(source, reading.format), effects.given_among(arguments)
    effects.refuse_unfit(given, source, format, reading)
    reading.largest_piece = format == "osm" if reading.largest_piece is None else reading.largest_piece
    draft = _read_network(source, format, reading)
    draft.drop_closed(reading)
    _doubt_lengths(draft, reading)
    if nodes is not None:
        part = {"sheet": arguments["nodes_sheet"], "layer": arguments["nodes_layer"]}
        _add_nodes(draft, nodes, replace(reading, subject="nodes", **part))
    elif reading.largest_piece:
        keep_largest_piece(draft, reading)
    settle_local_edges(draft, reading)
    if draft.weight is not None:
        reading.use("unweighted")
    if draft.back is not None or np.any(draft.way):
        reading.use("ignore_direction")
    effects.warn_of_idle([name for name in dict.fromkeys(given + ["mode"] * has_mode) if name not in later], reading)
    reading.drop_folders(arguments["path"], arguments["nodes"], reading.area)
    network = draft.network(reading)
    if isinstance(source, File) and isinstance(nodes, File | None):
        paths = {"path": str(source.path.absolute()), "nodes": nodes and str(nodes.path.absolute())}
        network = replace(network, _origin=arguments | paths)
    reading.raise_warnings(depth=2)
    return network.unweighted() if reading.unweighted else network


@amended
def _read_network(source: Source, format: str, reading: Reading) -> Draft:
    if format == "raster":
        raise formats.misplaced_raster(source)
    if reading.weight and not reading.has_nodes and format not in effects.ATTRIBUTED:
        raise InputError(f"{option('weight', 'COLUMN')} names a column of {option('nodes', 'FILE')}. Give that too.")
    if reading.speed is not None and one_speed(reading) is None and format in ("epanet", "pmed"):
        raise InputError(f"{source} has no speeds. Give one for all edges, in km/h, with {option('speed', 'SPEED')}.")
    if format in formats.TABLES:
        return from_edge_table(formats.open_table(source, format, headers.EDGE_ROLES, reading), reading)
    module = f"graphs.{format}" if format in formats.GRAPHS else "maps.osm" if format == "osm" else "maps.line_layer"
    reader = import_module(f"opuntia.io.{module}")
    return reader.read_draft(source, format, reading)


def _doubt_lengths(draft: Draft, reading: Reading) -> None:
    for lengths in (lengths for lengths in (draft.length, draft.back) if lengths is not None):
        for mark in marks_in(lengths):
            edges = np.flatnonzero(lengths == mark)
            ends = " to ".join(repr(draft.ids[int(end[edges[0]])]) for end in (draft.source, draft.target))
            reading.warn(
                f"{draft.label}: {decimal(mark)} stands for {count(len(edges), 'length')}, such as that from {ends}. "
                "It counts as one. If it is a mark for no route, delete those edges, or make them one-way."
            )


def _add_nodes(draft: Draft, source: Source, reading: Reading) -> None:
    """Rows are matched to vertices by id. Points are snapped to the edges, if the network has coordinates."""
    format = formats.format_of(source)
    if format == "raster" and isinstance(source, File) and draft.geography is not None:
        from opuntia.io.maps.rasters import read_cells

        if reading.largest_piece:  # first, as the window follows it
            keep_largest_piece(draft, reading)
        listed = Listed(*read_cells(source, draft.geography, reading))
        _add_points(draft, listed, replace(reading, weight=None), merge=True)
        return
    listed = open_places(source, format, headers.VERTEX_ROLES, reading, by_id=draft.geography is None)
    reading = reading.limited_to(listed.table.names) if reading.has_places else reading
    if listed.points is None and (axes := axes_of(listed.table, reading)):
        listed = listed._replace(table=listed.table.without_total(axes[0], lambda row: False, reading))
    flags.warn_of_flags(listed.table, reading)
    is_snapped = draft.geography is not None and (
        listed.points is not None or _goes_by_place(draft, listed.table, reading)
    )
    if not is_snapped:
        add_vertex_table(draft, listed.table, reading, listed.points)
    if reading.largest_piece:
        keep_largest_piece(draft, reading)
    if is_snapped:
        _add_points(draft, listed, reading)


@amended
def _goes_by_place(draft: Draft, table: Table, reading: Reading) -> bool:
    """A table with coordinates goes by its ids only if they name vertices, and those lie where it says."""
    assert draft.geography is not None
    column = None if draft.ids_type is EndIds else table.find("id", reading)
    if axes_of(table, reading) is None:
        return False
    if column is None or not table.size:
        return column is None
    vertex = identity.find(draft.ids, table.column(column))
    if draft.geography.points is None and table.size == len(draft.ids) and (vertex >= 0).all():
        return False  # a table of all the vertices moves them, where no lines are drawn
    if (vertex < 0).all():
        return True
    points, named = coordinates_of(table, reading), xy_of(vertex, draft.geography)
    return bool(lie_elsewhere(table, points, named, draft.geography, reading).any())


def _add_points(draft: Draft, listed: Listed, reading: Reading, merge: bool = False) -> None:
    from opuntia.io.maps.clients import add_clients

    add_clients(draft, listed.table, listed.points or coordinates_of(listed.table, reading), reading, merge)
    reading.use("max_snap", "legs", *["leg_speed"] * (reading.legs and draft.length_unit in ("s", "min", "h")))
    if (nowhere := listed.nowhere) is not None and nowhere.size:
        column = nowhere.find("weight", reading)
        weights = np.ones(nowhere.size) if column is None else numerals.numbers(nowhere, column, reading)
        draft.leave_out(weights[weights > 0])
        draft.rows = draft.rows and with_nowhere(draft.rows, listed.table, nowhere, weights)
        reading.note(f"The features of {nowhere.label} that have no point ({nowhere.size:,}) count as not served.")
