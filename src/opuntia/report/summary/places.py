"""Vertices and locations in words. Ids are looked up in bulk, since one look-up may scan them all."""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, adjacency
from opuntia.base.wording import brief, with_unit
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.report.names import names_of

_MOST_VISITED = 40  # vertices, in the search for a street with a name


def labels(network: Network | Matrix, vertices: Sequence[Hashable]) -> dict[Hashable, str]:
    """By id: the id as text, and the vertex's name beside it where it has one. None stands for no vertex."""
    known = [vertex for vertex in vertices if vertex is not None]
    if network.names is None:
        return {vertex: str(vertex) for vertex in known}
    places = network.ids.find(known).tolist()
    return {vertex: named(vertex, network.names[place]) for vertex, place in zip(known, places, strict=True)}


def named(vertex: Hashable, name: str | None) -> str:
    return f"{vertex} ({name})" if name and name != str(vertex) else str(vertex)


def titles(network: Network | Matrix, locations: Sequence[Location]) -> list[str]:
    """Each by the shortest that tells it: its name, or else its streets, its id, or directions."""
    known = zip(
        names_of(network, locations), addresses(network, locations), whereabouts(network, locations), strict=True
    )
    return [name or address or place.removeprefix("at ") for name, address, place in known]


def in_a_row(titles: Sequence[str], total: int) -> str:
    """The first of `total` places. Directions hold commas themselves."""
    more = f" and {total - len(titles):,} more" * (total > len(titles))
    return ("; " if any("," in title for title in titles) else ", ").join(titles) + more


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
        offset = brief(at.offset)
        if isinstance(at.offset, Fraction) and at.offset != Fraction(offset.replace(",", "")):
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


def has_streets(network: Network | Matrix) -> bool:
    return isinstance(network, Network) and network.geography is not None and network.geography.streets is not None


def addresses(network: Network | Matrix, locations: Sequence[Location], most: int = 2) -> list[str | None]:
    """Each location by the `most` streets at it or near it, as in "Rua A at Avenida B". None where none has a name."""
    if isinstance(network, Matrix) or network.geography is None or (streets := network.geography.streets) is None:
        return [None] * len(locations)
    first, arcs = adjacency(len(network.weight), network.source, network.target)
    vertices = iter(network.ids.find([at.vertex for at in locations if at.vertex is not None]).tolist())

    def address(at: Location) -> str | None:
        names: dict[str | None, float] = {}  # how far off each street is
        if at.edge is None:
            heap = [(0.0, next(vertices))]
        else:
            names[streets[at.edge] or None], offset = 0.0, float(at.offset or 0)
            ways = offset, float(network.length[at.edge]) - offset
            heap = sorted(zip(ways, (int(network.source[at.edge]), int(network.target[at.edge])), strict=True))
        seen: set[int] = set()
        while heap and len(seen) < _MOST_VISITED and len(names.keys() - {None}) < most:
            way, vertex = heapq.heappop(heap)
            if vertex not in seen:
                seen.add(vertex)
                for arc in arcs[first[vertex] : first[vertex + 1]].tolist():
                    names.setdefault(streets[arc >> 32] or None, way)
                    heapq.heappush(heap, (way + float(network.length[arc >> 32]), arc & NEIGHBOUR))
        found = [(name, way) for name, way in names.items() if name]
        if not found or found[0][1] > 0:
            return f"off {found[0][0]}" if found else None
        return found[0][0] + "".join(f" {'near' if way else 'at'} {name}" for name, way in found[1:most])

    return [address(at) for at in locations]
