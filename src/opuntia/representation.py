"""The paper's tree representation of a cactus (section 2.2), in the network's own ids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from opuntia.cactus.tree import hinges_and_grafts, tree_edges
from opuntia.errors import InputError
from opuntia.network import Network
from opuntia.questions.setting import checked_network, layout_of, on_two_cycles


@dataclass(frozen=True)
class TreeRepresentation:
    """A graft is a vertex on no cycle, and a hinge one on a cycle with three edges or more.

    The tree's nodes are `grafts + hinges + cycles`, and `edges` holds (child, parent) pairs of places in that. Each
    cycle lists its vertices in order, from its associate vertex. Vertices joined by zero lengths count as the first.
    """

    grafts: tuple[Any, ...]
    hinges: tuple[Any, ...]
    cycles: tuple[tuple[Any, ...], ...]
    edges: tuple[tuple[int, int], ...]


def tree_representation(network: Network) -> TreeRepresentation:
    """The grafts, hinges and cycles of a cactus, and the tree that they form: one for each component.

    >>> tree_representation(Network.from_edges([("a", "b", 1), ("b", "c", 1), ("c", "a", 1), ("c", "d", 1)]))
    TreeRepresentation(grafts=('d',), hinges=('c',), cycles=(('a', 'b', 'c'),), edges=((0, 1), (1, 2)))
    """
    layout = layout_of(checked_network(network))
    if layout.meshed_edge is not None:
        raise InputError(f"Only a cactus has a tree representation, and {on_two_cycles(network, layout.meshed_edge)}.")
    ids, start = network.ids.take(layout.vertex), layout.start.tolist()
    hinges, grafts = map(np.flatnonzero, hinges_and_grafts(layout))
    blocks = np.flatnonzero(np.diff(layout.start) > 1).tolist()
    nodes = np.concatenate([grafts, hinges, np.arange(len(ids), len(ids) + len(blocks))])
    place = np.zeros(len(ids) + len(blocks), np.int64)
    place[nodes] = np.arange(len(nodes))
    return TreeRepresentation(
        grafts=tuple(ids[v] for v in grafts),
        hinges=tuple(ids[v] for v in hinges),
        cycles=tuple((ids[layout.top[b]], *ids[start[b] : start[b + 1]]) for b in blocks),
        edges=tuple(map(tuple, place[tree_edges(layout)].tolist())),
    )
