"""Arcs as edges: opposite arcs of one length are one two-way edge."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.geography import Geography


class Parts(NamedTuple):
    """What `Network.from_arrays` takes, and what else the input told. `weightless` are vertex ids."""

    source: NDArray[np.integer]
    target: NDArray[np.integer]
    length: Any
    weight: Any
    notes: list[str]
    weightless: Sequence[Any] = ()
    geography: Geography | None = None


def edges_among_arcs(
    source: NDArray[np.integer],
    target: NDArray[np.integer],
    length: NDArray[np.float64],
    directed: NDArray[np.bool_] | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The places of the arcs to keep as edges, and of those among them that are one-way.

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
    one_way = np.bincount(group, backward)[group] == 0
    return np.delete(np.arange(len(source)), arcs[backward]), np.sort(arcs[one_way])


def one_way_notes(one_way: NDArray[np.int64], describe: Callable[[int], str], ignore: bool, option: str) -> list[str]:
    """Refuse one-way arcs, unless direction is to be ignored."""
    if len(one_way) and not ignore:
        raise InputError(
            f"{describe(int(one_way[0]))} is one-way: no arc of the same length runs back ({len(one_way):,} such in "
            f"all). Opuntia solves undirected networks. To use every arc both ways, give {option}."
        )
    note = f"Direction was ignored: one-way arcs ({len(one_way):,}) are used both ways, and the shortest counts."
    return [note] if len(one_way) else []
