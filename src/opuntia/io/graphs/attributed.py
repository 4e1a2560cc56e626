"""What GraphML and GML share: vertices and edges with attributes."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import identity
from opuntia.io.cells.coordinates import coordinates_of
from opuntia.io.cells.directions import ALONG, is_marked
from opuntia.io.cells.table import Table, from_records, shown
from opuntia.io.column import Column
from opuntia.io.draft import Draft, other_lengths
from opuntia.io.options import Reading, option
from opuntia.io.roads.columns import describe_edges, tagged
from opuntia.io.tables.vertices import names_of, weights_of
from opuntia.model.convert.directions import edges_among_arcs
from opuntia.model.convert.drawing import bends_of, with_lines
from opuntia.model.geography import OSM_CREDIT


@dataclass
class Item:
    """A vertex with its id, or an edge with the ids of its ends, as found on `line`."""

    line: int
    ids: tuple[str, ...]
    attributes: dict[str, str] = field(default_factory=dict)
    directed: bool = False
    is_group: bool = False


@dataclass
class Graph:
    vertices: list[Item] = field(default_factory=list)
    edges: list[Item] = field(default_factory=list)
    crs: str | None = None
    maker: str = ""


def from_graph(label: str, graph: Graph, reading: Reading) -> Draft:
    _drop_boxes(graph, reading)
    vertices, edges = _attributes(label, graph.vertices), _attributes(label, graph.edges)
    ids = _distinct(_ids(label, graph.vertices, ["id"]), 0)
    ends = _ids(label, graph.edges, ["source", "target"])
    draft = Draft(label, ids, identity.declared(ids, ends, 0, "source"), identity.declared(ids, ends, 1, "target"))
    if not reading.has_nodes:
        draft.weight = _weights(vertices, reading)
    _name(draft, vertices, reading)
    # The columns that the user named may be those of the nodes table.
    own = reading.limited_to(vertices.names) if reading.has_nodes else reading
    draft.geography = coordinates_of(vertices, own, graph.crs)
    if not reading.length_from and edges.size:
        if (column := edges.find("length", reading)) is None:
            placed = draft.geography is not None and not np.isnan(draft.geography.xy).any()
            raise edges.lacks(["length"], other_lengths(coordinates=placed))
        draft.take_lengths(edges, column, reading)
    elif not edges.size:
        draft.length = np.empty(0)
    if "osmnx" in graph.maker.lower() and draft.geography is not None:
        draft.geography = replace(draft.geography, credit=OSM_CREDIT)
        if not reading.length_from and reading.length in (None, "length") and "length" in edges.names:
            draft.length_unit = "m"
    describe_edges(draft, edges, tagged(edges, reading), reading)
    draft.back = None  # each arc has the speed of its own direction
    kept = _undirect(draft, graph, edges, reading)
    if draft.geography is not None:
        starts = draft.geography.xy[draft.source]
        bends = [_bends(graph.edges[edge], start) for edge, start in zip(kept, starts, strict=True)]
        draft.geography = with_lines(draft.geography, draft.source, draft.target, bends)
    return draft


@amended
def _drop_boxes(graph: Graph, reading: Reading) -> None:
    """yEd writes the box round a group of vertices as a vertex. One with no edge is only a drawing."""
    ends = {end for edge in graph.edges for end in edge.ids}
    kept = [item for item in graph.vertices if not item.is_group or item.ids[0] in ends]
    if boxes := len(graph.vertices) - len(kept):
        reading.note(f"The boxes round groups of vertices ({boxes:,}) are not vertices.")
    graph.vertices = kept


def _attributes(label: str, items: list[Item]) -> Table:
    return from_records(label, [item.attributes for item in items], lambda row: f"line {items[row].line}")


def _ids(label: str, items: list[Item], names: list[str]) -> Table:
    columns = [Column.of(item.ids[place] for item in items) for place in range(len(names))]
    return Table(label, names, len(items), columns.__getitem__, lambda row: f"line {items[row].line}", noun="attribute")


def _distinct(table: Table, column: int) -> Column:
    ids, places = identity.number(table.ids(column, "id"))
    identity.refuse_repeats(table, column, places)
    return ids


def _weights(vertices: Table, reading: Reading) -> NDArray[np.float64] | None:
    """As with a nodes table, a vertex that states no weight weighs 0."""
    column = vertices.find("weight", reading)
    if column is None:
        return None
    blank, weights = vertices.column(column).blank(), np.zeros(vertices.size)
    weights[~blank] = weights_of(vertices.only(np.flatnonzero(~blank)), reading)
    reading.note(f"Weights are the vertices' attribute {vertices.names[column]!r}.")
    if blank.any():
        reading.warn(
            f"{vertices.where(blank.argmax(), column)}: vertices with no weight weigh 0 ({blank.sum():,} in all)."
        )
    return weights


def _name(draft: Draft, vertices: Table, reading: Reading) -> None:
    if reading.label_ids:
        label = next((name for name in ("label", "name") if name in vertices.names), None)  # the second is igraph's
        if label is None:
            raise InputError(f"{draft.label}: the vertices have no labels. Leave out {option('label-ids')}.")
        draft.ids = _distinct(vertices, vertices.names.index(label))
        return
    draft.names = names_of(vertices, None, reading.limited_to(vertices.names) if reading.has_nodes else reading)
    if draft.names is not None and list(draft.names) == list(draft.ids):
        draft.names = None
    elif draft.names is not None and "label" in vertices.names:
        # NetworkX writes its own ids as labels, so that the vertex labelled 1 may have the id 0.
        labels = vertices.column(vertices.names.index("label"))
        found = identity.find(draft.ids, labels)
        for row in np.flatnonzero((found >= 0) & (found != np.arange(len(found))))[:1]:
            reading.warn(
                f"{vertices.where(row)}: the label {shown(labels[row])} is the id of another vertex. Vertices are "
                f"known by id; to know them by label, give {option('label-ids')}."
            )


def _undirect(draft: Draft, graph: Graph, edges: Table, reading: Reading) -> NDArray[np.int64]:
    """Merge opposite arcs, and return the places in the file of the edges that remain."""
    directed = np.array([edge.directed for edge in graph.edges], bool)
    length = np.ones(edges.size) if draft.length is None else draft.length
    kept, oneway = edges_among_arcs(
        draft.source, draft.target, length / (1 if draft.speed is None else draft.speed), directed
    )
    reading.use(*["ignore_direction"] * bool(directed.any() or is_marked(edges).any()))
    for row in np.flatnonzero(is_marked(edges) & ~directed & (not reading.ignore_direction))[:1]:
        reading.warn(
            f"{edges.where(row)}: this edge is marked one-way, but an undirected graph does not say which way, so "
            f"it is used both ways. Save the directed graph, or confirm with {option('ignore-direction')}."
        )
    draft.keep_edges(kept)
    draft.way = ALONG * oneway.astype(np.int8)
    return kept


def _bends(edge: Item, start: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """OSMnx draws a curved street as well-known text. It only serves the map, so a bad one is drawn straight."""
    found = re.fullmatch(r"LINESTRING ?\((.*)\)", edge.attributes.get("geometry", ""))
    try:
        line = np.array([point.split()[:2] for point in found[1].split(",")] if found else [], float)
    except ValueError:
        return None
    return bends_of(line, start) if line.shape[1:] == (2,) and (np.abs(line) < 1e30).all() else None
