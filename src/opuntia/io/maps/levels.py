"""Lines that pass over each other. They meet only where they are at one level."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.io.amended import amended
from opuntia.io.cells import measure, numerals
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.table import Table
from opuntia.io.maps.layers import Layer
from opuntia.io.maps.segments import Places
from opuntia.io.options import Reading, key
from opuntia.io.roads.columns import Tagged
from opuntia.model.convert.streets import Tags, first_of, is_tunnel, is_yes
from opuntia.model.geography import Geography

_COLUMNS = (("felev", "telev"), ("fzlev", "tzlev"), ("fzlevel", "tzlevel"), ("fromzlev", "tozlev"))
_LEVEL = 0.5  # of height, between two points that meet
_SLOPE = 2.5  # the same where one lies between a line's points, whose heights are all that is known of the ground


class Levels(NamedTuple):
    """`height` is by point, NaN if unknown, and counts as equal within `slack`, or `between` two points.

    `deck` is by line: above 0 for a bridge, and below for a tunnel.
    """

    height: Floats
    slack: float
    between: float
    deck: Floats

    @property
    def are_heights(self) -> bool:
        """Else they are numbered levels."""
        return self.slack >= _LEVEL

    @property
    def differ(self) -> bool:
        return bool(self.deck.any() or np.fmax.reduce(self.height) - np.fmin.reduce(self.height) > self.slack)

    def on_ground(self, start: Places) -> NDArray[np.bool_]:
        """By line: no bridge or tunnel, and not at another level than the usual one at both its ends."""
        ends = self.of_ends(start).reshape(-1, 2)
        if self.are_heights or np.isnan(ends).all():
            return self.deck == 0
        levels, sizes = np.unique(ends[~np.isnan(ends)], return_counts=True)
        return (self.deck == 0) & ~(np.abs(ends - (0 if 0 in levels else levels[sizes.argmax()])) > 0).all(axis=1)

    def of_ends(self, start: Places) -> Floats:
        return self.height[np.column_stack([start[:-1], start[1:] - 1]).ravel()]


@amended
def levels_of(layer: Layer, roads: Tagged | None, reading: Reading) -> Levels | None:
    """None if the layer is flat."""
    deck, keys = _decks(layer, roads), [key(name) for name in layer.table.names]
    for pair in (pair for pair in _COLUMNS if set(pair) <= set(keys)):
        first, last = (_numbered(layer.table, keys.index(name), reading) for name in pair)
        return Levels(_along(layer, first, last), 0.01, 0.01, deck)
    if layer.z is None and not deck.any():
        return None
    height, slack = np.full(len(layer.points), np.nan), max(_LEVEL, reading.join or 0)
    if layer.z is not None:  # a line that is all at 0 among real heights was drawn without any
        line = np.repeat(np.arange(len(deck)), np.diff(layer.start))
        is_flat = np.bincount(line, layer.z != 0) == 0
        is_blank = is_flat & (np.abs(np.nan_to_num(layer.z[~is_flat[line]], nan=np.inf)).min(initial=np.inf) > 20)
        height = np.where(is_blank[line], np.nan, layer.z)
    return Levels(height, slack, max(_SLOPE, slack), deck)


def by_height(place: Places, height: Floats, slack: float) -> Places:
    """One number for the points at one place and height. A point of no known height goes with the lowest."""
    lowest = np.full(place.max() + 1, np.inf)
    np.fmin.at(lowest, place, height)
    height = np.where(np.isnan(height), np.nan_to_num(lowest, posinf=0)[place], height)
    order = np.lexsort((height, place))
    group = np.empty(len(place), np.int64)
    group[order] = np.cumsum((np.diff(place[order], prepend=-1) != 0) | (np.diff(height[order], prepend=0) > slack))
    return group


def meeting(
    levels: Levels, start: Places, flat: Places, ends: Places, step: Places, along: Floats, at: Places
) -> Places:
    """The vertex of each cut, or -1 where its line meets nothing at its level.

    A cut lies `along` from the point `step`, at the place `at`. Each end is at the place `flat`, and the vertex `ends`.
    """
    line = np.searchsorted(start, step, "right") - 1
    height = levels.height[step] + along * np.nan_to_num(levels.height[step + 1] - levels.height[step])
    slack, deck = np.where(along % 1 == 0, levels.slack, levels.between), levels.deck[line]
    order, end_height = np.argsort(flat, kind="stable"), levels.of_ends(start)
    cut, end = _pairs(at, flat[order])
    end = order[end]
    gap = np.nan_to_num(np.abs(height[cut] - end_height[end]))
    fits = np.flatnonzero((gap <= slack[cut]) & ((deck[cut] == 0) | (deck[cut] * levels.deck[end // 2] > 0)))
    fits = fits[np.argsort(-gap[fits], kind="stable")]
    vertex = np.full(len(step), -1)
    vertex[cut[fits]] = ends[end[fits]]
    if len(rest := np.flatnonzero(vertex < 0)):
        place = np.unique(at[rest] + 1j * deck[rest], return_inverse=True)[1]
        group = by_height(place, height[rest], levels.slack if (along[rest] % 1 == 0).all() else levels.between)
        is_met = np.bincount(group)[group] > 1
        vertex[rest[is_met]] = ends.max() + group[is_met]
    return vertex


def _pairs(keys: Places, ordered: Places) -> tuple[Places, Places]:
    """Each of `keys`, beside each place in `ordered` that equals it."""
    first, stop = np.searchsorted(ordered, [keys, keys + 1])
    sizes = stop - first
    return np.repeat(np.arange(len(keys)), sizes), np.repeat(stop - sizes.cumsum(), sizes) + np.arange(sizes.sum())


def _numbered(table: Table, column: int, reading: Reading) -> Floats:
    levels = numerals.numbers(table, column, reading)
    if (is_odd := np.isnan(levels) & ~table.column(column).blank()).any():
        where = table.where(is_odd.argmax(), column)
        reading.warn(f"{where}: levels that are no numbers ({is_odd.sum():,}) count as the lowest at their place.")
    return levels


def _along(layer: Layer, first: Floats, last: Floats) -> Floats:
    """From the level of each feature's first point to that of its last."""
    line = np.repeat(np.arange(len(first)), np.diff(layer.start))
    feature = layer.feature[line]
    steps = measure.steps(layer.points, layer.start, Geography(layer.points, layer.crs, layer.lonlat))
    walked = np.cumsum(steps) - steps
    walked -= walked[np.searchsorted(feature, feature)]
    whole = np.bincount(feature, steps)[feature]
    share = np.divide(walked, whole, out=np.zeros(len(line)), where=whole > 0).round(9)
    return np.where(
        share == 0, first[line], np.where(share == 1, last[line], first[line] + share * (last - first)[line])
    )


def _decks(layer: Layer, roads: Tagged | None) -> NDArray[np.float64]:
    if roads is not None:
        return np.array([_deck(entry.tags) for entry in roads.catalog.kinds], float)[roads.kind]
    names = {name.lower(): column for column, name in enumerate(layer.table.names)}
    cells = {name: layer.table.column(names[name]) for name in ("bridge", "tunnel", "layer") if name in names}
    rows = zip(*cells.values(), strict=True) if cells.keys() - {"layer"} else ()
    decks = [_deck(dict(zip(cells, map(first_of, row), strict=True))) for row in rows]
    return np.array(decks, float) if decks else np.zeros(layer.table.size)


def _deck(tags: Tags) -> int:
    side, layer = 1 if is_yes(tags.get("bridge", "")) else -is_tunnel(tags), tags.get("layer", "").lstrip("+-")
    return side * (int(layer) or 1 if layer in tuple("0123456789") else 1)
