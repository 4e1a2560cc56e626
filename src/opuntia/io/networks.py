"""Reading a network from a file."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

from opuntia.errors import InputError
from opuntia.io import formats
from opuntia.io.cells import headers
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.draft import Draft, EndIds
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File, FilePath, local_file
from opuntia.io.tables.edges import from_edge_table
from opuntia.io.tables.vertices import add_vertex_table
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
    "label_ids": _GRAPH,
}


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
) -> Network:
    """Read a table of edges, a GraphML, GML, EPANET or pmed file, or a layer of lines.

    `nodes` is a table of vertices with their weights, or a layer of points to be snapped to the edges as clients.
    `source` to `y` name columns whose names are not the usual ones. `length_from` is "coordinates" or "hops", for a
    file with no lengths. `join` joins the ends of lines that lie within that distance. docs/formats.md has the rest.

    Ids are text, as typed. Edges keep the order of the file. Vertices come in the order in which the network's file
    first names them, and then those that only `nodes` has. What the reader assumed is in `Network.notes`, and
    whatever may be a mistake is also an `InputWarning`.
    """
    options = {key: value for key, value in dict(locals()).items() if not key.startswith(("path", "nodes"))}
    reading = Reading(**options, has_nodes=nodes is not None)
    file, nodes_file = local_file(path), None if nodes is None else local_file(nodes)
    draft = _read_network(file, reading)
    if nodes_file is not None:
        _add_nodes(draft, nodes_file, replace(reading, subject="nodes", sheet=nodes_sheet, layer=nodes_layer))
    network = draft.network(reading)
    reading.raise_warnings()
    return network.unweighted() if unweighted else network


def _read_network(file: File, reading: Reading) -> Draft:
    format = formats.format_of(file, reading.format)
    for name, able in _ONLY_FOR.items():
        if format not in able and getattr(reading, name) not in (None, False):
            raise InputError(f"--{name.replace('_', '-')} ({name}= in Python) does not apply to {file} ({format}).")
    if reading.weight and not reading.has_nodes and format not in _GRAPH:
        raise InputError(f"{option('weight', 'COLUMN')} names a column of {option('nodes', 'FILE')}. Give that too.")
    if format in formats.TABLES:
        return from_edge_table(formats.open_table(file, format, headers.EDGE_ROLES, reading), reading)
    reader = import_module(f"opuntia.io.graphs.{format}" if format in formats.GRAPHS else "opuntia.io.maps.line_layer")
    return reader.read_draft(file, format, replace(reading, decimal=None))  # these formats have decimal points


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
        snapped = not by_id and axes_of(table, reading) is not None
    if snapped and draft.geography is not None:
        from opuntia.io.maps.clients import add_clients

        add_clients(draft, draft.geography, table, points or coordinates_of(table, reading), reading)
    else:
        add_vertex_table(draft, table, reading, points)
