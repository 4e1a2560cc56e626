"""Keep only the largest piece of a network: the most vertices that all reach each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from opuntia.base.pieces import pieces
from opuntia.base.wording import count, percent
from opuntia.io.cells import identity
from opuntia.io.cells.directions import AGAINST, BOTH
from opuntia.io.draft import Draft
from opuntia.io.options import Reading


def keep_largest_piece(draft: Draft, reading: Reading) -> None:
    """Of pieces with as many vertices, the longest is the largest."""
    way = np.zeros(len(draft.source), np.int8) if draft.way is None or reading.ignore_direction else draft.way
    ends = draft.source, draft.target
    piece = pieces(len(draft.ids), np.where(way == AGAINST, *ends[::-1]), np.where(way == AGAINST, *ends), way != BOTH)
    sizes, inside = np.bincount(piece), piece[draft.source] == piece[draft.target]
    if len(sizes) < 2:
        return
    lengths = np.bincount(piece[draft.source], draft.settle_lengths(reading) * inside, len(sizes))
    kept = piece == np.lexsort((-np.arange(len(sizes)), lengths, sizes))[-1]
    edges, vertices = np.flatnonzero(inside & kept[draft.source]), np.flatnonzero(kept)
    went = (
        f"Only the largest piece of {draft.label} was kept, in which every vertex reaches every other. Left out: "
        f"{count(len(kept) - len(vertices), 'vertex', 'vertices')} of {len(kept):,} "
        f"({identity.some(draft.ids, np.flatnonzero(~kept))}) and {count(len(inside) - len(edges), 'edge')}"
    )
    if draft.weight is not None and (lost := draft.weight[~kept].sum()):
        reading.warn(f"{went}, with {percent(lost, draft.weight.sum())} of the weight.")
    else:
        reading.note(f"{went}.")
    draft.keep_edges(edges)
    place = np.cumsum(kept) - 1
    draft.source, draft.target, draft.ids = place[draft.source], place[draft.target], draft.ids.take(vertices)
    draft.weight = None if draft.weight is None else draft.weight[vertices]
    draft.names = None if draft.names is None else draft.names.take(vertices)
    draft.geography = draft.geography and replace(draft.geography, xy=draft.geography.xy[vertices])
