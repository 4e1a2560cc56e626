"""From the points that a sweep chose to places on the input's edges."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, places
from opuntia.base.jit import generic_kernel
from opuntia.base.numbers import Number
from opuntia.base.outcome import Placement
from opuntia.solvers.cactus.cycle import Centers
from opuntia.solvers.cactus.lines import value_at
from opuntia.solvers.cactus.model import Cactus
from opuntia.solvers.cactus.problem import Problem, Stance, placed


def locate(problem: Problem, centers: Centers, cost: Number) -> Placement:
    """Where the centers of a sweep on lines, of the problem's own cactus, stand at `cost`."""
    layout = problem.layout
    return placed(problem, walked(problem.cactus, layout.edge, layout.closing_edge, centers, cost))


def walked(cactus: Cactus, edge: Places, closing_edge: Places, centers: Centers, cost: Number) -> Stance:
    count = len(centers.block)
    is_fixed = len(cactus.site) and not len(cactus.open)
    shift = np.zeros(count, cactus.length.dtype) if is_fixed else value_at(centers.shift, cost)
    at = Stance(places(count), places(count), np.zeros_like(shift), places(count), np.zeros_like(shift))
    _walk(cactus, edge, closing_edge, centers._replace(shift=shift), at)
    return at


@generic_kernel
def _walk(cactus: Cactus, edge: Places, closing_edge: Places, centers: Centers, at: Stance) -> None:
    """Walk each shift along its block. The walks on one cycle overlap at most twice, so this is linear."""
    for i in range(len(centers.block)):
        b, j, shift = centers.block[i], int(centers.stop[i]), centers.shift[i]
        at.edge[i] = -1
        if b < 0:
            at.vertex[i] = at.other[i] = j
            continue
        base, end = cactus.start[b] - 1, cactus.start[b + 1] - cactus.start[b] + 1
        step, left = (1, shift) if shift > 0 else (-1, -shift)
        last = end if end > 2 else 1  # a bridge has no way round, where rounding leaves a need just below 0
        while left > 0 and 0 <= j + step <= last:
            later = j + 1 if step > 0 else j
            length = cactus.length[base + later] if later < end else cactus.closing[b]
            if left < length:
                at.edge[i] = edge[base + later] if later < end else closing_edge[b]
                at.distance[i], at.rest[i] = left, length - left
                break
            left -= length
            j += step
        at.vertex[i] = base + j if 0 < j < end else cactus.top[b]
        if at.edge[i] >= 0:
            j += step
        at.other[i] = base + j if 0 < j < end else cactus.top[b]
