"""A layer of lines as a network: each line is an edge, and its ends are vertices."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from opuntia.errors import InputError
from opuntia.geography import Geography
from opuntia.io import limits
from opuntia.io.cells import headers, identity, numerals
from opuntia.io.cells.coordinates import parse_crs
from opuntia.io.cells.table import listed
from opuntia.io.column import Column
from opuntia.io.draft import Draft, EndIds
from opuntia.io.maps import measure
from opuntia.io.maps.layers import Layer, read_layer
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File
from opuntia.io.tables.edges import refuse_one_way

Places = NDArray[np.int64]


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    layer = read_layer(file, format, "line", reading)
    refuse_one_way(layer.table, reading)
    end_points = np.column_stack([layer.start[:-1], layer.start[1:] - 1]).ravel()
    ends = Geography(layer.points[end_points], layer.crs, layer.lonlat)
    ids, vertex = _vertices(layer, ends, reading)
    xy = ends.xy[np.unique(vertex, return_index=True)[1]]
    points = layer.points.copy()
    points[end_points] = xy[vertex]
    geography = replace(ends, xy=xy, points=points, line_start=layer.start)
    numbered = Column([str(place) for place in range(len(xy))])
    draft = Draft(layer.table.label, ids or numbered, vertex[0::2], vertex[1::2], geography=geography)
    if ids is None:
        draft.ids_type = EndIds
        reading.note("The vertices are the ends of the lines, numbered from 0 in the order of the file.")
    if reading.length_from != "hops":
        _set_lengths(draft, layer, geography, reading)
    _report_pieces(draft, geography, reading)
    return draft


def _vertices(layer: Layer, ends: Geography, reading: Reading) -> tuple[Column | None, NDArray[np.integer]]:
    """The vertex at each end of each line, and the ids of the vertices if columns give them."""
    table = layer.table
    if reading.source or reading.target:
        source, target = table.find("source", reading), table.find("target", reading)
        if source is None or target is None:
            raise table.lacks(["source" if source is None else "target"])
        if reading.join is not None:
            raise InputError(f"Lines meet by their columns or by {option('join', 'TOLERANCE')}. Give only one.")
        for row in np.flatnonzero(np.diff(layer.feature) == 0)[:1]:
            raise InputError(f"{table.where(row)} has several parts but one source. Merge its parts into one line.")
        ids, sources, targets = identity.number_ends(table.ids(source, "source"), table.ids(target, "target"))
        return ids, np.column_stack([sources, targets]).ravel()
    vertex = _in_order(ends.xy[:, 0] + 1j * ends.xy[:, 1])
    if reading.join:
        vertex = _joined(vertex, ends, reading.join, reading)
    source, target = table.usual("source"), table.usual("target")
    if source is not None and target is not None:
        ids, sources, targets = identity.number_ends(table.column(source), table.column(target))
        if not ids.blank().any() and np.array_equal(np.column_stack([sources, targets]).ravel(), vertex):
            return ids, vertex
        reading.warn(
            f"{table.label}: lines were joined where their ends meet, which is not as {table.names[source]!r} and "
            f"{table.names[target]!r} say. To go by those, give {option('source', 'COLUMN')} and --target."
        )
    return None, vertex


def _in_order(keys: NDArray[Any]) -> Places:
    """Equal keys get one number, counted in order of first appearance."""
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[which]


def _pieces(n: int, source: NDArray[np.integer], target: NDArray[np.integer]) -> tuple[int, Places]:
    return connected_components(coo_array((np.ones(len(source), bool), (source, target)), (n, n)), directed=False)


def _joined(vertex: Places, ends: Geography, tolerance: float, reading: Reading) -> Places:
    tree = KDTree(measure.in_space(ends.xy[np.unique(vertex, return_index=True)[1]], ends))
    if tree.count_neighbors(tree, tolerance) > 2 * limits.JOINED_PAIRS:
        raise InputError(f"{option('join', 'TOLERANCE')} would join nearly every end. Give a smaller one.")
    count, group = _pieces(tree.n, *tree.query_pairs(tolerance, output_type="ndarray").T)
    within = measure.spelt(tolerance, ends)
    reading.note(f"Ends within {within} were joined, which leaves {count:,} of {tree.n:,}. Gaps add no length.")
    return _in_order(group[vertex])


def _set_lengths(draft: Draft, layer: Layer, geography: Geography, reading: Reading) -> None:
    drawn = np.add.reduceat(measure.steps(layer.points, layer.start, geography), layer.start[:-1])
    whole = np.bincount(layer.feature, drawn).astype(float)[layer.feature]
    column = None if reading.length_from else _length_column(layer, whole, reading)
    if column is not None:
        draft.take_lengths(layer.table, column, reading)
        even = 1 / np.bincount(layer.feature)[layer.feature]
        draft.length = draft.settle_lengths(reading) * np.divide(drawn, whole, out=even, where=whole > 0)
        return
    draft.length, draft.length_unit = drawn, measure.unit_of(geography)
    unit = f", in {draft.length_unit}" if draft.length_unit else ""
    reading.note(f"Lengths are {'geodesic, ' * layer.lonlat}measured along the lines' coordinates{unit}.")
    projection = parse_crs(layer.crs).coordinate_operation if layer.crs else None
    if projection is not None and "Pseudo Mercator" in projection.method_name:
        reading.warn(f"{draft.label} is in Web Mercator, which stretches lengths. For true ones, export it in degrees.")


def _length_column(layer: Layer, drawn: NDArray[np.float64], reading: Reading) -> int | None:
    """The column that was named, or one that agrees with the lines. A stored length goes stale when they are edited."""
    table = layer.table
    if reading.length is not None:
        return table.find("length", reading)
    columns = headers.candidates(table.names, "length", None)
    for column in columns:
        if headers.rank(table.names[column], "length") == 0 and _agrees(layer, column, drawn, reading):
            reading.note(f"Lengths are those in {table.names[column]!r}, which agree with the lines.")
            return column
    if names := [table.names[column] for column in columns]:
        tell = reading.warn if headers.rank(names[0], "length") == 0 else reading.note
        why = ", whose values do not agree with the lines" * (tell == reading.warn)
        tell(
            f"{table.label}: lengths are not from {listed(names)}{why}. To use them, give {option('length', 'COLUMN')}."
        )
    return None


def _agrees(layer: Layer, column: int, drawn: NDArray[np.float64], reading: Reading) -> bool:
    """Whether a column is the drawn length in some unit, give or take its rounding."""
    try:
        stated = numerals.amounts(layer.table, column, "length", replace(reading, notes={}))
    except InputError:
        return False
    if not (stated.any() and drawn.any()):
        return False
    return bool(np.allclose(stated * (drawn.sum() / stated.sum()), drawn, rtol=0.05, atol=0.01 * drawn.mean()))


def _report_pieces(draft: Draft, geography: Geography, reading: Reading) -> None:
    count, piece = _pieces(len(draft.ids), draft.source, draft.target)
    if count == 1:
        return
    points = measure.in_space(geography.xy, geography)
    gaps, near = KDTree(points).query(points, min(8, len(points)))
    gaps = gaps[piece[near] != piece[:, None]]
    nearest = f" The nearest ends of two pieces are {measure.spelt(gaps.min(), geography)} apart." if len(gaps) else ""
    reading.warn(
        f"{draft.label} falls into {count:,} separate pieces, the largest with {np.bincount(piece).max():,} of "
        f"{len(piece):,} vertices. Lines meet only where their ends do.{nearest} "
        f"To join ends that nearly meet, give {option('join', 'TOLERANCE')}."
    )
