"""Arcs as edges: opposite arcs of one length are one two-way edge."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from opuntia.base.wording import routine
from opuntia.model.geography import Geography


class Parts(NamedTuple):
    """What `Network.from_arrays` takes, and what else the input told. `weightless` are vertex ids."""

    source: NDArray[np.integer]
    target: NDArray[np.integer]
    length: ArrayLike
    weight: ArrayLike | None
    oneway: NDArray[np.bool_] | None
    notes: list[str]
    weightless: Sequence[Hashable] = ()
    geography: Geography | None = None
    buildable: NDArray[np.bool_] | None = None


def edges_among_arcs(
    source: NDArray[np.integer],
    target: NDArray[np.integer],
    length: NDArray[np.float64],
    directed: NDArray[np.bool_] | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The places of the arcs to keep as edges, and which of those are one-way.

    Opposite arcs of one length are one edge, which runs as the first of them does. Lengths that differ in their last
    digits count as one: they were summed along the same line from either end.
    """
    arcs = np.flatnonzero((source != target) & (True if directed is None else directed))
    low, high = np.minimum(source, target), np.maximum(source, target)
    arcs = arcs[np.lexsort((length[arcs], high[arcs], low[arcs]))]
    starts = np.ones(len(arcs), bool)
    starts[1:] = (np.diff(low[arcs]) != 0) | (np.diff(high[arcs]) != 0)
    starts[1:] |= np.diff(length[arcs]) > 1e-9 * length[arcs[1:]]
    group = np.cumsum(starts) - 1
    first = np.minimum.reduceat(arcs, np.flatnonzero(starts))
    backward = source[arcs] != source[first[group]]
    oneway = np.zeros(len(source), np.bool_)
    oneway[arcs] = np.bincount(group, backward)[group] == 0
    kept = np.delete(np.arange(len(source)), arcs[backward])
    return kept, oneway[kept]


def obeyed(oneway: NDArray[np.bool_], ignore_direction: bool) -> tuple[NDArray[np.bool_] | None, list[str]]:
    """The one-way marks that count, and a note on them."""
    if not (count := int(oneway.sum())):
        return None, []
    if ignore_direction:
        return None, [f"Direction was ignored: one-way edges ({count:,}) are used both ways, and the shortest counts."]
    return oneway, [
        routine("one-way edges", f"One-way edges ({count:,} of {len(oneway):,}) are used in their direction only.")
    ]
