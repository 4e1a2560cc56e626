"""Clients given as points. Each becomes a vertex of its own, on the nearest edge that can be entered."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from opuntia.base.shares import Absent
from opuntia.base.wording import count
from opuntia.io.cells import identity
from opuntia.io.cells.directions import BOTH
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.table import Table
from opuntia.io.client_rows import client_rows
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.maps import area, crowds
from opuntia.io.maps.legs import legs_of
from opuntia.io.maps.segments import Places
from opuntia.io.maps.snapping import Snapped, near_rows, nearest_places, on_map
from opuntia.io.maps.twins import merge_twins
from opuntia.io.options import Reading
from opuntia.io.tables.vertices import names_of, warn_no_weights, weights_of
from opuntia.io.turns import Turns
from opuntia.model.convert.drawing import runs
from opuntia.model.geography import Geography
from opuntia.model.rows import OUTSIDE, TOO_FAR, ClientRows

_Value = TypeVar("_Value", bound=np.generic)


def add_clients(draft: Draft, table: Table, points: Geography | None, reading: Reading, merge: bool = False) -> None:
    """The network's own vertices then weigh 0.

    Clients at one place stay apart, since the cost is a largest and not a sum. With `merge` they become one.
    """
    weights = weights_of(table, reading)
    if weights is None and not reading.unweighted:
        warn_no_weights(table, reading)
    assert draft.geography is not None
    if draft.way_id is None:  # an extract's turns name its edges
        merge_twins(draft, reading)
    weights, known = np.ones(table.size) if weights is None else weights, len(draft.ids)
    geography = replace(draft.geography, _enterable=draft.enterable)
    points, xy = on_map(geography, draft.source, draft.target, table, points, reading)
    whole, inside, column = table, None, _id_column(table, reading)
    all_weights, all_xy = weights, xy
    if reading.area is not None:
        inside = np.flatnonzero(area.points_inside(xy, geography, table, reading))
        table, weights, xy = table.only(inside), weights[inside], xy[inside]
        points = replace(points, xy=points.xy[inside])
    if merge and table.size > crowds.MOST_EXACT:
        spots, spot, gaps = crowds.nearest_spots(geography, draft.source, draft.target, xy, reading)
    else:
        spots = nearest_places(geography, draft.source, draft.target, xy)
        spot, gaps = np.arange(table.size), spots.gap
    is_near = near_rows(table, points, gaps, weights, geography, reading)
    draft.absent = Absent()  # those of the network's own file are no clients now
    draft.leave_out(weights[~is_near])
    rows: Places = np.flatnonzero(is_near)
    reading.use(*["merge_cells"] * (merge and table.size <= crowds.MOST_EXACT))
    if merge and (reading.merge_cells or table.size > crowds.MOST_EXACT):
        rows, weights, gaps = crowds.merged(spots, spot, rows, weights, gaps, geography, reading)
        reading.note(
            f"Those that snap to one place were merged, which leaves {count(len(rows), 'client')}.", "snapping"
        )
    else:
        weights, gaps = weights[rows], gaps[rows]
    length = draft.settle_lengths(reading)
    legs = legs_of(gaps, draft, geography, reading)
    _attach(draft, draft.geography, spots.take(spot[rows]), length)
    draft.off_road = None if legs is None else np.concatenate([np.zeros(known), legs])
    draft.weight = np.concatenate([np.zeros(known), weights])
    rows = rows if inside is None else inside[rows]
    ids = _client_ids(draft.ids, whole, rows if merge else np.arange(whole.size), column, reading)
    if merge:  # the cells of a raster are nobody's rows
        draft.rows = ClientRows(ids, weights, None, {}, np.zeros(len(ids), np.int8))
    else:
        reason = TOO_FAR if inside is None else np.where(np.isin(np.arange(whole.size), inside), TOO_FAR, OUTSIDE)
        draft.rows = client_rows(whole, ids, all_weights, names_of(whole, column, reading), reason, xy=all_xy)
    draft.ids = draft.ids.followed_by(ids if merge else ids.take(rows))
    names = names_of(whole.only(rows), column, reading)
    if names is not None or draft.names is not None:
        draft.names = (draft.names or Column([""] * known)).followed_by(names or Column([""] * len(rows)))


def _id_column(table: Table, reading: Reading) -> int | None:
    return table.find("id", reading) if reading.id else table.usual("id")


def _client_ids(taken: Column, table: Table, rows: Places, column: int | None, reading: Reading) -> Column:
    """The points' own ids where they are distinct, with a prefix where a vertex already has one of them."""
    ids = None if column is None else table.column(column)
    if ids is not None and (ids.blank().any() or len(identity.number(ids)[0]) < len(ids)):
        reading.warn(f"The ids in {table.label} are not all filled in and distinct, so its points are numbered from 1.")
        ids = None
    if ids is None:
        ids, rows = Column([f"client {row + 1}" for row in rows.tolist()]), np.arange(len(rows))
    prefix = ""
    while (identity.find(taken, prefixed := Column([prefix + text for text in ids])) >= 0).any():
        prefix += "client "
    if prefix:
        reading.note(
            f"Vertices already have ids of {table.label}, so its points are named like {prefixed[0]!r}.", "ids"
        )
    return prefixed.take(rows)


def _attach(draft: Draft, geography: Geography, snapped: Snapped, length: Floats) -> None:
    """A client at a junction with forbidden turns hangs from it by an edge of no length, so that all ways reach it."""
    vertex = len(draft.ids) + np.arange(len(snapped.edge))
    end = np.where(snapped.share == 0, draft.source[snapped.edge], draft.target[snapped.edge])
    heads = np.column_stack([draft.target, draft.source]).ravel()
    junctions = heads[[arc for path in (draft.turns.forbidden if draft.turns else ()) for arc in path[:-1]]]
    hangs = (snapped.share % 1 == 0) & np.isin(end, junctions)
    draft.geography = replace(geography, xy=np.vstack([geography.xy, snapped.xy]))
    _split_edges(draft, draft.geography, snapped.take(~hangs), vertex[~hangs], length)
    if not (draft.turns and hangs.any()):
        return
    edges, drawn = len(draft.source), draft.geography
    draft.take_values(np.append(np.arange(edges), snapped.edge[hangs]))
    draft.source, draft.target = np.append(draft.source, end[hangs]), np.append(draft.target, vertex[hangs])
    for values in (draft.length, draft.back, draft.way):
        if values is not None:
            values[edges:] = 0
    draft.turns.forbidden.extend((2 * edge, 2 * edge + 1) for edge in range(edges, len(draft.source)))
    assert drawn.points is not None and drawn.line_start is not None
    points = np.vstack([drawn.points, np.repeat(snapped.xy[hangs], 2, axis=0)])
    start = np.append(drawn.line_start[:-1], np.arange(len(drawn.points), len(points) + 1, 2))
    draft.geography = replace(drawn, points=points, line_start=start)


def _split_edges(draft: Draft, geography: Geography, snapped: Snapped, vertex: Places, length: Floats) -> None:
    """Cut each edge at its clients. Its first piece keeps its place, and the others follow the last edge."""
    order = np.lexsort((snapped.step, snapped.share, snapped.edge))
    (edge, share, xy, _, step), vertex = snapped.take(order), vertex[order]
    first, last = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0
    origin, back = np.append(np.arange(len(length)), edge), draft.back

    def onward(of_client: NDArray[_Value], of_edge: NDArray[_Value]) -> NDArray[_Value]:
        """A value at the far end of every piece: that of the next client along the edge, or of the edge's end."""
        values = np.concatenate([of_edge, np.roll(of_client, -1, axis=0)])
        values[len(of_edge) + np.flatnonzero(last)] = of_edge[edge[last]]
        values[edge[first]] = of_client[first]
        return values

    def cut(whole: Floats) -> Floats:
        offset = share * whole[edge]
        return onward(offset, whole) - np.append(np.zeros(len(whole)), offset)

    draft.take_values(origin)
    draft.source, draft.target = np.concatenate([draft.source, vertex]), onward(vertex, draft.target)
    draft.length, draft.back = cut(length), None if back is None else cut(back)
    if draft.way is not None:  # a piece of no length joins two names of one place
        is_last = onward(np.zeros(len(edge), bool), np.ones(len(length), bool))
        draft.way = np.where(np.where(length[origin] > 0, draft.length > 0, is_last), draft.way, np.int8(BOTH))
    draft.turns = draft.turns and _on_pieces(draft.turns, len(length), edge)
    if geography.points is not None and geography.line_start is not None:
        at = step + 1 + np.arange(len(edge))
        start = geography.line_start + np.searchsorted(edge, np.arange(len(length) + 1))
        taken, start = runs(np.append(start[:-1], at), onward(at, start[1:] - 1))
        points = np.insert(geography.points, step + 1, xy, axis=0)[taken]
        draft.geography = replace(geography, points=points, line_start=start)


def _on_pieces(turns: Turns, edges: int, cut: Places) -> Turns:
    """`cut` has the edge of each piece that was added, in order."""
    start = edges + np.searchsorted(cut, np.arange(edges + 1))

    def pieces(arc: int) -> list[int]:
        along = [2 * piece + arc % 2 for piece in (arc >> 1, *range(start[arc >> 1], start[(arc >> 1) + 1]))]
        return along[::-1] if arc % 2 else along

    return turns._replace(
        forbidden=[
            (pieces(path[0])[-1], *chain(*map(pieces, path[1:-1])), pieces(path[-1])[0]) for path in turns.forbidden
        ]
    )
