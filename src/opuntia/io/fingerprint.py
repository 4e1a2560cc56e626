"""Recognizing a network, and its ids, in a saved solution.

Files of format 1 must open for ever, so a digest changes only for networks that no release could make.
"""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from opuntia.model.matrix import Matrix
from opuntia.model.network import Network


def network_record(network: Network | Matrix) -> dict[str, object]:
    """What tells this network from others.

    `fingerprint` covers each edge's ids and length, in order. It keeps 12 digits of a length, since one measured
    from coordinates may differ in its last bits between machines. `numbers` covers all that a cost depends on.
    For a matrix the fingerprint covers the sites. `absent` matters only to shares, and `people` to capacities.
    """
    if isinstance(network, Matrix):
        sites, clients = (list(map(id_text, ids)) for ids in (network.sites, network.clients))
        numbers = _digest(clients, network.costs.astype("<f8", copy=False), network.weight.astype("<f8"))
        return {
            "clients": len(clients),
            "sites": len(sites),
            "fingerprint": _digest(sites),
            "numbers": numbers,
        } | _counted(network, np.arange(len(clients)))
    order, ends, joined = _by_first_mention(network)
    ids = network.ids.take(order)
    if set(map(type, ids)) != {str}:
        ids = list(map(id_text, ids))
    coarse = (network.length.view(np.uint64) + np.uint64(2**11)) >> np.uint64(12)
    rank = np.argsort(order) if network._exact_weight else order
    fractions = [f"length {e} {value}" for e, value in sorted(network._exact_length.items())]
    fractions += sorted(f"weight {rank[v]} {value}" for v, value in network._exact_weight.items())
    rules: list[np.ndarray] = [] if network.oneway is None else [network.oneway]
    if network.leg is not None:
        exact = network._exact_leg or {}
        fractions += ["leg", *(f"leg {place} {exact[v]}" for place, v in enumerate(order.tolist()) if v in exact)]
        rules.append(network.leg[order].astype("<f8"))
    if network.buildable is not None:
        fractions.append("buildable")
        rules.append(network.buildable)
    if network._turns is not None:
        before, via, after = network._turns.T
        fractions.append("turns")
        rules.append(np.unique(np.column_stack([before, np.argsort(order)[via], after]), axis=0).astype("<i4", "C"))
        rules += [] if network._copies is None else [network._copies.astype("<i4")]
        rules += [] if network._local is None else [network._local]
    return {
        "vertices": len(network.weight),
        "edges": len(network.length),
        "fingerprint": _digest(ids[:joined], ends.astype("<i4"), coarse.astype("<u8")),
        "numbers": _digest(
            ids[joined:] + fractions, network.length.astype("<f8"), network.weight[order].astype("<f8"), *rules
        ),
    } | _counted(network, order)


def _counted(network: Network | Matrix, order: np.ndarray) -> dict[str, object]:
    record: dict[str, object] = {"absent": list(network._absent)} if network._absent.clients else {}
    return record | ({} if network._people is None else {"people": _digest([], network._people[order].astype("<f8"))})


def plain(value: object) -> Any:
    """An id or a diagnostic in JSON's own types. What has no such type becomes text."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.bool_ | np.floating | np.ndarray):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(plain, value), key=json.dumps)
    return str(value)


def id_text(vertex: object) -> str:
    """The same text for an id and for what JSON makes of it, and for 7 and "7"."""
    if type(vertex) is int:
        return str(vertex)
    value = plain(vertex)
    return value if isinstance(value, str) else json.dumps(value)


def _by_first_mention(network: Network) -> tuple[np.ndarray, np.ndarray, int]:
    """The vertices in an order that no nodes table affects, the edges' ends in it, and how many are not lone."""
    ends = np.column_stack([network.source, network.target]).ravel()
    mention = np.arange(len(ends), dtype=np.int32)
    first = np.full(len(network.weight), len(ends), np.int32)
    np.minimum.at(first, ends, mention)
    joined = ends[first[ends] == mention]
    first[joined] = mention[: len(joined)]
    lone = np.ones(len(first), bool)
    lone[joined] = False
    return np.concatenate([joined, np.flatnonzero(lone)]), first[ends], len(joined)


def _digest(texts: Sequence[str], *arrays: np.ndarray) -> str:
    digest = hashlib.sha256("\0".join(texts).encode("utf-8", "surrogatepass"))
    for array in arrays:
        digest.update(array.data)
    return digest.hexdigest()[:32]
