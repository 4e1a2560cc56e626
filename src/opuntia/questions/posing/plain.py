"""A network as the solvers know it: turns, legs and sites inside edges have become vertices and edges."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, distinct
from opuntia.base.distances import Seeds
from opuntia.base.numbers import ranks
from opuntia.model.ids import NumberedIds
from opuntia.model.locating import Spots, buildable_vertices, exact_length, seeds_of
from opuntia.model.network import Network
from opuntia.model.ports import at_junctions, ported
from opuntia.solvers.cactus.contract import groups
from opuntia.solvers.cactus.problem import Allowed


class Plain:
    """`network` begins with the user's vertices and edges, as places for centers.

    The trips of the user's vertex v end at `arrival[v]`. Vertex u stands for the user's `home[u]`, which is -1 inside
    an edge. If sites are listed, the i-th is the vertex `listed[i]`.
    """

    def __init__(self, network: Network, travel: str, sites: Spots | str, existing: Spots) -> None:
        self.network, self.arrival, self.home = ported(network, travel)
        self._ported, self._existing, self._travel = self.network, at_junctions(network, existing), travel
        self.listed: Places | None = None
        if isinstance(sites, Spots):
            self.listed = self._subdivide(at_junctions(network, sites))
        elif sites == "anywhere" and network.buildable is not None:
            self._part_twins(_padded(network.buildable, len(self.network.length)))
        is_site = None if network.buildable is None else np.append(buildable_vertices(network), False)[self.home]
        edges, vertices = len(self.network.length), len(self.home)
        if network.leg is not None:
            self._hang(network.leg, network._exact_leg or {})
        if self.listed is not None:
            self.allowed = Allowed(distinct(self.listed), False)
        elif network.leg is None and is_site is None:
            self.allowed = Allowed(None, sites == "anywhere")
        else:
            inside = np.ones(edges, np.bool_) if network.buildable is None else network.buildable
            self.allowed = Allowed(
                (np.arange(vertices) if is_site is None else np.flatnonzero(is_site)).astype(np.int32),
                _padded(inside, len(self.network.length)) if sites == "anywhere" and inside.any() else False,
            )

    def existing(self, exact: bool = False) -> tuple[Seeds, Places]:
        """The existing centers' seeds, and the center of each."""
        return seeds_of(self._ported, self._existing, exact, self._travel)

    def _subdivide(self, spots: Spots) -> Places:
        """The vertex of each spot. A cut edge's first piece takes its place."""
        network, vertex, offsets = self.network, spots.vertex.copy(), spots.exact_offsets()
        if not offsets:
            return vertex
        n, m, added = len(network.weight), len(network.length), (0, len(offsets))
        vertex[vertex < 0] = np.arange(n, n + len(offsets))
        source, target = np.pad(network.source, added), np.pad(network.target, added)
        length = np.pad(network.length, added)
        exact, free = dict(network._exact_length), iter(range(m, m + len(offsets)))
        # A piece of length 0 is two-way, as its ends are one place: but for the last of an edge that has no other.
        origin, is_last = np.arange(len(length)), np.arange(len(length)) < m
        cuts = sorted(zip(spots.edge.tolist(), offsets, range(n, n + len(offsets)), strict=True))
        for edge, on_edge in groupby(cuts, key=lambda cut: cut[0]):
            whole = exact_length(network, edge)
            stops = [(Fraction(0), source[edge]), *((min(at, whole), v) for _, at, v in on_edge), (whole, target[edge])]
            for i, ((start, u), (stop, v)) in enumerate(pairwise(stops)):
                piece = next(free) if i else edge
                source[piece], target[piece], length[piece], exact[piece] = u, v, float(stop - start), stop - start
                origin[piece], is_last[piece] = edge, whole == 0 and i == len(stops) - 2
        oneway = None if network.oneway is None else network.oneway[origin] & ((length > 0) | is_last)
        weight, self.home = np.pad(network.weight, added), np.pad(self.home, added, constant_values=-1)
        ids = NumberedIds(len(weight))
        self.network = Network(
            source, target, length, weight, ids, _exact_length=exact, _exact_weight=network._exact_weight, oneway=oneway
        )
        return vertex

    def _part_twins(self, buildable: NDArray[np.bool_]) -> None:
        """A layout keeps only the shortest of parallel edges, but a longer one matters if it alone is buildable.

        So those that are not become loops, but for a shorter one, which is cut in two.
        """
        network, n = self.network, len(self.network.weight)
        edge = np.arange(len(buildable)) if network.oneway is None else np.flatnonzero(~network.oneway)
        ends, length = np.stack([network.source[edge], network.target[edge]]), ranked_lengths(network, edge)
        if (grouped := groups(n, ends[0], ends[1], length)) is not None:
            ends = grouped[0][ends]
        pair = ends.min(axis=0).astype(np.int64) * n + ends.max(axis=0)
        ordered = np.sort(pair)
        if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            return
        is_twin = (repeated.take(np.searchsorted(repeated, pair), mode="clip") == pair) & (ends[0] != ends[1])
        is_twin[is_twin] = np.isin(pair[is_twin], pair[is_twin & ~buildable[edge]])
        is_twin[is_twin] = np.isin(pair[is_twin], pair[is_twin & buildable[edge]])
        edge, pair, length = edge[is_twin], pair[is_twin], length[is_twin]
        order = np.lexsort((~buildable[edge], length, pair))
        edge, is_shortest = edge[order], np.diff(pair[order], prepend=-1) > 0
        loops, cut = (edge[~buildable[edge] & which].astype(np.int32) for which in (~is_shortest, is_shortest))
        target = network.target.copy()
        target[loops] = network.source[loops]
        self.network = replace(network, target=target)
        self._subdivide(
            Spots(np.full(len(cut), -1, np.int32), cut, [exact_length(network, e) / 2 for e in cut.tolist()])
        )

    def _hang(self, leg: Values, exact_leg: Mapping[int, Fraction]) -> None:
        """Each client with a leg moves to the end of a new edge."""
        network, n, m = self.network, len(self.network.weight), len(self.network.length)
        clients = np.flatnonzero(leg * np.sign(network.weight[self.arrival])).astype(np.int32)
        feet, ends = self.arrival[clients], np.arange(n, n + len(clients), dtype=np.int32)
        weight = np.append(network.weight, network.weight[feet])
        weight[feet] = 0
        self.arrival, self.home = self.arrival.copy(), np.append(self.home, clients)
        self.arrival[clients], moved = ends, np.arange(n)
        moved[feet] = ends
        legs = {int(self.arrival[v]) - n + m: value for v, value in exact_leg.items() if self.arrival[v] >= n}
        self.network = Network(
            np.append(network.source, feet),
            np.append(network.target, ends),
            np.append(network.length, leg[clients]),
            weight,
            NumberedIds(len(weight)),
            _exact_length={**network._exact_length, **legs},
            _exact_weight={int(moved[v]): value for v, value in network._exact_weight.items()},
            oneway=None if network.oneway is None else _padded(network.oneway, m + len(clients)),
        )


def ranked_lengths(network: Network, edges: Values | slice = slice(None)) -> Values:
    """Floats could rank two parallel edges wrongly."""
    return (ranks(network.length, network._exact_length) if network._exact_length else network.length)[edges]


def _padded(marks: NDArray[np.bool_], size: int) -> NDArray[np.bool_]:
    return np.pad(marks, (0, size - len(marks)))
