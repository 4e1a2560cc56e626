"""Columns that name the two ends of each line. A line may be drawn against them."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import headers, identity, measure
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.maps.layers import Layer
from opuntia.io.maps.segments import Places
from opuntia.io.options import Reading, option
from opuntia.model.geography import Geography


class Ends(NamedTuple):
    """`vertex` has the source and the target of each line in turn, as places in `ids`."""

    ids: Column
    vertex: Places
    drawn_against: NDArray[np.bool_]


def named_ends(layer: Layer, drawn: Geography, reading: Reading) -> Ends:
    """By the columns that the user named. They alone say how the lines meet."""
    table = layer.table
    source, target = table.find("source", reading), table.find("target", reading)
    if source is None or target is None:
        raise table.lacks(["source" if source is None else "target"])
    if reading.join is not None or reading.junctions == "crossings":
        other = option("join", "TOLERANCE") if reading.join is not None else option("junctions", "crossings")
        raise InputError(f"Lines meet by their columns or by {other}. Give only one.")
    for row in np.flatnonzero(np.diff(layer.feature) == 0)[:1]:
        raise InputError(f"{table.where(row)} has several parts but one source. Merge its parts into one line.")
    table.ids(source, "source")
    table.ids(target, "target")
    return _ends(table, source, target, drawn)


def usual_ends(layer: Layer, drawn: Geography, vertex: Places, reading: Reading) -> Ends | None:
    """By the first columns with usual names that agree with where the lines' ends meet, which `vertex` says."""
    table = layer.table
    pairs = list(product(*(headers.candidates(table.names, role, None) for role in ("source", "target"))))
    pairs = _usual_pairs(pairs, table)
    for source, target in pairs:
        ends = _ends(table, source, target, drawn)
        as_drawn = np.where(
            ends.drawn_against[:, None], ends.vertex.reshape(-1, 2)[:, ::-1], ends.vertex.reshape(-1, 2)
        )
        matches = len(np.unique(as_drawn.ravel().astype(np.int64) * len(vertex) + vertex))
        if not ends.ids.blank().any() and matches == len(ends.ids) == vertex.max() + 1:
            return ends
    for source, target in pairs[:1]:
        reading.warn(
            f"{table.label}: lines were joined where they meet, which is not as {table.names[source]!r} and "
            f"{table.names[target]!r} say. To go by those, give {option('source', 'COLUMN')} and --target."
        )
    return None


@amended
def _usual_pairs(pairs: list[tuple[int, ...]], table: Table) -> list[tuple[int, ...]]:
    """OSMnx has two, and from and to follow the direction of travel."""
    return sorted(pairs, key=lambda pair: [table.names[column] for column in pair] != ["from", "to"])[:9]


def _ends(table: Table, source: int, target: int, drawn: Geography) -> Ends:
    ids, sources, targets = identity.number_ends(table.column(source), table.column(target))
    vertex, xy = np.column_stack([sources, targets]).ravel(), measure.in_space(drawn.xy, drawn)
    first = np.unique(vertex, return_index=True)[1]
    if (xy == xy[first][vertex]).all():
        return Ends(ids, vertex, np.zeros(len(sources), bool))
    return Ends(ids, vertex, _drawn_against(vertex.reshape(-1, 2), xy.reshape(len(sources), 2, -1)))


@amended
def _drawn_against(named: Places, xy: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A vertex lies at the end of one of its lines that is nearest to an end of all the others.

    Where only lines between the same two places name it, it could be at either, and the first line is believed.
    """
    vertex, line = named.ravel(), np.repeat(np.arange(len(named)), 2)
    first = np.unique(vertex, return_index=True)[1]
    choices = xy[first // 2]  # for each vertex, both ends of its first line
    gaps = np.linalg.norm(choices[vertex][:, :, None] - xy[line][:, None], axis=3).min(axis=2)
    misfit = np.column_stack([np.bincount(vertex, gaps[:, end]) for end in (0, 1)])
    doubt = np.abs(misfit[:, 0] - misfit[:, 1]) <= 0.2 * np.linalg.norm(choices[:, 0] - choices[:, 1], axis=1)
    at = choices[np.arange(len(first)), np.where(doubt, first % 2, misfit.argmin(axis=1))]
    weight = np.where(doubt, 1e-6, 1.0)[named]

    def off(ends: NDArray[np.float64]) -> NDArray[np.float64]:
        return (weight * np.linalg.norm(at[named] - ends, axis=2)).sum(axis=1)

    return off(xy[:, ::-1]) < off(xy)
