"""The counts that describe a network."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Shape:
    """Counts that describe a network.

    `kind` and all after it hold once zero-length edges are contracted, and loops and longer parallel edges dropped.
    `grafts`, `hinges` and `cycles` count the nodes of the paper's tree representation, and are None if the network
    is meshed; `meshed_edge` is then the place of an edge that lies on two cycles. Directions count only
    for the core, which takes in every one-way edge, and for `largest_piece`: the most vertices that all reach each
    other.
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
    oneway_edges: int = field(default=0, kw_only=True)
    largest_piece: int = field(default=0, kw_only=True)
