"""From an edge list to blocks in sweep order (paper, section 2.2), in linear time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import kernel, unsigned
from opuntia.solvers.cactus.contract import groups
from opuntia.solvers.cactus.forest import Chords, Forest, span


class Core(NamedTuple):
    """The edges of the meshed core, whose vertices are counted from `core_start`. `edge` is the input's."""

    source: Places
    target: Places
    edge: Places
    oneway: NDArray[np.bool_]  # usable only from source to target


class Layout(NamedTuple):
    """The shape of a `Cactus`, and how it lies in the input.

    Zero-length edges are contracted, and loops and all but the shortest of parallel edges are left out.
    """

    start: Places
    top: Places
    roots: int
    edge: Places  # the input's edge for each `Cactus.length`
    closing_edge: Places
    vertex: Places  # an input vertex for each vertex here
    place: Places  # the vertex here for each input vertex
    core: Core
    components: int  # of the two-way edges
    meshed_edge: int | None  # an edge that lies on two cycles of them
    source: Places  # the ends of the input's edges
    target: Places

    @property
    def core_size(self) -> int:
        return len(self.vertex) - self.fringe_size

    @property
    def fringe_size(self) -> int:
        return int(self.start[-1]) + self.roots


class _Blocks(NamedTuple):
    start: Places
    top: Places
    edge: Places
    closing_edge: Places


def lay_out(
    n: int,
    source: Places,
    target: Places,
    length: Values,
    oneway: NDArray[np.bool_] | None = None,
    pinned: Places | None = None,
) -> Layout:
    """The `pinned` vertices and the one-way edges join the core, with all that lies between them."""
    pinned = places(0) if pinned is None else pinned
    if oneway is None:
        return _lay_out_two_way(n, source, target, length, pinned)
    both, one = (np.flatnonzero(which).astype(np.int32) for which in (~oneway, oneway & (source != target)))
    pinned = np.concatenate([pinned, source[one], target[one]])
    layout = _lay_out_two_way(n, source[both], target[both], length[both], pinned)
    first = layout.fringe_size
    arcs = Core(layout.place[source[one]] - first, layout.place[target[one]] - first, one, oneway[one])
    return layout._replace(
        edge=both[layout.edge],
        closing_edge=both[layout.closing_edge],
        core=Core._make(map(np.append, layout.core._replace(edge=both[layout.core.edge]), arcs)),
        meshed_edge=None if layout.meshed_edge is None else int(both[layout.meshed_edge]),
        source=source,
        target=target,
    )


def _lay_out_two_way(n: int, source: Places, target: Places, length: Values, pinned: Places) -> Layout:
    grouped, ends = groups(n, source, target, length), (source, target)
    if grouped is not None:
        group, n = grouped
        source, target, pinned = group[source], group[target], group[pinned]
    forest, chords, shared = span(n, source, target, length, pinned)

    is_root = forest.parent == np.arange(n, dtype=np.int32)
    roots, core = np.flatnonzero(is_root & ~forest.in_core), np.flatnonzero(forest.in_core)
    fringe = n - len(roots) - len(core)
    position = np.full(n, -1, np.int32)
    position[np.concatenate([roots, core])] = np.arange(fringe, n)
    cycles = chords.size[~forest.in_core[chords.far]]
    count = fringe - int(cycles.sum()) + len(cycles)
    blocks = _Blocks(places(count + 1), places(count), places(fringe), places(count))
    blocks.start[count] = fringe
    vertex, place = places(n), places(n)
    _order_blocks(forest, chords, position, blocks, vertex, place)

    if grouped is not None:
        place = place[group]
        vertex[place[::-1]] = np.arange(len(place))[::-1]
    core_edges = _core(forest, chords, core[~is_root[core]], position, n - len(core))
    meshed_edge = int(shared[0]) if len(shared) else None
    start, top, edge, closing_edge = blocks
    components = int(np.count_nonzero(is_root))
    return Layout(start, top, len(roots), edge, closing_edge, vertex, place, core_edges, components, meshed_edge, *ends)


def _core(forest: Forest, chords: Chords, children: Values, position: Places, first: int) -> Core:
    inside = np.flatnonzero(forest.in_core[chords.far])
    source = position[np.concatenate([forest.parent[children], chords.near[inside]])]
    target = position[np.concatenate([children, chords.far[inside]])]
    edge = np.concatenate([forest.edge[children], chords.edge[inside]])
    return Core(source - first, target - first, edge, np.zeros(len(edge), np.bool_))


@kernel
def _order_blocks(
    forest: Forest, chords: Chords, position: Places, blocks: _Blocks, vertex: Places, place: Places
) -> None:
    """Meet each block at its first vertex by rank, and fill the arrays from the back: parents end up last."""
    parent = forest.parent
    b = len(blocks.top)
    for v in range(len(position)):
        if position[v] >= 0:
            continue
        b -= 1
        c, stop = forest.chord[v], blocks.start[b + 1]
        blocks.top[b] = position[parent[v]]
        if c < 0:
            blocks.start[b] = position[v] = stop - 1
            blocks.edge[stop - 1] = forest.edge[v]
            continue
        blocks.start[b] = stop - chords.size[c]
        middle = blocks.start[b] + chords.near_size[c]
        u = chords.near[c]
        for at in range(middle - 1, blocks.start[b] - 1, -1):
            position[u], blocks.edge[at] = at, forest.edge[u]
            u = parent[u]
        u, before = chords.far[c], chords.edge[c]
        for at in range(middle, stop):
            position[u], blocks.edge[at] = at, before
            u, before = parent[u], forest.edge[u]
        blocks.closing_edge[b] = before
    for v in range(len(position)):
        vertex[unsigned(position[v])], place[unsigned(forest.vertex[v])] = forest.vertex[v], position[v]
