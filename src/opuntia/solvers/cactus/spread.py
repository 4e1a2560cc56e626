"""The nearest of many seeds on a cactus, in linear time: one pass up and one pass down."""

from __future__ import annotations

from opuntia.base.arrays import Places, Quantity, Values
from opuntia.base.jit import generic_kernel, jitable, unsigned, wide
from opuntia.solvers.cactus.model import Cactus


def spread_up(cactus: Cactus, distance: Values, seed: Places | None = None) -> None:
    """Leave each top with the nearest seed below it. It is quicker not to ask which that is."""
    _spread(cactus, distance, seed, True)


def spread_down(cactus: Cactus, distance: Values, seed: Places | None = None) -> None:
    """After `spread_up`, and once the core is right, make every vertex right."""
    _spread(cactus, distance, seed, False)


@generic_kernel
def _spread(cactus: Cactus, distance: Values, seed: Places | None, up: bool) -> None:
    blocks, length = len(cactus.top), cactus.length
    for i in range(blocks):
        b = i if up else blocks - 1 - i
        top, first = wide(cactus.top[unsigned(b)]), wide(cactus.start[unsigned(b)])
        last = cactus.start[unsigned(b + 1)] - 1
        if not up:
            _relax(distance, seed, top, first, length[unsigned(first)])
        if first < last:
            if not up:
                _relax(distance, seed, top, last, cactus.closing[b])
            _carry(distance, seed, length, first, last, 1)
            _carry(distance, seed, length, last, first, -1)
            if up:
                _relax(distance, seed, last, top, cactus.closing[b])
        if up:
            _relax(distance, seed, first, top, length[unsigned(first)])


@jitable
def _relax(distance: Values, seed: Places | None, u: int, v: int, length: Quantity) -> None:
    through, own = distance[unsigned(u)] + length, distance[unsigned(v)]
    if seed is not None:
        seed[unsigned(v)] = seed[unsigned(u if through < own else v)]
    distance[unsigned(v)] = through if through < own else own


@jitable
def _carry(distance: Values, seed: Places | None, length: Values, begin: int, end: int, step: int) -> None:
    """As `_relax` along a cycle, but the running distance does not go through memory."""
    near, which = distance[begin], 0 if seed is None else seed[begin]
    for i in range(1, (end - begin) * step + 1):
        v = unsigned(begin + i * step)
        through, own = near + length[unsigned(begin + i * step + (step < 0))], distance[v]
        if seed is not None:
            seed[v] = which = which if through < own else seed[v]
        distance[v] = near = through if through < own else own
