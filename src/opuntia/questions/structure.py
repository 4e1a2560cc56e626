"""What kind of network this is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from opuntia.base.pieces import pieces
from opuntia.errors import InputError
from opuntia.model.network import Network
from opuntia.model.representation import TreeRepresentation
from opuntia.model.shape import Shape
from opuntia.questions.posing.layouts import component_of, layout_of, on_two_cycles
from opuntia.questions.solving import checked_network
from opuntia.solvers.cactus.tree import hinges_and_grafts, tree_edges


def info(network: Network) -> Shape:
    """Describe a network, in linear time but for one sort of its edges.

    >>> info(Network.from_arrays([0, 1, 2, 2], [1, 2, 0, 3], [1, 1, 1, 1])).kind
    'cactus'
    """
    layout = layout_of(replace(_checked(network), oneway=None))
    directed = layout if network.oneway is None else layout_of(network)
    n, meshed = len(network.weight), layout.meshed_edge is not None
    component = component_of(layout)[layout.place]
    proper = network.source != network.target
    ends = np.sort(np.stack([network.source[proper], network.target[proper]]).astype(np.int64), axis=0)
    hinges, grafts = (int(np.count_nonzero(marks)) for marks in hinges_and_grafts(layout))
    cycles = int(np.count_nonzero(np.diff(layout.start) > 1))
    return Shape(
        vertices=n,
        edges=len(network.length),
        clients=int(np.count_nonzero(network.weight)),
        total_weight=float(network.weight.sum()),
        total_length=float(network.length.sum()),
        components=layout.components,
        components_with_clients=len(np.unique(component[network.weight > 0])),
        loops=int(np.count_nonzero(~proper)),
        parallel_edges=int(np.count_nonzero(np.diff(np.sort(ends[0] * n + ends[1])) == 0)),
        zero_length_edges=int(np.count_nonzero(network.length == 0)),
        kind="meshed" if meshed else "cactus" if cycles else "tree",
        grafts=None if meshed else grafts,
        hinges=None if meshed else hinges,
        cycles=None if meshed else cycles,
        core_vertices=directed.core_size,
        core_edges=len(directed.core.edge),
        meshed_edge=layout.meshed_edge,
        oneway_edges=0 if network.oneway is None else int(network.oneway.sum()),
        largest_piece=int(
            np.bincount(
                component if network.oneway is None else pieces(n, network.source, network.target, network.oneway)
            ).max()
        ),
    )


def tree_representation(network: Network) -> TreeRepresentation:
    """The grafts, hinges and cycles of a cactus, and the tree that they form: one for each component.

    >>> tree_representation(Network.from_edges([("a", "b", 1), ("b", "c", 1), ("c", "a", 1), ("c", "d", 1)]))
    TreeRepresentation(grafts=('d',), hinges=('c',), cycles=(('a', 'b', 'c'),), edges=((0, 1), (1, 2)))
    """
    if _checked(network).oneway is not None:
        raise InputError("Only a cactus has a tree representation, and this network has one-way edges.")
    layout = layout_of(network)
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


def _checked(network: Network) -> Network:
    if not isinstance(checked_network(network), Network):
        raise InputError(
            "A matrix has no edges, and so no shape. Its size is in len(matrix.clients) and len(matrix.sites)."
        )
    return network
