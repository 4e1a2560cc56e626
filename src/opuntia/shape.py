"""What kind of network this is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from opuntia.cactus.tree import hinges_and_grafts
from opuntia.network import Network
from opuntia.questions.feasibility import component_of
from opuntia.questions.setting import checked_network, layout_of


@dataclass(frozen=True)
class Shape:
    """Counts that describe a network.

    `kind` and all after it hold once zero-length edges are contracted, and loops and longer parallel edges dropped.
    `grafts`, `hinges` and `cycles` count the nodes of the paper's tree representation, and are None if the network
    is meshed; `meshed_edge` is then the place of an edge that lies on two cycles.
    """

    vertices: int
    edges: int
    clients: int
    total_weight: float
    total_length: float
    components: int
    components_with_clients: int
    loops: int
    parallel_edges: int
    zero_length_edges: int
    kind: Literal["tree", "cactus", "meshed"]
    grafts: int | None
    hinges: int | None
    cycles: int | None
    core_vertices: int
    core_edges: int
    meshed_edge: int | None


def info(network: Network) -> Shape:
    """Describe a network, in linear time but for one sort of its edges.

    >>> info(Network.from_arrays([0, 1, 2, 2], [1, 2, 0, 3], [1, 1, 1, 1])).kind
    'cactus'
    """
    layout = layout_of(checked_network(network))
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
        core_vertices=len(layout.vertex) - int(layout.start[-1]) - layout.roots,
        core_edges=len(layout.core.edge),
        meshed_edge=layout.meshed_edge,
    )
