"""A cactus as arrays, numbered so that one pass from left to right meets children before parents."""

from __future__ import annotations

from typing import NamedTuple

from opuntia.base.arrays import Places, Values


class Cactus(NamedTuple):
    """Block b holds the vertices `start[b]` to `start[b + 1] - 1`, and hangs from the later vertex `top[b]`.

    A block of one vertex is a bridge. Any other is a cycle, in order and less its top. `length[v]` belongs to the
    edge that reaches v from the vertex before it, or from the top; `closing[b]` leads from a cycle's last vertex
    back to the top. After the blocks come `roots` vertices, one for each component that is a cactus. Any vertices
    after those form the meshed core, into which the sweep folds the rest.

    `site[v]` is the distance from v to the nearest allowed site, and is empty if centers may go anywhere.
    `built[v]` is the distance to the nearest existing center, and is empty if there is none.
    """

    start: Places
    top: Places
    roots: int
    length: Values
    closing: Values
    weight: Values
    site: Values
    built: Values


def core_start(cactus: Cactus) -> int:
    """The first vertex of the meshed core: the number of vertices, if there is none."""
    return int(cactus.start[-1]) + cactus.roots
