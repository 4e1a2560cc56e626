"""A cactus as arrays, numbered so that one pass from left to right meets children before parents."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values

BACK, ONWARD = 1, 2  # the edge that reaches a vertex, and the one that leaves it along its cycle


class Cactus(NamedTuple):
    """Block b holds the vertices `start[b]` to `start[b + 1] - 1`, and hangs from the later vertex `top[b]`.

    A block of one vertex is a bridge. A larger one is a cycle, in order and less its top. `length[v]` belongs to the
    edge that reaches v from the vertex before it, or from the top; `closing[b]` leads from a cycle's last vertex
    back to the top. After the blocks come `roots` vertices, one for each component that is a cactus. The vertices
    after those form the meshed core, into which the sweep folds the rest.

    `site[v]` is the distance from v to the nearest allowed site, and is empty if centers may go anywhere.
    `built[v]` is the distance to the nearest existing center, and is empty if there is none.
    `open[v]` marks which of v's two edges are buildable. It is empty unless centers may go to the sites and inside
    some edges, whose ends are then sites.
    """

    start: Places
    top: Places
    roots: int
    length: Values
    closing: Values
    weight: Values
    site: Values
    built: Values
    open: NDArray[np.int8] = np.zeros(0, np.int8)


def of_vertices(cactus: Cactus, which: Values) -> Cactus:
    """With the weights, sites and so on of these vertices."""
    names = ("weight", "site", "built", "open")
    return cactus._replace(**{name: values[which] for name in names if len(values := getattr(cactus, name))})


def opened(cactus: Cactus, edge: Places, closing_edge: Places, buildable: NDArray[np.bool_]) -> Cactus:
    """With `open`, from the input's edges. A bridge's one edge counts as both."""
    if not len(buildable):
        return cactus
    back, last = buildable[edge], cactus.start[1:] - 1
    onward = np.roll(back, -1)
    onward[last] = buildable[np.where(last > cactus.start[:-1], closing_edge, edge[last])]
    marks = (BACK * back + ONWARD * onward).astype(np.int8)
    return cactus._replace(open=np.pad(marks, (0, len(cactus.weight) - len(marks))))


def has_cycles(cactus: Cactus) -> bool:
    return bool(cactus.start[-1] > len(cactus.top))


def closing_lengths(cactus: Cactus) -> Values:
    """Of the cycles alone."""
    return cactus.closing[np.flatnonzero(np.diff(cactus.start) > 1) if has_cycles(cactus) else slice(0)]


def weigh_alike(cactus: Cactus) -> bool:
    """Whether all clients do."""
    return not ((cactus.weight > 0) & (cactus.weight < cactus.weight.max(initial=0))).any()


def core_start(cactus: Cactus) -> int:
    """The first vertex of the meshed core: the number of vertices, if there is none."""
    return int(cactus.start[-1]) + cactus.roots
