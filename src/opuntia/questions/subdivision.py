"""Candidate sites inside edges become vertices of a finer network, so that the solvers know only one kind."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np

from opuntia.ids import NumberedIds
from opuntia.locating import Spots, exact_length
from opuntia.network import Network


def subdivide(network: Network, spots: Spots) -> Network:
    """Vertex n + i stands at the i-th spot that is inside an edge. A cut edge's first piece takes its place."""
    n, m, offsets = len(network.weight), len(network.length), spots.exact_offsets()
    source, target = np.pad(network.source, (0, len(offsets))), np.pad(network.target, (0, len(offsets)))
    length = np.pad(network.length, (0, len(offsets)))
    exact, free = dict(network._exact_length), iter(range(m, m + len(offsets)))
    # A piece of length 0 is two-way, as its ends are one place: but for the last piece of an edge that has no other.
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
    weight = np.append(network.weight, np.zeros(len(offsets)))
    ids = NumberedIds(len(weight))
    return replace(
        network, source=source, target=target, length=length, weight=weight, ids=ids, _exact_length=exact, oneway=oneway
    )
