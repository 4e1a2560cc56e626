"""Clients given as points. Each becomes a vertex of its own, on the edge that is nearest to it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.convert.drawing import lines_of, with_lines
from opuntia.geography import Geography
from opuntia.io.cells import identity
from opuntia.io.cells.directions import BOTH
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.maps.snapping import Snapped, snap
from opuntia.io.options import Reading
from opuntia.io.tables.vertices import names_of, warn_no_weights, weights_of


def add_clients(draft: Draft, table: Table, points: Geography | None, reading: Reading) -> None:
    """The network's own vertices then weigh 0. Clients at one place stay apart: the cost is a largest, not a sum."""
    weights = weights_of(table, reading)
    if weights is None and not reading.unweighted:
        warn_no_weights(table, reading)
    geography, known, column = draft.geography, len(draft.ids), _id_column(table, reading)
    assert geography is not None
    weights, ids = np.ones(table.size) if weights is None else weights, _client_ids(draft.ids, table, column, reading)
    rows, snapped = snap(geography, draft.source, draft.target, table, points, weights, reading)
    table = table.only(rows)
    _split_edges(draft, geography, snapped, draft.settle_lengths(reading))
    draft.weight = np.concatenate([np.zeros(known), weights[rows]])
    draft.ids = draft.ids.followed_by(ids.take(rows))
    names = names_of(table, column, reading)
    if names is not None or draft.names is not None:
        draft.names = (draft.names or Column([""] * known)).followed_by(names or Column([""] * table.size))


def _id_column(table: Table, reading: Reading) -> int | None:
    return table.find("id", reading) if reading.id else table.usual("id")


def _client_ids(taken: Column, table: Table, column: int | None, reading: Reading) -> Column:
    """The points' own ids where they are distinct, with a prefix where a vertex already has one of them."""
    ids = None if column is None else table.column(column)
    if ids is not None and (ids.blank().any() or len(identity.number(ids)[0]) < len(ids)):
        reading.warn(f"The ids in {table.label} are not all filled in and distinct, so its points are numbered from 1.")
        ids = None
    ids, prefix = ids or Column([f"client {row + 1}" for row in range(table.size)]), ""
    while (identity.find(taken, prefixed := Column([prefix + text for text in ids])) >= 0).any():
        prefix += "client "
    if prefix:
        reading.note(f"Vertices already have ids of {table.label}, so its points are named like {prefixed[0]!r}.")
    return prefixed


def _split_edges(draft: Draft, geography: Geography, snapped: Snapped, length: NDArray[np.float64]) -> None:
    """Cut each edge at its clients. Its first piece keeps its place, and the others follow the last edge."""
    line, start = lines_of(geography, draft.source, draft.target)
    order = np.lexsort((snapped.step, snapped.share, snapped.edge))
    edge, share, step = snapped.edge[order], snapped.share[order], snapped.step[order]
    vertex, origin = len(draft.ids) + order, np.append(np.arange(len(length)), edge)
    first, last = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0

    def onward(of_client: NDArray[Any], of_edge: NDArray[Any]) -> NDArray[Any]:
        """A value at the far end of every piece: that of the next client along the edge, or of the edge's end."""
        values = np.concatenate([of_edge, np.roll(of_client, -1, axis=0)])
        values[len(of_edge) + np.flatnonzero(last)] = of_edge[edge[last]]
        values[edge[first]] = of_client[first]
        return values

    def cut(whole: NDArray[np.float64]) -> NDArray[np.float64]:
        offset = share * whole[edge]
        return onward(offset, whole) - np.append(np.zeros(len(whole)), offset)

    if draft.way is not None:  # a piece of no length joins two names of one place
        is_last = onward(np.zeros(len(edge), bool), np.ones(len(length), bool))
        is_way = np.where(length[origin] > 0, cut(length) > 0, is_last)
        draft.way = np.where(is_way, draft.way[origin], np.int8(BOTH))
    draft.source, draft.target = np.concatenate([draft.source, vertex]), onward(vertex, draft.target)
    draft.length, draft.back = cut(length), None if draft.back is None else cut(draft.back)
    draft.geography = replace(geography, xy=np.vstack([geography.xy, snapped.xy]))
    if geography.points is not None:
        bounds = zip(np.concatenate([start[:-1], step]) + 1, onward(step, start[1:] - 2) + 1, strict=True)
        bends = [line[begin:end] for begin, end in bounds]
        straight = replace(draft.geography, points=None, line_start=None)
        draft.geography = with_lines(straight, draft.source, draft.target, bends)
