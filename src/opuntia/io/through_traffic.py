"""Ways for destinations only. A trip may begin on them and end on them, but not come to them and leave them again."""

from __future__ import annotations

from copy import copy

import numpy as np
from numpy.typing import NDArray

from opuntia.base.pieces import pieces
from opuntia.base.wording import count
from opuntia.io.draft import Draft
from opuntia.io.largest_piece import largest_piece
from opuntia.io.options import Reading
from opuntia.io.turns import dead_ends


def settle_local_edges(draft: Draft, reading: Reading) -> None:
    """Streets that only such ways lead to become local too, so that nobody is cut off. A dead end needs no rule."""
    local, draft.local, size = draft.local, None, len(draft.ids)
    if local is None or local.all() or not local.any():
        return
    reading.use("through_traffic", "ignore_direction")
    if reading.through_traffic or reading.ignore_direction:
        return
    draft.settle_lengths(reading)
    while (is_cut_off := _cut_off(draft, local, reading)).any():
        local[np.flatnonzero(~local)[is_cut_off]] = True
        if local.all():
            return
    is_open = np.bincount(np.append(draft.source[~local], draft.target[~local]), minlength=size) > 0
    zone = pieces(size, draft.source[local], draft.target[local])
    local &= np.bincount(zone, is_open)[zone[draft.source]] > 1
    if local.any():
        draft.local = local
        reading.note(
            f"Ways for destinations or customers only carry no through traffic ({count(int(local.sum()), 'edge')}).",
            "ways for destinations only",
        )


def _cut_off(draft: Draft, local: NDArray[np.bool_], reading: Reading) -> NDArray[np.bool_]:
    """Of the other edges, those that cannot be reached and left in every direction without a local one."""
    public, size = copy(draft), len(draft.ids)
    public.keep_edges(np.flatnonzero(~local))
    if not (draft.turns and public.turns):
        return ~largest_piece(public, reading)[1]
    # One may turn round where a local way begins.
    is_touched = np.bincount(np.append(draft.source[local], draft.target[local]), minlength=size) > 0
    turning = is_touched & dead_ends(size, public.source, public.target, public.open_ways(reading))
    turning[: len(draft.turns.turning)] |= draft.turns.turning
    draft.turns, public.turns = draft.turns._replace(turning=turning), public.turns._replace(turning=turning)
    roads = public.roads(reading)
    is_stuck = (roads.is_open & ~roads.round_trip(public.settle_lengths(reading))).reshape(-1, 2).any(axis=1)
    # A restriction by way of an edge may leave no way on but into a local one, or no way in but from one.
    mixed = (path for path in draft.turns.forbidden if len(path) > 2 and any(local[arc >> 1] for arc in path))
    return is_stuck | np.isin(np.flatnonzero(~local), [arc >> 1 for path in mixed for arc in path[1:-1]])
