"""Leaf stems (paper, sections 5 and 6), cut out of a cactus and measured along their spines.

A *pendant* is a bridge with nothing below it. A *leaf stem* is a longest chain of other blocks with only pendants
hanging off it and below it. Its *spine* is the shortest way up, by each cycle's minor hemisphere.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import kernel
from opuntia.solvers.cactus.model import Cactus, of_vertices

OTHER, PENDANT, STEM, HEAD = range(4)  # what a block is; a head is the uppermost block of a stem


class Spine(NamedTuple):
    """For each block of a stem. The block below joins it at its `entry`: the left hinge, as the top is the right."""

    entry: Places  # -1 for a cycle with no block below
    stem: Places  # the stem's lowest block names it
    x: Values  # how far along the spine the entry is
    minor: Values  # from the entry to the top
    around: Values  # a cycle's whole length; 0 for a bridge


class Clients(NamedTuple):
    """Each client is `pendant` away from a vertex of the stem's `block`, at `position` from that block's top."""

    block: Places
    position: Values
    pendant: Values
    weight: Values


class Stems(NamedTuple):
    """All leaf stems as one cactus, each under a root of its own. `role` is by block of that cactus."""

    cactus: Cactus
    role: Places
    spine: Spine
    clients: Clients


def roles(cactus: Cactus) -> Places:
    role = places(len(cactus.top))
    _classify(cactus, places(len(cactus.weight)), role)
    return role


def block_of(cactus: Cactus) -> Places:
    """The block of each vertex; for a root, one past the last."""
    sizes = np.append(np.diff(cactus.start), cactus.roots)
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


def with_pendants(cactus: Cactus, role: Places, marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The marked blocks, and the pendants that hang from them."""
    return marked | ((role == PENDANT) & np.append(marked, False)[block_of(cactus)[cactus.top]])


def assemble(cactus: Cactus, size: NDArray[np.integer], cut: NDArray[np.bool_]) -> Cactus:
    """Keep the first `size` vertices of each block, and hang each block that is `cut` from a new root of weight 0."""
    kept = np.flatnonzero(size)
    start = np.append(0, np.cumsum(size[kept])).astype(np.int32)
    old = np.arange(start[-1]) + np.repeat(cactus.start[kept] - start[:-1], size[kept])
    new = places(len(cactus.weight))
    new[old] = np.arange(len(old))
    top, roots = new[cactus.top[kept]], int(np.count_nonzero(cut[kept]))
    top[cut[kept]] = np.arange(len(old), len(old) + roots)
    cut_out = of_vertices(cactus, np.append(old, cactus.top[kept[cut[kept]]]))
    cut_out.weight[len(old) :] = 0
    return cut_out._replace(start=start, top=top, roots=roots, length=cactus.length[old], closing=cactus.closing[kept])


def leaf_stems(cactus: Cactus, role: Places) -> Stems:
    kept = with_pendants(cactus, role, role >= STEM)
    cactus, role = assemble(cactus, np.diff(cactus.start) * kept, role == HEAD), role[kept]
    blocks, block, position = len(role), block_of(cactus), np.zeros(len(cactus.weight))
    spine = Spine(np.full(blocks, -1, np.int32), np.arange(blocks, dtype=np.int32), *np.zeros((3, blocks)))
    _measure(cactus, role, block, position, spine)
    client = np.flatnonzero(cactus.weight)
    hangs = role[block[client]] == PENDANT
    foot = np.where(hangs, cactus.top[block[client]], client)
    clients = Clients(block[foot], position[foot], cactus.length[client] * hangs, cactus.weight[client])
    return Stems(cactus, role, spine, clients)


@kernel
def _classify(cactus: Cactus, below: Places, role: Places) -> None:
    """`below[v]` counts 1 for a pendant, at most; 2 for a stem; and 4 for any other block."""
    for b in range(len(role)):
        chains, leaf = 0, cactus.start[b + 1] - cactus.start[b] == 1
        for v in range(cactus.start[b], cactus.start[b + 1]):
            chains += below[v] >> 1
            leaf &= below[v] == 0
        role[b] = PENDANT if leaf else HEAD if chains <= 1 else OTHER
        if leaf:
            below[cactus.top[b]] |= 1
        else:
            below[cactus.top[b]] += 2 if chains <= 1 else 4
    for v in range(len(below)):
        below[v] = OTHER
    for b in range(len(role) - 1, -1, -1):
        if role[b] == HEAD:
            if below[cactus.top[b]] == STEM:
                role[b] = STEM
            for v in range(cactus.start[b], cactus.start[b + 1]):
                below[v] = STEM


@kernel
def _measure(cactus: Cactus, role: Places, block: Places, position: Values, spine: Spine) -> None:
    for b in range(len(role)):
        if role[b] == PENDANT:
            continue
        first, stop, walked = cactus.start[b], cactus.start[b + 1], 0.0
        if stop - first == 1:
            spine.entry[b], spine.minor[b] = first, cactus.length[first]
        else:
            for v in range(first, stop):
                walked += cactus.length[v]
                position[v] = walked
            spine.around[b] = walked + cactus.closing[b]
            if spine.entry[b] >= 0:
                spine.minor[b] = min(position[spine.entry[b]], spine.around[b] - position[spine.entry[b]])
        if role[b] == STEM:
            above = block[cactus.top[b]]
            spine.entry[above], spine.stem[above] = cactus.top[b], spine.stem[b]
            spine.x[above] = spine.x[b] + spine.minor[b]
