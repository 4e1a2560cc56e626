"""From the points that a sweep chose to places on the input's edges."""

from __future__ import annotations

from typing import Any

import numpy as np

from opuntia.base.arrays import Places, places
from opuntia.base.jit import generic_kernel
from opuntia.cactus.cycle import Centers
from opuntia.cactus.lines import value_at
from opuntia.cactus.model import Cactus
from opuntia.cactus.problem import Placement, Problem


def locate(problem: Problem, centers: Centers, cost: Any) -> Placement:
    """Where the centers of a sweep on lines, of the problem's own cactus, stand at `cost`."""
    cactus, count = problem.cactus, len(centers.block)
    shift = np.zeros(count, cactus.length.dtype) if len(cactus.site) else value_at(centers.shift, cost)
    placement = Placement(places(count), places(count), np.zeros_like(shift), places(count), np.zeros_like(shift))
    _walk(cactus, problem.layout.edge, problem.layout.closing_edge, centers._replace(shift=shift), placement)
    return placement


@generic_kernel
def _walk(cactus: Cactus, edge: Places, closing_edge: Places, centers: Centers, placement: Placement) -> None:
    """Walk each shift along its block. The walks on one cycle overlap at most twice, so this is linear."""
    for i in range(len(centers.block)):
        b, j, shift = centers.block[i], int(centers.stop[i]), centers.shift[i]
        placement.edge[i] = -1
        if b < 0:
            placement.vertex[i] = placement.other[i] = j
            continue
        base, end = cactus.start[b] - 1, cactus.start[b + 1] - cactus.start[b] + 1
        step, left = (1, shift) if shift > 0 else (-1, -shift)
        while left > 0 and 0 <= j + step <= end:
            later = j + 1 if step > 0 else j
            length = cactus.length[base + later] if later < end else cactus.closing[b]
            if left < length:
                placement.edge[i] = edge[base + later] if later < end else closing_edge[b]
                placement.distance[i], placement.rest[i] = left, length - left
                break
            left -= length
            j += step
        placement.vertex[i] = base + j if 0 < j < end else cactus.top[b]
        if placement.edge[i] >= 0:
            j += step
        placement.other[i] = base + j if 0 < j < end else cactus.top[b]
