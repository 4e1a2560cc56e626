"""The vertex ids and `Location`s that a user names, checked and turned into arrays."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import compress, repeat
from numbers import Integral
from operator import is_not, itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base import hooks
from opuntia.base.arrays import Places, Values, places
from opuntia.base.collector import paused_collector
from opuntia.base.distances import Seeds
from opuntia.base.extras import is_frame
from opuntia.base.numbers import Number, as_fraction, is_number
from opuntia.base.wording import some_of
from opuntia.errors import InputError
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix, site_ids
from opuntia.model.network import Network


class Spots(NamedTuple):
    """Spot i is at `vertex[i]`. Where that is -1 it is inside an edge: these take `edge` and `offset` in turn."""

    vertex: Places
    edge: Places
    offset: list[Number]

    def exact_offsets(self) -> list[Fraction]:
        return [as_fraction(offset) for offset in self.offset]

    def take(self, which: Values) -> Spots:
        inside = (np.cumsum(self.vertex < 0) - 1)[which[self.vertex[which] < 0]]
        return Spots(self.vertex[which], self.edge[inside], [self.offset[i] for i in inside.tolist()])


def spots_of(network: Network | Matrix, given: object, role: str) -> Spots:
    """`role` is what to call one of those given in an error."""
    if isinstance(given, Listed) and given.network is network:
        return given.spots
    if is_frame(given):
        kind = {"site": "sites", "center": "centers"}.get(role, "existing")
        given = hooks.locations_of_frame(given, network, kind)
    if isinstance(given, str | bytes | Location) or not isinstance(given, Iterable):
        raise InputError(f"Give each {role} in a collection of vertex ids or Locations, as in [{given!r}].")
    if isinstance(given, np.ndarray) and given.dtype.kind in "iu" and given.ndim == 1:
        return Spots(_find(network, given, role), places(0), [])
    items = given.tolist() if isinstance(given, np.ndarray) else list(given)
    kinds = set(map(type, items))
    if kinds & {bool, np.bool_}:
        raise InputError(f"Each {role} must be a vertex id, not True or False. Give the ids that the mask selects.")
    if not any(issubclass(kind, Location) for kind in kinds):
        return Spots(_find(network, items, role), places(0), [])
    if len(kinds) > 1:
        items = [item if isinstance(item, Location) else Location(item) for item in items]
    ids = _column(items, "vertex")
    at_vertex, vertex = np.fromiter(map(is_not, ids, repeat(None)), np.bool_, len(ids)), np.full(len(ids), -1, np.int32)
    vertex[at_vertex] = _find(network, list(compress(ids, at_vertex.tolist())), role)
    inside = list(compress(items, (~at_vertex).tolist()))
    if not inside:
        return Spots(vertex, places(0), [])
    if isinstance(network, Matrix):
        raise InputError(f"The {role} {inside[0]} is on an edge, and a matrix has none. Name a site.")
    return Spots(vertex, *(_plainly_inside(network, inside) or _inside(network, inside, role)))


def _column(locations: Sequence[Location], field: str) -> list[Hashable]:
    return list(map(itemgetter(Location._fields.index(field)), locations))


def _find(network: Network | Matrix, ids: Values | list[Hashable], role: str) -> Places:
    found = site_ids(network).find(ids)
    if (found < 0).any():
        unknown = [ids.item(i) if isinstance(ids, np.ndarray) else ids[i] for i in np.flatnonzero(found < 0)]
        lacks = "matrix has no such site" if isinstance(network, Matrix) else "network has no such vertex"
        raise InputError(
            f"Unknown {role}: {some_of(unknown)}. The {lacks}; its ids look like {site_ids(network)[0]!r}."
        )
    return found.astype(np.int32)


def _plainly_inside(network: Network, locations: list[Location]) -> tuple[Places, list[Number]] | None:
    """What `_inside` gives, with no Python code for each of perhaps millions; None unless all is as usual."""
    edges, offsets = _column(locations, "edge"), _column(locations, "offset")
    if set(map(type, edges)) != {int} or set(map(type, offsets)) != {float}:
        return None
    edge, offset = np.array(edges), np.array(offsets)
    if (
        edge.min() < 0
        or edge.max() >= len(network.length)
        or not ((offset >= 0) & (offset <= network.length[edge])).all()
    ):
        return None
    ends = {"source": network.source[edge], "target": network.target[edge]}
    fit = all(_column(locations, name) == network.ids.take(end) for name, end in ends.items())
    return (edge.astype(np.int32), offset.tolist()) if fit else None


def _inside(network: Network, locations: list[Location], role: str) -> tuple[Places, list[Number]]:
    m = len(network.length)
    for location in locations:
        if not (isinstance(location.edge, Integral) and 0 <= location.edge < m):
            raise InputError(f"The {role} {location} is on no edge of this network. Edges count from 0 to {m - 1}.")
    edge = np.array([location.edge for location in locations], np.int32)
    sources, targets = network.ids.take(network.source[edge]), network.ids.take(network.target[edge])
    offsets: list[Number] = []
    for location, source, target, length in zip(
        locations, sources, targets, network.length[edge].tolist(), strict=True
    ):
        if location.source not in (None, source) or location.target not in (None, target):
            raise InputError(
                f"The {role} {location} does not fit this network, whose edge {location.edge} runs from {source!r} "
                f"to {target!r}. Give its ends in that order, or leave them out."
            )
        offset = location.offset
        if not (is_number(offset) and 0 <= float(offset) <= length):
            raise InputError(f"The {role} {location} is off its edge. Give an offset from 0 to {length}.")
        offsets.append(float(offset) if isinstance(offset, float | np.floating) else as_fraction(offset))
    return edge, offsets


def buildable_vertices(network: Network) -> NDArray[np.bool_]:
    """Those that have a buildable edge, or no edge."""
    is_site = np.ones(len(network.weight), np.bool_)
    if network.buildable is not None:
        is_site[network.source] = is_site[network.target] = False
        is_site[network.source[network.buildable]] = is_site[network.target[network.buildable]] = True
    return is_site


def open_spots(network: Network | Matrix) -> Spots:
    """All the sites of a matrix, or the vertices at which one can build."""
    is_open = np.ones(len(network.sites), np.bool_) if isinstance(network, Matrix) else buildable_vertices(network)
    return Spots(np.flatnonzero(is_open).astype(np.int32), places(0), [])


def exact_length(network: Network, edge: int) -> Fraction:
    return network._exact_length.get(edge) or as_fraction(network.length[edge])


def locations_of(network: Network | Matrix, spots: Spots) -> tuple[Location, ...]:
    if isinstance(network, Matrix):
        return tuple(map(Location, network.sites.take(spots.vertex)))
    ids, inside = network.ids, spots.vertex < 0
    ends = ids.take(network.source[spots.edge]), ids.take(network.target[spots.edge])
    on_edges = zip(repeat(None), spots.edge.tolist(), *ends, spots.offset, strict=False)
    at_vertices = zip(ids.take(spots.vertex[~inside]), *[repeat(None)] * 4, strict=False)
    fields = map(next, map((at_vertices, on_edges).__getitem__, inside.tolist()))
    with paused_collector():  # there may be millions, so no Python code runs for each, not even Location's own
        return tuple(map(tuple.__new__, repeat(Location), fields))


class Listed(Sequence[Location]):
    """Spots as Locations, which are made only if they are asked for: there may be millions."""

    def __init__(self, network: Network | Matrix, spots: Spots) -> None:
        self.network, self.spots = network, spots

    @cached_property
    def _locations(self) -> tuple[Location, ...]:
        return locations_of(self.network, self.spots)

    def __len__(self) -> int:
        return len(self.spots.vertex)

    def __getitem__(self, which: int) -> Location:  # type: ignore[override]
        return self._locations[which]

    def __iter__(self) -> Iterator[Location]:
        return iter(self._locations)


def outward(network: Network, travel: str) -> tuple[Places, Places]:
    """The edges' ends, so that a one-way edge leads away from the centers."""
    if network.oneway is None or travel == "from-center":
        return network.source, network.target
    ends = network.source, network.target
    return np.where(network.oneway, *ends[::-1]), np.where(network.oneway, *ends)


def seeds_of(network: Network, spots: Spots, exact: bool, travel: str) -> tuple[Seeds, Places]:
    """A seed for a spot at a vertex, and one for each open end of a spot's edge, in order; and the spot of each."""
    inside = spots.vertex < 0
    spot = np.repeat(np.arange(len(inside), dtype=np.int32), 1 + inside)
    vertex = spots.vertex[spot]
    distance = np.full(len(spot), Fraction(0), object) if exact else np.zeros(len(spot))
    first, second = np.flatnonzero(vertex < 0).reshape(-1, 2).T
    vertex[first], vertex[second] = network.source[spots.edge], network.target[spots.edge]
    distance[first] = spots.exact_offsets() if exact else spots.offset
    distance[second] = 0 if exact else network.length[spots.edge] - distance[first]
    # Near the target, the floats' difference has lost the digits that the numbers as typed still have.
    cancelled = distance[second] < 1e-4 * network.length[spots.edge]
    for i in np.flatnonzero(cancelled | exact).tolist():
        length = exact_length(network, int(spots.edge[i]))
        distance[second[i]] = max(length - as_fraction(spots.offset[i]), Fraction(0))
    if network.oneway is None:
        return Seeds(vertex, distance), spot
    at_source = distance[first] == 0
    behind, is_there = (first, at_source) if travel == "from-center" else (second, (distance[second] == 0) & ~at_source)
    shut = behind[network.oneway[spots.edge] & ~is_there]
    return Seeds(np.delete(vertex, shut), np.delete(distance, shut)), np.delete(spot, shut)
