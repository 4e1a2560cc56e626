"""The paper's tree representation of a cactus (section 2.2), in the network's own ids."""

from __future__ import annotations

from dataclasses import dataclass

from opuntia.model.location import Id


@dataclass(frozen=True)
class TreeRepresentation:
    """A graft is a vertex on no cycle, and a hinge one on a cycle with three edges or more.

    The tree's nodes are `grafts + hinges + cycles`, and `edges` holds (child, parent) pairs of places in that. Each
    cycle lists its vertices in order, from its associate vertex. Vertices joined by zero lengths count as the first.
    """

    grafts: tuple[Id, ...]
    hinges: tuple[Id, ...]
    cycles: tuple[tuple[Id, ...], ...]
    edges: tuple[tuple[int, int], ...]
