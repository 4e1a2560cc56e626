"""A cactus less the vertices that no client needs as a way or as a site."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import jitable, kernel, wide
from opuntia.solvers.cactus.model import BACK, ONWARD, Cactus, of_vertices

_NOTHING, _SEVERAL = -1, -2


def compact(cactus: Cactus, weight: Values) -> Cactus:
    """`weight` takes the place of the cactus's own. A meshed core keeps all its vertices, in their order."""
    n, blocks = len(weight), len(cactus.top)
    small = cactus._replace(
        start=places(blocks + 1),
        top=places(blocks),
        length=np.zeros(n, weight.dtype),
        closing=np.zeros(blocks, weight.dtype),
    )
    kept = places(n)
    blocks, roots, n = _compact(cactus, weight, np.full(n, _NOTHING, np.int32), kept, small)
    start = small.start[: blocks + 1]
    return of_vertices(cactus._replace(weight=weight), kept[:n])._replace(
        start=start,
        top=small.top[:blocks],
        roots=roots,
        length=small.length[: start[-1]],
        closing=small.closing[:blocks],
    )


@kernel
def _compact(cactus: Cactus, weight: Values, below: Places, kept: Places, small: Cactus) -> tuple[int, int, int]:
    """`below[v]` is the one new bridge that hangs from v, if that is all. A vertex is spliced out unless it is a
    client, a fork, or the foot of a site.
    """
    start, site, is_open = cactus.start, cactus.site, cactus.open
    blocks = n = 0
    for b in range(len(cactus.top)):
        top, first, used = wide(cactus.top[b]), n, False
        # A cycle whose two ways to the top are not buildable alike must not become one bridge.
        is_uneven = len(is_open) > 0 and (is_open[start[b]] & BACK > 0) != (is_open[start[b + 1] - 1] & ONWARD > 0)
        walked = 0
        for v in range(start[b], start[b + 1]):
            walked += cactus.length[v]
            needed = weight[v] > 0 or below[v] != _NOTHING
            used |= needed
            before = v - 1 if v > start[b] else top
            after, onward = (v + 1, cactus.length[v + 1]) if v + 1 < start[b + 1] else (top, cactus.closing[b])
            slides = len(is_open) > 0 and is_open[v] == BACK + ONWARD
            needed |= is_uneven and (before == top or after == top)
            if needed or (not slides and _is_foot(site, v, before, cactus.length[v], after, onward)):
                kept[n], small.length[n] = v, walked
                walked = 0
                n += 1
        if not used:
            n = first
            continue
        walked += cactus.closing[b]
        if n - first == 1:
            v = wide(kept[first])
            if start[b + 1] - start[b] > 1 and walked < small.length[first]:
                small.length[first] = walked
            bridge = below[v]
            end = small.start[max(bridge, 0)]
            slides = len(is_open) > 0 and is_open[v] & is_open[kept[end]] & BACK > 0
            is_way = bridge >= 0 and weight[v] == 0
            if is_way and (
                slides or not _is_foot(site, v, top, small.length[first], wide(kept[end]), small.length[end])
            ):
                small.length[end] += small.length[first]
                small.top[bridge], n = top, first
                below[top] = bridge if below[top] == _NOTHING else _SEVERAL
                continue
        below[top] = blocks if n - first == 1 and below[top] == _NOTHING else _SEVERAL
        small.top[blocks], small.closing[blocks], small.start[blocks + 1] = top, walked, n
        blocks += 1
    fringe, roots = start[len(cactus.top)], 0
    for v in range(fringe, len(weight)):
        is_root = v < fringe + cactus.roots
        if not is_root or weight[v] > 0 or below[v] != _NOTHING:
            kept[n] = v
            n += 1
            roots += is_root
    for v in range(n):
        below[kept[v]] = v
    for b in range(blocks):
        small.top[b] = below[small.top[b]]
    return blocks, roots, n


@jitable
def _is_foot(site: Values, v: int, before: int, back: float, after: int, onward: float) -> bool:
    """Whether v's nearest site is at v or hangs from it, and so is not had by way of either neighbour."""
    if not len(site):
        return False
    # Strictly farther, or two vertices whose distance is lost in rounding would each leave the site to the other.
    by_before = site[v] > site[before] and site[v] >= site[before] + back
    return not (by_before or (site[v] > site[after] and site[v] >= site[after] + onward))
