"""The nearest of many seeds on a cactus, in linear time: one pass up and one pass down."""

from __future__ import annotations

from opuntia.base.arrays import Quantity, Values
from opuntia.base.distances import Nearest
from opuntia.base.jit import generic_kernel, jitable, unsigned, wide
from opuntia.solvers.cactus.model import Cactus


def spread_up(cactus: Cactus, found: Nearest) -> None:
    """Leave each top with the nearest seed below it."""
    _spread(cactus, found, True)


def spread_down(cactus: Cactus, found: Nearest) -> None:
    """After `spread_up`, and once the core is right, make every vertex right."""
    _spread(cactus, found, False)


@generic_kernel
def _spread(cactus: Cactus, found: Nearest, up: bool) -> None:
    blocks, length = len(cactus.top), cactus.length
    for i in range(blocks):
        b = i if up else blocks - 1 - i
        top, first, last = wide(cactus.top[b]), wide(cactus.start[b]), cactus.start[b + 1] - 1
        if not up:
            _relax(found, top, first, length[first])
        if first < last:
            if not up:
                _relax(found, top, last, cactus.closing[b])
            _carry(found, length, first, last, 1)
            _carry(found, length, last, first, -1)
            if up:
                _relax(found, last, top, cactus.closing[b])
        if up:
            _relax(found, first, top, length[first])


@jitable
def _relax(found: Nearest, u: int, v: int, length: Quantity) -> None:
    through = found.distance[u] + length
    nearer = through < found.distance[v]
    found.seed[v] = found.seed[u if nearer else v]
    found.distance[v] = through if nearer else found.distance[v]


@jitable
def _carry(found: Nearest, length: Values, begin: int, end: int, step: int) -> None:
    """As `_relax` along a cycle, but the running distance does not go through memory."""
    near, seed = found.distance[begin], found.seed[begin]
    for i in range(1, (end - begin) * step + 1):
        v = unsigned(begin + i * step)
        through = near + length[unsigned(begin + i * step + (step < 0))]
        nearer = through < found.distance[v]
        near, seed = through if nearer else found.distance[v], seed if nearer else found.seed[v]
        found.distance[v], found.seed[v] = near, seed
