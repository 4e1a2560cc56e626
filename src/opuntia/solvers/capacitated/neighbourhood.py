"""The relocations that the local search tries, drawn at random and mostly beside a fault."""

from __future__ import annotations

from opuntia.base.arrays import Indices
from opuntia.base.bits import BITS, lowest
from opuntia.base.jit import jitable, shared, wide
from opuntia.solvers.capacitated.balls import Balls, block_of
from opuntia.solvers.capacitated.loads import STEPS, Loads

_ROAMING = 0.3  # of the trials are anywhere, and not beside a fault: they make room, but mend nothing
_LEAPING = 0.2  # of the others fetch a center from afar: dear, but nothing else shifts one between districts


@jitable
def propose(balls: Balls, loads: Loads, seed: Indices, fault: int) -> tuple[int, int]:
    """A center and a site for it that may mend the fault, or -1 for the center."""
    k, near = len(loads.site), balls.near
    if uniform(seed) < _ROAMING:
        center = below(seed, k)
        return center, _beside(balls, seed, wide(balls.home[loads.site[center]]))
    client = wide(fault) if fault >= 0 else client_of(balls, seed, wide(loads.site[~fault]))
    if client < 0 or balls.end[client] == near.start[client]:
        return -1, 0
    site = wide(near.member[near.start[client] + below(seed, balls.end[client] - near.start[client])])
    if uniform(seed) < _LEAPING:
        return below(seed, k), site
    neighbour = client_of(balls, seed, site)
    if neighbour < 0 or loads.owner[neighbour] < 0:
        return -1, 0
    center = wide(loads.owner[neighbour])
    for _ in range(4):  # a short move that reaches the client is likelier to stand
        short = _beside(balls, seed, wide(balls.home[loads.site[center]]))
        loads.counters[STEPS] += 30
        block = block_of(balls, short, client)
        if block >= 0 and balls.bits[block] >> client % BITS & 1:
            return center, short
    return center, site


@shared
def _beside(balls: Balls, seed: Indices, client: int) -> int:
    """A site that reaches the client, most likely a near one."""
    first, count = balls.near.start[client], balls.end[client] - balls.near.start[client]
    if not count:
        return below(seed, len(balls.home))
    reach = uniform(seed)
    return wide(balls.near.member[first + below(seed, min(count, 8 + int(count * reach * reach * reach)))])


@shared
def client_of(balls: Balls, seed: Indices, site: int) -> int:
    """Some client in the site's ball, or -1."""
    count = balls.start[site + 1] - balls.start[site]
    block = balls.start[site] + below(seed, count)
    if not count or not balls.bits[block]:
        return -1
    bits, skip = balls.bits[block], below(seed, BITS)
    return balls.word[block] * BITS + (skip + lowest(bits >> skip) if bits >> skip else lowest(bits))


@jitable
def uniform(seed: Indices) -> float:
    """A linear congruential generator, which reads the same in Python and compiled."""
    seed[0] = (seed[0] * 2862933555777941757 + 3037000493) & (2**62 - 1)
    return (seed[0] >> 22) / 2**40


@jitable
def below(seed: Indices, count: int) -> int:
    return int(uniform(seed) * count)
