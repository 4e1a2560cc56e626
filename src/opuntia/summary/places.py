"""Vertices and locations in words. Ids are looked up in bulk, since one look-up may scan them all."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from opuntia.base.wording import rounded, with_unit
from opuntia.location import Location
from opuntia.matrix import Matrix
from opuntia.network import Network


def labels(network: Network | Matrix, vertices: Sequence[Any]) -> dict[Any, str]:
    """By id: the id as text, and the vertex's name beside it where it has one. None stands for no vertex."""
    known = [vertex for vertex in vertices if vertex is not None]
    if network.names is None:
        return {vertex: str(vertex) for vertex in known}
    places = network.ids.find(known).tolist()
    return {vertex: named(vertex, network.names[place]) for vertex, place in zip(known, places, strict=True)}


def named(vertex: Any, name: str | None) -> str:
    return f"{vertex} ({name})" if name and name != str(vertex) else str(vertex)


def whereabouts(network: Network | Matrix, locations: Sequence[Location]) -> list[str]:
    """Each location as directions that someone could follow."""
    if isinstance(network, Matrix):
        return [f"at {at.vertex}" for at in locations]
    label = labels(network, [vertex for at in locations for vertex in (at.vertex, at.source, at.target)])
    ambiguous = _with_parallels(network, [at.edge for at in locations if at.edge is not None])

    def directions(at: Location) -> str:
        if at.offset is None:
            return f"at {label[at.vertex]}"
        which = f"on edge {at.edge} " if at.edge in ambiguous else ""
        source, target = label[at.source], label[at.target]
        offset = rounded(at.offset)
        if isinstance(at.offset, Fraction) and at.offset != Fraction(offset):
            offset = f"{at.offset} ({offset})"
        return f"{which}between {source} and {target}, {with_unit(offset, network.length_unit)} from {source}"

    return [directions(at) for at in locations]


def _with_parallels(network: Network, edges: list[int]) -> set[int]:
    """Those of `edges` whose two ends do not identify them."""
    source, target = network.source, network.target
    is_end = np.zeros(len(network.weight), bool)
    is_end[source[edges]] = is_end[target[edges]] = True
    near = np.flatnonzero(is_end[source] & is_end[target])
    ends = np.sort(np.column_stack([source[near], target[near]]), axis=1).astype(np.int64)
    _, pair, repeats = np.unique(ends[:, 0] << 32 | ends[:, 1], return_inverse=True, return_counts=True)
    return set(near[repeats[pair] > 1].tolist())
