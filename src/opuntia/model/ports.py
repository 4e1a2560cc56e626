"""A network with forbidden turns as a plain one. A vertex that has any gets a *port* for each way in."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places
from opuntia.model.ids import NumberedIds
from opuntia.model.locating import Spots, exact_length, outward
from opuntia.model.network import Network

_LEAVING, _THROUGH, _ARRIVING = range(3)  # the stages of a trip from a center, of which the middle is on no local edge


class Ported(NamedTuple):
    """`network` begins with the user's vertices and edges, as places for centers, so that `Spots` hold in both.

    A trip from a center to the user's vertex v ends at `arrival[v]`, which has its weight. A center does at least as
    well at the user's vertex `home[u]` as at any vertex u. The edges that are added are one-way.
    """

    network: Network
    arrival: Places
    home: Places


def ported(network: Network, travel: str) -> Ported:
    """The result is to be driven by the same `travel`."""
    network, own = _with_copies(network), np.arange(len(network.weight), dtype=np.int32)
    if (rows := network._turns) is None:
        return Ported(network, own, own)
    network, original, stage = _in_stages(network)
    n, m = len(network.weight), len(network.length)
    before, via, after = rows.T[:: 1 if travel == "from-center" else -1].astype(np.int64)
    oneway = np.zeros(m, np.bool_) if network.oneway is None else network.oneway
    source, target = outward(network, travel)
    junctions = np.unique(np.concatenate([via, source[stage != _THROUGH], target[stage != _THROUGH]]))
    is_junction = np.isin(own, junctions)

    # Arc e runs along edge e, and the others run back.
    edge = np.append(np.arange(m), np.flatnonzero(~oneway))
    tail, head = np.append(source, target[~oneway]), np.append(target, source[~oneway])
    entering, leaving = np.flatnonzero(is_junction[head]), np.flatnonzero(is_junction[tail])
    inner = np.flatnonzero(~oneway & is_junction[source] & is_junction[target])
    home = np.concatenate([own, junctions, head[entering], source[inner], target[inner]], dtype=np.int32)
    arrival, end = own.copy(), head.copy()
    firsts = np.cumsum([len(junctions), len(entering), len(inner)])
    arrival[junctions], end[entering], *stubs = np.split(np.arange(n, len(home)), firsts)

    # A center inside an edge leaves by the port at either end. Between two junctions others could turn round on that
    # edge, so there it lies between two stubs that nobody else can reach.
    near, far = source.copy(), end[:m].copy()
    near[~oneway] = end[m:]
    exits = near[inner], far[inner]
    near[inner], far[inner] = stubs
    one, other = _pairs(head, entering, tail, leaving)
    forbidden = set(zip(before.tolist(), via.tolist(), after.tolist(), strict=True))
    turns = zip(original[edge[one]].tolist(), head[one].tolist(), original[edge[other]].tolist(), strict=True)
    allowed = np.array([turn not in forbidden for turn in turns], np.bool_)
    allowed &= np.isin(stage[edge[other]] - stage[edge[one]], (0, 1))
    leaving = leaving[~oneway[edge[leaving]]]
    driven = np.append(leaving, other[allowed])
    tails = np.concatenate([near, tail[leaving], end[one[allowed]], junctions, end[entering], *stubs], dtype=np.int32)
    heads = np.concatenate([far, end[driven], arrival[junctions], arrival[head[entering]], *exits], dtype=np.int32)

    copied, added = np.append(np.arange(m), edge[driven]), len(tails) - m
    exact = network._exact_length
    weight = np.zeros(len(home))
    weight[arrival] = network.weight
    plain = Network(
        tails,
        heads,
        np.pad(network.length[copied], (0, added - len(driven))),
        weight,
        NumberedIds(len(home)),
        _exact_length={e: exact[old] for e, old in enumerate(copied.tolist()) if old in exact} if exact else {},
        _exact_weight={int(arrival[v]): value for v, value in network._exact_weight.items()},
        oneway=np.pad(oneway, (0, added), constant_values=True),
    )
    tails, heads = outward(plain, travel)
    return Ported(replace(plain, source=tails, target=heads), arrival, home)


def _with_copies(network: Network) -> Network:
    """A center in a copy would do no better than in its edge, so copies are not buildable."""
    if network._copies is None:
        return network
    m, (edge, is_back), exact = len(network.length), network._copies.T, network._exact_length
    ends = network.source[edge], network.target[edge]
    return replace(
        network,
        source=np.append(network.source, np.where(is_back, *ends[::-1])),
        target=np.append(network.target, np.where(is_back, *ends)),
        length=np.append(network.length, network.length[edge]),
        _exact_length={**exact, **{e: exact[old] for e, old in enumerate(edge.tolist(), m) if old in exact}},
        oneway=np.append(np.zeros(m, bool) if network.oneway is None else network.oneway, np.ones(len(edge), bool)),
        buildable=np.pad(np.ones(m, bool) if network.buildable is None else network.buildable, (0, len(edge))),
        _copies=None,
        _local=None if network._local is None else np.append(network._local, network._local[edge]),
    )


def _in_stages(network: Network) -> tuple[Network, Indices, Indices]:
    """With a copy of the local edges for those who arrive; and for each edge its original, and its stage of a trip."""
    edges, local = np.arange(len(network.length)), network._local
    if local is None:
        return network, edges, np.full(len(edges), _THROUGH)
    arcs = np.argwhere(np.column_stack([local, local if network.oneway is None else local & ~network.oneway]))
    stage = np.append(np.where(local, _LEAVING, _THROUGH), np.full(len(arcs), _ARRIVING))
    return _with_copies(replace(network, _copies=arcs.astype(np.int32))), np.append(edges, arcs[:, 0]), stage


def _pairs(head: Places, entering: Indices, tail: Places, leaving: Indices) -> tuple[Indices, Indices]:
    """Each entering arc, beside each arc that leaves its head."""
    leaving = leaving[np.argsort(tail[leaving], kind="stable")]
    first, stop = np.searchsorted(tail[leaving], [head[entering], head[entering] + 1])
    sizes = stop - first
    return np.repeat(entering, sizes), leaving[np.repeat(stop - sizes.cumsum(), sizes) + np.arange(sizes.sum())]


def at_junctions(network: Network, spots: Spots) -> Spots:
    """A spot at the very end of an edge is at that vertex, and has the use of all its ports."""
    if network._turns is None:
        return spots
    end = np.array([_end_of(network, *place) for place in zip(spots.edge.tolist(), spots.exact_offsets(), strict=True)])
    vertex, stays = spots.vertex.copy(), end < 0
    vertex[vertex < 0] = end
    return Spots(vertex, spots.edge[stays], [at for at, kept in zip(spots.offset, stays, strict=True) if kept])


def _end_of(network: Network, edge: int, offset: Fraction) -> int:
    return network.source[edge] if not offset else network.target[edge] if offset >= exact_length(network, edge) else -1
