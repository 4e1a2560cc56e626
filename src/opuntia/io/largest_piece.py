"""Keep only the largest piece of a network: the most vertices that all reach each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.base.pieces import pieces
from opuntia.base.wording import count, percent
from opuntia.io.cells import identity
from opuntia.io.cells.directions import AGAINST, BOTH
from opuntia.io.draft import Draft
from opuntia.io.options import Reading
from opuntia.io.turns import dead_ends
from opuntia.model.convert.drawing import lines_of, runs

Marks = NDArray[np.bool_]


def keep_largest_piece(draft: Draft, reading: Reading) -> None:
    """Of pieces with as many vertices, the longest is the largest."""
    kept, is_kept_edge = largest_piece(draft, reading)
    if kept.all() and is_kept_edge.all():
        return
    edges, vertices = np.flatnonzero(is_kept_edge), np.flatnonzero(kept)
    some = f" ({identity.some(draft.ids, np.flatnonzero(~kept))})" * (not kept.all())
    went = (
        f"Only the largest piece of {draft.label} was kept, in which every vertex reaches every other. Left out: "
        f"{count(len(kept) - len(vertices), 'vertex', 'vertices')} of {len(kept):,}{some} "
        f"and {count(len(is_kept_edge) - len(edges), 'edge')}"
    )
    if draft.weight is not None and (lost := draft.weight[~kept].sum()):
        reading.warn(f"{went}, with {percent(lost, draft.weight.sum())} of the weight, which counts as not served.")
        draft.leave_out(draft.weight[~kept])
    else:
        reading.note(f"{went}.", "pieces out of reach")
    if draft.geography is not None:
        gone = np.flatnonzero(~is_kept_edge & (True if draft.enterable is None else draft.enterable))
        line, start = lines_of(draft.geography, draft.source, draft.target)
        steps = runs(start[gone], start[gone + 1] - 2)[0]
        dropped = np.stack([line[steps], line[steps + 1]], axis=1)
        draft.geography = replace(draft.geography, _dropped=dropped[~np.isnan(dropped).any(axis=(1, 2))])
    draft.keep_edges(edges)
    place = np.cumsum(kept) - 1
    draft.source, draft.target, draft.ids = place[draft.source], place[draft.target], draft.ids.take(vertices)
    draft.weight = None if draft.weight is None else draft.weight[vertices]
    draft.names = None if draft.names is None else draft.names.take(vertices)
    draft.geography = draft.geography and replace(draft.geography, xy=draft.geography.xy[vertices])
    if draft.turns:
        ends = dead_ends(len(vertices), draft.source, draft.target, draft.open_ways(reading))
        draft.turns = draft.turns._replace(turning=np.isin(vertices, np.flatnonzero(draft.turns.turning)) | ends)


def largest_piece(draft: Draft, reading: Reading) -> tuple[Marks, Marks]:
    """Its vertices and its edges."""
    ends, size, way = (draft.source, draft.target), len(draft.ids), draft.open_ways(reading)
    if draft.turns:
        arcs = draft.roads(reading).round_trip(draft.settle_lengths(reading))
        edges = arcs[0::2] | arcs[1::2]
        kept = np.bincount(np.append(draft.source[edges], draft.target[edges]), minlength=size) > 0
        return kept if edges.any() else np.arange(size) == 0, edges
    piece = pieces(size, np.where(way == AGAINST, *ends[::-1]), np.where(way == AGAINST, *ends), way != BOTH)
    sizes, inside = np.bincount(piece), piece[draft.source] == piece[draft.target]
    if len(sizes) < 2:
        return np.ones(size, bool), inside
    lengths = np.bincount(piece[draft.source], draft.settle_lengths(reading) * inside, len(sizes))
    kept = piece == np.lexsort((-np.arange(len(sizes)), lengths, sizes))[-1]
    return kept, inside & kept[draft.source]
