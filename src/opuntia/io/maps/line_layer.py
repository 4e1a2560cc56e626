"""A layer of lines as a network: each line is an edge, or several if others meet it on its way."""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_UP, Context

import numpy as np

from opuntia.base.pieces import pieces
from opuntia.base.wording import count, decimal
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import identity, measure
from opuntia.io.cells.coordinates import plane_unit
from opuntia.io.cells.directions import AGAINST, ALONG, BOTH, CLOSED, Ways, marked_directions
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.draft import Draft, EndIds
from opuntia.io.maps import area
from opuntia.io.maps.end_ids import Ends, named_ends, usual_ends
from opuntia.io.maps.junctions import TOUCHING, clusters, in_order, place_keys, segments_of, with_junctions
from opuntia.io.maps.layers import Layer, read_layer
from opuntia.io.maps.levels import Levels, by_height, levels_of
from opuntia.io.maps.line_lengths import set_lengths
from opuntia.io.maps.segments import Places
from opuntia.io.maps.twins import merge_twins
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File
from opuntia.io.roads import columns
from opuntia.io.roads.catalog import VERBS
from opuntia.io.roads.columns import Tagged
from opuntia.io.tables.edges import looks_like_a_matrix, warn_of_a_matrix
from opuntia.model.convert.drawing import lines_of, runs
from opuntia.model.geography import OSM_CREDIT, Geography


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    layer, roads = _open_lines(read_layer(file, format, "line", reading), reading)
    drawn, by_columns = _end_points(layer), bool(reading.source or reading.target)
    flat, levels = (None, None) if by_columns else (_meeting_ends(drawn, reading), levels_of(layer, roads, reading))
    vertex = flat if flat is None or levels is None else _on_levels(flat, layer, levels, reading)
    named = named_ends(layer, drawn, reading) if vertex is None else usual_ends(layer, drawn, vertex, reading)
    if _are_trips(layer.table, vertex if named is None else named.vertex):
        warn_of_a_matrix(layer.table.label, reading)
    features = int(layer.feature.max()) + 1
    against, row_of = np.zeros(features, bool), np.zeros(features, np.int64)
    row_of[layer.feature] = np.arange(len(layer.feature))
    is_on_ground = None if levels is None else levels.on_ground(layer.start)[row_of]
    if named is not None:
        taken = _turned(layer, named)
        layer, vertex = layer._replace(points=layer.points[taken]), named.vertex
        against[layer.feature], levels = named.drawn_against, levels and levels._replace(height=levels.height[taken])
        flat = None if flat is None else flat[np.arange(len(flat)) ^ np.repeat(named.drawn_against, 2)]
    assert vertex is not None
    lines, ends = len(layer.feature), int(vertex.max()) + 1
    if flat is not None and reading.junctions != "ends":
        layer, vertex = with_junctions(layer, flat, vertex, levels, reading)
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
    roads = roads and roads.take(row_of[layer.feature])
    draft.take_ways(layer.table, column, _ways(layer, against[layer.feature], roads, reading), reading)
    draft.back = None if draft.back is None else draft.back * share
    columns.describe_edges(draft, layer.table, roads, reading, layer.feature)
    if roads is None and is_on_ground is not None:
        draft.enterable = is_on_ground[layer.feature]
    draft.drop_closed(reading)
    merge_twins(draft, reading)
    if not reading.largest_piece:
        _report_pieces(draft, draft.geography, by_columns, levels is not None and levels.differ, reading)
    return draft


def _are_trips(table: Table, vertex: Places | None) -> bool:
    """By the columns of origins and destinations, or else by the ends."""
    client, site = table.usual("client"), table.usual("site")
    if client is not None and site is not None:
        ends = identity.number_ends(table.column(client), table.column(site))[1:]
        if looks_like_a_matrix(*ends, [table.names[client], table.names[site]]):
            return True
    return vertex is not None and looks_like_a_matrix(vertex[0::2], vertex[1::2])


@amended
def _open_lines(layer: Layer, reading: Reading) -> tuple[Layer, Tagged | None]:
    """Those in the area that the mode may use."""
    label = layer.table.label
    if reading.area is not None:
        whole = Geography(layer.points, layer.crs, layer.lonlat)
        inside = area.lines_inside(layer.points, layer.start, whole, label, reading)
        layer = _only(layer, np.flatnonzero(np.isin(layer.feature, layer.feature[inside])))
    roads = columns.tagged(layer.table, reading)
    if roads is None:
        if reading.has_mode:
            text = f"{option('mode', 'MODE')} needs OpenStreetMap's highway, fclass or other_tags, which {label} lacks."
            if reading.mode != "drive":
                raise InputError(f"{text} Leave it out to use every line.")
            reading.warn(f"{text} Every line is used.")
        return layer, None
    is_open = roads.catalog.ways(roads.kind) != CLOSED
    if not reading.has_mode:
        _advise_a_mode(layer, roads, reading)
        return layer, roads
    if not is_open.any():
        raise InputError(f"No line of {label} can be {VERBS[reading.mode]}. Choose another {option('mode', 'MODE')}.")
    reading.note(
        f"The network is the lines that can be {VERBS[reading.mode]}: {is_open.sum():,} of {len(is_open):,}. "
        f"A layer has no turn restrictions or barriers. {OSM_CREDIT}"
    )
    roads.catalog.report(label, roads.kind)
    return _only(layer, np.flatnonzero(is_open)), roads.take(np.flatnonzero(is_open))


def _advise_a_mode(layer: Layer, roads: Tagged, reading: Reading) -> None:
    way, marked = roads.catalog.ways(roads.kind), layer.table.usual("oneway")
    is_unmarked = np.ones(len(way), bool) if marked is None else layer.table.column(marked).blank()
    is_implied = (way != CLOSED) & (way != BOTH) & is_unmarked
    reading.use(*["ignore_direction"] * bool(is_implied.any()))
    doubts = {
        "are no roads for cars, such as footways, streams or private ways": way == CLOSED,
        "are one-way by their tags": is_implied & (not reading.ignore_direction),
    }
    if found := [f"{rows.sum():,} {what}" for what, rows in doubts.items() if rows.any()]:
        reading.warn(
            f"{layer.table.label} was made from OpenStreetMap, and all its lines are used as they are, but "
            f"{', and '.join(found)}. To obey the tags, give {option('mode', 'drive')}, or bike or walk."
        )


def _only(layer: Layer, lines: Places) -> Layer:
    taken, start = runs(layer.start[lines], layer.start[lines + 1] - 1)
    return layer._replace(
        table=layer.table.only(lines),
        feature=layer.feature[lines],
        points=layer.points[taken],
        start=start,
        z=None if layer.z is None else layer.z[taken],
    )


def _on_levels(flat: Places, layer: Layer, levels: Levels, reading: Reading) -> Places:
    vertex = in_order(by_height(flat, levels.of_ends(layer.start), levels.slack))
    if apart := int(vertex.max() - flat.max()):
        remedy = f" If they do meet, give their difference in height as {option('join', 'TOLERANCE')}."
        reading.note(
            f"Ends at one place but on different levels ({apart:,}) were kept apart.{remedy * levels.are_heights}"
        )
    return vertex


def _end_points(layer: Layer) -> Geography:
    return Geography(
        layer.points[np.column_stack([layer.start[:-1], layer.start[1:] - 1]).ravel()], layer.crs, layer.lonlat
    )


def _meeting_ends(drawn: Geography, reading: Reading) -> Places:
    """The vertex at each end of each line."""
    vertex = in_order(place_keys(drawn.xy, drawn.lonlat))
    if not reading.join:
        return vertex
    group = clusters(drawn.xy[np.unique(vertex, return_index=True)[1]], drawn, reading.join)
    reading.note(
        f"Ends within {_spelt(reading.join, drawn)} were joined, which leaves {group.max() + 1:,} of {len(group):,}. "
        "Gaps add no length."
    )
    return in_order(group[vertex])


def _turned(layer: Layer, ends: Ends) -> Places:
    """The points that draw each line from its source to its target."""
    first, last = layer.start[:-1], layer.start[1:] - 1
    return runs(np.where(ends.drawn_against, last, first), np.where(ends.drawn_against, first, last))[0]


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
        reading.note("The vertices are the ends of the lines, numbered from 0 in the order of the file.", "ids")
        return draft
    prefix = "junction "
    while (identity.find(named.ids, new := Column([f"{prefix}{i + 1}" for i in range(len(xy) - ends)])) >= 0).any():
        prefix = f"new {prefix}"
    draft.ids = named.ids.followed_by(new)
    return draft


def _ways(layer: Layer, against: np.ndarray, roads: Tagged | None, reading: Reading) -> Ways:
    """From source to target. Where a line was drawn `against` those, a code such as FT still speaks of the line."""
    table = layer.table
    if roads is not None and reading.has_mode:
        way, as_drawn = roads.catalog.ways(roads.kind), True
    else:
        way, as_drawn = marked_directions(table, True, reading)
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


def _report_pieces(draft: Draft, geography: Geography, by_columns: bool, has_levels: bool, reading: Reading) -> None:
    piece = pieces(len(draft.ids), draft.source, draft.target)
    if not piece.any():
        return
    sizes = np.bincount(piece)
    remedies = [] if by_columns else _ways_to_join(draft, geography, piece, has_levels, reading)
    reading.warn(
        f"{draft.label} falls into {len(sizes):,} separate pieces, the largest with {sizes.max():,} of {len(piece):,} "
        f"vertices. The smallest is around the vertex {draft.ids[int(np.argmax(piece == sizes.argmin()))]!r}. "
        + " ".join([*remedies, f"To keep only the largest, give {option('largest-piece')}."])
    )


def _ways_to_join(draft: Draft, geography: Geography, piece: Places, has_levels: bool, reading: Reading) -> list[str]:
    """Only what would join two pieces is offered, and no tolerance so large that it would swallow whole lines."""
    points, start = lines_of(geography, draft.source, draft.target)
    steps, segments = segments_of(points, start, geography.lonlat)
    line = np.searchsorted(start, steps, "right") - 1
    of_segment, remedies = piece[draft.source][line], []
    span = np.bincount(line, segments.lengths())
    feet = segments.within(geography.xy, float(np.median(span)) / 4)
    feet = feet.take(of_segment[feet.segment] != piece[feet.point])
    if has_levels:  # what is this near and still apart lies on another level
        near = max(TOUCHING / measure.metres_in_unit(geography), reading.join or 0)
        is_end = np.isin(place_keys(feet.xy, geography.lonlat), place_keys(geography.xy, geography.lonlat))
        feet = feet.take((feet.gap > near) | (~is_end & (reading.junctions == "ends")))
    gaps = feet.gap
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
    if reading.junctions != "crossings" and not has_levels and (of_segment[a] != of_segment[b]).any():
        remedies.append(f"Some cross each other. If those are no bridges, give {option('junctions', 'crossings')}.")
    return remedies
