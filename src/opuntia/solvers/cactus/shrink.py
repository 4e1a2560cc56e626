"""A smaller cactus that needs the same number of centers at every cost from `low` to `high`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values
from opuntia.base.jit import kernel
from opuntia.solvers.cactus.compaction import compact
from opuntia.solvers.cactus.model import Cactus, weigh_alike
from opuntia.solvers.cactus.spread import spread_down, spread_up

_TIE = 1 + 1e-14  # so that rounding does not hide a tie
_FEW = 0.5  # of the vertices. With fewer clients left, compacting costs less than it saves the next step
_MOST = 0.9  # with more, it saves too little at all


class _Groups(NamedTuple):
    """At each vertex, the client of least slack among itself and its free blocks, and that slack at both costs."""

    client: Places
    at_low: Values
    at_high: Values
    tied: NDArray[np.bool_]  # some block below is not free
    free: NDArray[np.bool_]  # by block
    up: Values  # the distance to the top


def shrink(cactus: Cactus, low: float, high: float) -> Cactus:
    """Drop the clients that others stand in for, then all that no client needs. `low` must be positive."""
    weight = _undominated(cactus, low)
    if np.count_nonzero(weight) < _FEW * len(weight):
        cactus = compact(cactus, weight)
        weight = cactus.weight
    n, blocks = len(weight), len(cactus.top)
    with np.errstate(divide="ignore", over="ignore"):
        slacks = low / weight, high / weight
    flags = np.zeros(n, np.bool_), np.zeros(blocks, np.bool_)
    _drop_siblings(cactus, high, weight, _Groups(np.arange(n, dtype=np.int32), *slacks, *flags, np.zeros(n)))
    del slacks
    return compact(cactus, weight) if np.count_nonzero(weight) < _MOST * n else cactus._replace(weight=weight)


def _undominated(cactus: Cactus, low: float) -> Values:
    """Whatever serves u serves v too, if u's reach lies inside v's. It then does at every higher cost."""
    if weigh_alike(cactus):
        return cactus.weight.copy()
    with np.errstate(divide="ignore", over="ignore"):
        reach = low / cactus.weight
    spread_up(cactus, least := reach.copy())
    spread_down(cactus, least)
    return np.multiply(cactus.weight, least == reach, out=least)


@kernel
def _drop_siblings(cactus: Cactus, high: float, weight: Values, groups: _Groups) -> None:
    """A block is *free* if all clients in and under it can be served from its top.

    No center need then go inside it, so of the clients in a vertex's free blocks only those matter that have the
    least slack at some cost.
    """
    start, site, built = cactus.start, cactus.site, cactus.built
    client, at_low, at_high, tied, free, up = groups
    for b in range(len(cactus.top)):
        top, first, stop = cactus.top[b], start[b], start[b + 1]
        walked = 0.0
        for v in range(first, stop):
            walked += cactus.length[v]
            up[v] = walked
        walked = cactus.closing[b] if stop - first > 1 else np.inf
        best, is_free = first + 0, True
        for v in range(stop - 1, first - 1, -1):
            if walked < up[v]:
                up[v] = walked
            walked += cactus.length[v]
            if tied[v] or (len(built) and built[v] * _TIE < built[top] + up[v]):
                is_free = False
            if v == stop - 1 or at_low[v] - up[v] < at_low[best] - up[best]:
                best = v
        slack = at_low[best] - up[best]
        free[b] = is_free and slack >= (site[top] if len(site) else 0.0)
        if not free[b]:
            tied[top] = True
        elif slack < at_low[top]:
            client[top], at_low[top], at_high[top] = client[best], slack, at_high[best] - up[best]
    for b in range(len(cactus.top) - 1, -1, -1):
        if free[b]:
            for v in range(start[b], start[b + 1]):
                client[v], at_high[v] = client[cactus.top[b]], at_high[cactus.top[b]] + up[v]
    for v in range(len(weight)):
        if client[v] != v and high * _TIE >= at_high[v] * weight[v]:
            weight[v] = 0.0
