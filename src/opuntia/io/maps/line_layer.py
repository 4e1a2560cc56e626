"""A layer of lines as a network: each line is an edge, or several if others meet it on its way."""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_UP, Context

import numpy as np

from opuntia.base.pieces import pieces
from opuntia.base.wording import count, decimal
from opuntia.convert.drawing import lines_of, runs
from opuntia.geography import Geography
from opuntia.io.cells import identity
from opuntia.io.cells.coordinates import plane_unit
from opuntia.io.cells.directions import AGAINST, ALONG, marked_directions
from opuntia.io.column import Column
from opuntia.io.draft import Draft, EndIds
from opuntia.io.maps.end_ids import Ends, named_ends, usual_ends
from opuntia.io.maps.junctions import clusters, in_order, place_keys, segments_of, with_junctions
from opuntia.io.maps.layers import Layer, read_layer
from opuntia.io.maps.line_lengths import set_lengths
from opuntia.io.maps.segments import Places
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    layer = read_layer(file, format, "line", reading)
    drawn, by_columns = _end_points(layer), bool(reading.source or reading.target)
    vertex = None if by_columns else _meeting_ends(drawn, reading)
    named = named_ends(layer, drawn, reading) if vertex is None else usual_ends(layer, drawn, vertex, reading)
    against = np.zeros(int(layer.feature.max()) + 1, bool)
    if named is not None:
        layer, vertex, against[layer.feature] = _turned(layer, named), named.vertex, named.drawn_against
    assert vertex is not None
    lines, ends = len(layer.feature), int(vertex.max()) + 1
    if reading.junctions != "ends" and not (by_columns or reading.as_released):
        layer, vertex = with_junctions(layer, vertex, reading)
    draft = _draft(layer, vertex, ends, named, reading)
    if cuts := len(layer.feature) - lines:
        added = count(len(draft.ids) - ends, "new junction")
        reading.note(
            f"Lines were cut in {count(cuts, 'place')} where others meet them on their way, which added {added}. "
            f"To join them at their ends only, give {option('junctions', 'ends')}."
        )
    assert draft.geography is not None
    column, share = (
        (None, 1.0) if reading.length_from == "hops" else set_lengths(draft, layer, draft.geography, reading)
    )
    draft.take_ways(layer.table, column, _ways(layer, against[layer.feature], reading), reading)
    draft.back = None if draft.back is None else draft.back * share
    if not reading.largest_piece:
        _report_pieces(draft, draft.geography, by_columns, reading)
    return draft


def _end_points(layer: Layer) -> Geography:
    return Geography(
        layer.points[np.column_stack([layer.start[:-1], layer.start[1:] - 1]).ravel()], layer.crs, layer.lonlat
    )


def _meeting_ends(drawn: Geography, reading: Reading) -> Places:
    """The vertex at each end of each line."""
    vertex = in_order(place_keys(drawn.xy, drawn.lonlat and not reading.as_released))
    if not reading.join:
        return vertex
    group = clusters(drawn.xy[np.unique(vertex, return_index=True)[1]], drawn, reading.join)
    reading.note(
        f"Ends within {_spelt(reading.join, drawn)} were joined, which leaves {group.max() + 1:,} of {len(group):,}. "
        "Gaps add no length."
    )
    return in_order(group[vertex])


def _turned(layer: Layer, ends: Ends) -> Layer:
    """Each line drawn from its source to its target."""
    first, last = layer.start[:-1], layer.start[1:] - 1
    taken, _ = runs(np.where(ends.drawn_against, last, first), np.where(ends.drawn_against, first, last))
    return layer._replace(points=layer.points[taken])


def _draft(layer: Layer, vertex: Places, ends: int, named: Ends | None, reading: Reading) -> Draft:
    """The first `ends` vertices are ends of the file's lines."""
    drawn, points = _end_points(layer), layer.points.copy()
    xy = drawn.xy[np.unique(vertex, return_index=True)[1]]
    points[layer.start[:-1]], points[layer.start[1:] - 1] = xy[vertex[0::2]], xy[vertex[1::2]]
    geography = replace(drawn, xy=xy, points=points, line_start=layer.start)
    draft = Draft(
        layer.table.label, Column(list(map(str, range(len(xy))))), vertex[0::2], vertex[1::2], geography=geography
    )
    if named is None:
        draft.ids_type = EndIds
        reading.note("The vertices are the ends of the lines, numbered from 0 in the order of the file.")
        return draft
    prefix = "junction "
    while (identity.find(named.ids, new := Column([f"{prefix}{i + 1}" for i in range(len(xy) - ends)])) >= 0).any():
        prefix = f"new {prefix}"
    draft.ids = named.ids.followed_by(new)
    return draft


def _ways(layer: Layer, against: np.ndarray, reading: Reading) -> np.ndarray:
    """From source to target. Where a line was drawn `against` those, a code such as FT still speaks of the line."""
    (way, as_drawn), table = marked_directions(layer.table, True, reading), layer.table
    doubtful = against & ((way == ALONG) | (way == AGAINST))
    as_drawn |= (reading.source, reading.target) == ("u", "v") and {"from", "to"} <= set(table.names)  # OSMnx
    for row in np.flatnonzero(doubtful)[:1]:
        reading.warn(
            f"{table.where(row)}: one-way lines are drawn against their source and target ({doubtful.sum():,} in all). "
            f"Their direction was taken from {'the line' if as_drawn else 'source to target'}."
        )
    return np.where(doubtful & as_drawn, way ^ (ALONG | AGAINST), way)


def _spelt(gap: float, geography: Geography) -> str:
    return f"{decimal(gap)} {'m' if geography.lonlat else plane_unit(geography.crs) or 'map units'}"


def _report_pieces(draft: Draft, geography: Geography, by_columns: bool, reading: Reading) -> None:
    piece = pieces(len(draft.ids), draft.source, draft.target)
    if not piece.any() or reading.as_released:
        return
    sizes = np.bincount(piece)
    remedies = [] if by_columns else _ways_to_join(draft, geography, piece, reading)
    reading.warn(
        f"{draft.label} falls into {len(sizes):,} separate pieces, the largest with {sizes.max():,} of {len(piece):,} "
        f"vertices. The smallest is around the vertex {draft.ids[int(np.argmax(piece == sizes.argmin()))]!r}. "
        + " ".join([*remedies, f"To keep only the largest, give {option('largest-piece')}."])
    )


def _ways_to_join(draft: Draft, geography: Geography, piece: Places, reading: Reading) -> list[str]:
    """Only what would join two pieces is offered, and no tolerance so large that it would swallow whole lines."""
    points, start = lines_of(geography, draft.source, draft.target)
    steps, segments = segments_of(points, start, geography.lonlat)
    line = np.searchsorted(start, steps, "right") - 1
    of_segment, remedies = piece[draft.source][line], []
    span = np.bincount(line, segments.lengths())
    feet = segments.within(geography.xy, float(np.median(span)) / 4)
    gaps = feet.gap[of_segment[feet.segment] != piece[feet.point]]
    if len(gaps) and not gaps.min() and reading.junctions == "ends":
        remedies.append(f"Some end on another line. To join them there, give {option('junctions', 'touches')}.")
    elif len(gaps):
        gap = float(Context(2, ROUND_UP).create_decimal(max(gaps.min() * 1.01, 0.001 * (gaps.min() == 0))))
        touches = f" and {option('junctions', 'touches')}" * (reading.junctions == "ends")
        remedies.append(
            f"An end of one comes within {_spelt(gap, geography)} of another. To join such ends, give "
            f"--join {decimal(gap)} (join= in Python){touches}."
        )
    a, b, *_ = segments.crossings()
    if reading.junctions != "crossings" and (of_segment[a] != of_segment[b]).any():
        remedies.append(f"Some cross each other. If those are no bridges, give {option('junctions', 'crossings')}.")
    return remedies
