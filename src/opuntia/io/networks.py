"""Reading a network from a file."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module
from typing import Any

from opuntia.errors import InputError
from opuntia.io import formats
from opuntia.io.cells import headers
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.speeds import one_speed
from opuntia.io.draft import Draft, EndIds
from opuntia.io.largest_piece import keep_largest_piece
from opuntia.io.options import Area, Reading, option
from opuntia.io.raw.files import File, FilePath, local_file
from opuntia.io.tables.edges import from_edge_table
from opuntia.io.tables.vertices import add_vertex_table, names_no_vertex
from opuntia.network import Network

_GRAPH = ("graphml", "gml")
# Options that only some formats can obey. To ignore one would answer another question than the one asked.
_ONLY_FOR = {
    "source": (*formats.TABLES, *formats.LAYERS),
    "target": (*formats.TABLES, *formats.LAYERS),
    "length": (*formats.TABLES, *formats.LAYERS, *_GRAPH),
    "sheet": ("xlsx",),
    "layer": formats.LAYERS,
    "join": formats.LAYERS,
    "junctions": formats.LAYERS,
    "mode": ("osm", *formats.LAYERS),
    "area": ("osm", *formats.LAYERS),
    "turns": ("osm",),
    "label_ids": _GRAPH,
}


class _Default(str):
    """A default that can be told from the same word given."""


_DRIVE = _Default("drive")


def read(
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
) -> Network:
    """Read a table of edges, a GraphML, GML, EPANET or pmed file, a layer of lines, or an OpenStreetMap extract.

    `nodes` is a table of vertices with their weights, or points or polygons to be snapped to the edges as clients.
    `source` to `y` name columns whose names are not the usual ones. `length_from` is "coordinates" or "hops", for a
    file with no lengths. `join` joins the ends of lines that lie within that distance, and `junctions` says where else
    they meet. `speed`, a column or km/h, turns lengths into minutes. `largest_piece` drops what is cut off, and
    `max_snap` the points that lie farther from the network. `legs` adds each snapped client's straight way to the
    network to its trips, at `leg_speed` km/h where lengths are minutes. `mode` is "drive" (an extract's default),
    "bike" or "walk", and `turns` obeys its turn restrictions. `area`, W,S,E,N in degrees or a file of polygons, reads
    only that part of an extract or layer. docs/formats.md has the rest.

    Ids are text, as typed. Edges keep the order of the file. Vertices come in the order in which the network's file
    first names them, and then those that only `nodes` has. What the reader assumed is in `Network.notes`, and
    whatever may be a mistake is also an `InputWarning`.
    """
    return read_with({key: value for key, value in locals().items() if value is not _DRIVE})


def read_with(arguments: dict[str, Any]) -> Network:
    """`arguments` are those of `read`, or any other fields of a `Reading`."""
    options = {key: value for key, value in arguments.items() if not key.startswith(("path", "nodes"))}
    reading = Reading(**options, has_mode="mode" in options, has_nodes=arguments["nodes"] is not None)
    file, nodes = local_file(arguments["path"]), local_file(arguments["nodes"]) if reading.has_nodes else None
    format = formats.format_of(file, reading.format)
    reading.largest_piece = format == "osm" if reading.largest_piece is None else reading.largest_piece
    draft = _read_network(file, format, reading)
    draft.drop_closed(reading)
    if nodes is not None:
        part = {"sheet": arguments["nodes_sheet"], "layer": arguments["nodes_layer"]}
        _add_nodes(draft, nodes, replace(reading, subject="nodes", **part))
    elif reading.largest_piece:
        keep_largest_piece(draft, reading)
    paths = {"path": str(file.path.absolute()), "nodes": nodes and str(nodes.path.absolute())}
    network = replace(draft.network(reading), _origin=arguments | paths)
    if not (reading.as_released or reading.plain_streets):
        reading.raise_warnings(depth=2)
    return network.unweighted() if reading.unweighted else network


def _read_network(file: File, format: str, reading: Reading) -> Draft:
    for name, able in _ONLY_FOR.items():
        value = getattr(reading, name)
        if format not in able and value is not None and (name == "area" or value != getattr(Reading, name)):
            raise InputError(f"--{name.replace('_', '-')} ({name}= in Python) does not apply to {file} ({format}).")
    if reading.weight and not reading.has_nodes and format not in _GRAPH:
        raise InputError(f"{option('weight', 'COLUMN')} names a column of {option('nodes', 'FILE')}. Give that too.")
    if reading.speed is not None and one_speed(reading) is None and format in ("epanet", "pmed"):
        raise InputError(f"{file} has no speeds. Give one for all edges, in km/h, with {option('speed', 'SPEED')}.")
    if format in formats.TABLES:
        return from_edge_table(formats.open_table(file, format, headers.EDGE_ROLES, reading), reading)
    module = f"graphs.{format}" if format in formats.GRAPHS else "maps.osm" if format == "osm" else "maps.line_layer"
    reader = import_module(f"opuntia.io.{module}")
    return reader.read_draft(file, format, replace(reading, decimal=None) if reading.as_released else reading)


def _add_nodes(draft: Draft, file: File, reading: Reading) -> None:
    """Rows are matched to vertices by id. Points are snapped to the edges, if the network has coordinates."""
    format = formats.format_of(file)
    if format in formats.LAYERS:
        from opuntia.io.maps.layers import read_points

        table, points = read_points(file, format, reading)
        snapped = True
    else:
        table, points = formats.open_table(file, format, headers.VERTEX_ROLES, reading), None
        by_id = draft.ids_type is not EndIds and table.find("id", reading) is not None
        snapped = draft.geography is not None and axes_of(table, reading) is not None
        snapped = snapped and (not by_id or (not reading.as_released and names_no_vertex(draft, table, reading)))
    if not (snapped and draft.geography is not None):
        add_vertex_table(draft, table, reading, points)
        if reading.largest_piece:
            keep_largest_piece(draft, reading)
        return
    from opuntia.io.maps.clients import add_clients

    if reading.largest_piece:
        keep_largest_piece(draft, reading)
    add_clients(draft, table, points or coordinates_of(table, reading), reading)
