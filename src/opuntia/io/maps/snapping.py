"""Finding the place on an edge that is nearest to a point."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, percent, rounded
from opuntia.errors import InputError
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import in_degrees
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.speeds import METRES
from opuntia.io.cells.table import Table, shown
from opuntia.io.maps.segments import Feet, Places, Segments
from opuntia.io.maps.strays import refuse_strays
from opuntia.io.options import Reading, option
from opuntia.model.convert.drawing import lines_of
from opuntia.model.geography import Geography
from opuntia.model.location import Location
from opuntia.model.network import Network

_AT_END = 1e-9  # of an edge: nearer than this, a point is at the vertex but for rounding
_FAR = 1000  # metres from any road
_ASIDE = 50  # metres more than to a road that was dropped
_MOST_CHECKED = 100_000


class Snapped(NamedTuple):
    """For each point: its edge, how far along that from 0 to 1, where, and how far off it was.

    It lies after the lines' point `step`.
    """

    edge: Places
    share: Floats
    xy: Floats
    gap: Floats
    step: Places

    def take(self, which: Places | NDArray[np.bool_]) -> Snapped:
        return Snapped._make(values[which] for values in self)


def snapped_rows(
    network: Network, table: Table, points: Geography | None, reading: Reading
) -> tuple[Places, list[Location]]:
    """The rows that lie near enough, and where each goes."""
    if network.geography is None:
        raise InputError(
            f"{table.label} has points, but the network has no coordinates to snap them to. "
            f"Give the points an id column, or the vertices x and y in {option('nodes', 'FILE')}."
        )
    drawn = network.geography, network.source, network.target
    points, xy = on_map(*drawn, table, points, reading)
    snapped = nearest_places(*drawn, xy)
    rows = np.flatnonzero(near_rows(table, points, snapped.gap, None, network.geography, reading))
    return rows, locations_at(network, snapped.edge[rows], snapped.share[rows])


def locations_at(network: Network, edges: Places, shares: Floats) -> list[Location]:
    sources, targets = (network.ids.take(ends[edges]) for ends in (network.source, network.target))
    locations = []
    for edge, share, source, target in zip(edges.tolist(), shares.tolist(), sources, targets, strict=True):
        offset, length = share * float(network.length[edge]), network.length[edge]
        inside = 0 < offset < length
        locations.append(
            Location(None, edge, source, target, offset) if inside else Location(target if share > 0.5 else source)
        )
    return locations


def on_map(
    geography: Geography, source: Places, target: Places, table: Table, points: Geography | None, reading: Reading
) -> tuple[Geography, Floats]:
    """The points of `table`, which must all be there, and where they lie in the network's coordinates."""
    if not table.size:
        raise InputError(f"{table.label} has no points. Give at least one.")
    for row in np.flatnonzero(np.ones(1, bool) if points is None else np.isnan(points.xy[:, 0]))[:1]:
        raise InputError(f"{table.where(row)}: the coordinates are missing or unreadable. Give both as numbers.")
    placed = ~np.isnan(geography.xy[source, 0] + geography.xy[target, 0])
    if points is None or not placed.any():
        raise InputError(f"{table.label} cannot be snapped, as no edge has coordinates at both ends. Add them.")
    if not placed.all():
        reading.warn(f"No point was snapped to the edges that lack coordinates ({np.count_nonzero(~placed):,}).")
    return points, measure.transformed(points, geography)


def is_on_map(xy: Floats, geography: Geography) -> NDArray[np.bool_]:
    return (np.abs(xy) < 1e30).all(axis=1) & (in_degrees(xy) | (not geography.lonlat))


def enterable_steps(geography: Geography, source: Places, target: Places) -> tuple[Places, Places]:
    """The first point of each segment that takes points, and its edge. If none can be entered, all take them."""
    edge_at = np.repeat(np.arange(len(source)), np.diff(lines_of(geography, source, target)[1]))
    usable = ~np.isnan(geography.xy[source, 0] + geography.xy[target, 0])
    if geography._enterable is not None and (usable & geography._enterable).any():
        usable &= geography._enterable
    steps = np.flatnonzero((edge_at[:-1] == edge_at[1:]) & usable[edge_at[:-1]])
    return steps, edge_at[steps]


def nearest_places(geography: Geography, source: Places, target: Places, xy: Floats) -> Snapped:
    """A point that lies off the map is infinitely far from the place that it gets."""
    line, steps = lines_of(geography, source, target)[0], enterable_steps(geography, source, target)[0]
    is_on = is_on_map(xy, geography)
    xy = np.where(is_on[:, None], xy, line[steps[0]])
    feet = Segments(line[steps], line[steps + 1], geography.lonlat).nearest(xy)
    snapped = snapped_at(geography, source, target, feet, xy)
    return snapped._replace(gap=np.where(is_on, snapped.gap, np.inf))


def snapped_at(geography: Geography, source: Places, target: Places, feet: Feet, xy: Floats) -> Snapped:
    """`feet` has one for each of `xy`, among the `enterable_steps`."""
    (line, start), (steps, edges) = lines_of(geography, source, target), enterable_steps(geography, source, target)
    step, edge, lengths = steps[feet.segment], edges[feet.segment], np.nan_to_num(measure.steps(line, start, geography))
    before = np.concatenate([[0], np.cumsum(lengths)])
    reached = before[step] - before[start[edge]] + feet.along * lengths[step]
    whole = before[start[edge + 1]] - before[start[edge]]
    share = np.divide(reached, whole, out=np.zeros(len(xy)), where=whole > 0)
    share = np.where(share < _AT_END, 0.0, np.where(share > 1 - _AT_END, 1.0, share))
    return Snapped(edge, share, feet.xy, np.nan_to_num(measure.distances(xy, feet.xy, geography), nan=np.inf), step)


def near_rows(
    table: Table, points: Geography, gaps: Floats, weights: Floats | None, geography: Geography, reading: Reading
) -> NDArray[np.bool_]:
    """Which points lie near enough. Those that are left out, and the farthest of the others, are reported."""
    refuse_strays(table, points, gaps, geography, reading)
    is_near = gaps < np.inf if reading.max_snap is None else gaps <= reading.max_snap
    if len(far := np.flatnonzero(~is_near)):
        if reading.subject in ("existing", "centers"):
            raise InputError(
                f"{table.where(far[0])}: the center is {measure.spelt(gaps[far[0]], geography)} from the network, and "
                f"cannot be left out as a client can. Correct or delete it, or raise {option('max-snap', 'DISTANCE')}."
            )
        lost = ""
        if weights is not None and (weight := weights[far].sum()):
            lost = f", with a weight of {rounded(weight)} ({percent(weight, weights.sum())}) that counts as not served"
        reading.warn(
            f"{table.where(far[0])}: points more than {measure.spelt(reading.max_snap or 0, geography)} from the "
            f"network were left out: {len(far):,} of {table.size:,}{lost}."
        )
    row = int(np.where(is_near, gaps, -1).argmax())
    text = (
        f"The points of {table.label} ({table.size - len(far):,}) were snapped to the nearest edge. "
        f"The largest snapping distance is {measure.spelt(gaps[row], geography)}, for {table.row_name(row)}."
    )
    leave, limit = option("max-snap", "DISTANCE"), _FAR / METRES.get(measure.unit_of(geography) or "", np.nan)
    if reading.max_snap is None and gaps[row] > measure.extent(geography):
        reading.warn(
            f"{text} That is more than the network's extent: check the coordinate systems and the order of x and y, "
            f"or leave such points out with {leave}."
        )
    elif reading.max_snap is None and (remote := np.count_nonzero(gaps > limit)):
        column = table.usual("id")
        who = "That point" if column is None else shown(table.column(column)[row])
        others = f", like {count(int(remote) - 1, 'other')} beyond {measure.spelt(limit, geography)}" * int(remote > 1)
        legs = f"count that way with {option('legs')}, or " * (weights is not None and not reading.legs)
        reading.warn(f"{text} {who} is far from any road{others}. Check it, or {legs}leave it out with {leave}.")
    else:
        reading.note(text, "snapping")
    _warn_of_dropped_roads(table, points, np.where(is_near, gaps, 0), geography, reading)
    return is_near


def _warn_of_dropped_roads(
    table: Table, points: Geography, gaps: Floats, geography: Geography, reading: Reading
) -> None:
    """The points beside a road that is out of reach, and that went far to another."""
    if (dropped := geography._dropped) is None or not len(dropped):
        return
    aside = _ASIDE / measure.metres_in_unit(geography)
    rows = np.flatnonzero(gaps > aside)
    rows = rows[:: (every := len(rows) // _MOST_CHECKED + 1)]
    if not len(rows):
        return
    xy = measure.transformed(replace(points, xy=points.xy[rows]), geography)
    feet = Segments(dropped[:, 0], dropped[:, 1], geography.lonlat).nearest(xy)
    farther = gaps[rows] - measure.distances(xy, feet.xy, geography)
    if moved := every * int(np.count_nonzero(farther > aside)):
        row, some = rows[farther.argmax()], "about " * (every > 1) + count(moved, "such point")
        leave = f", or leave them out with {option('max-snap', 'DISTANCE')}" * (reading.subject in ("nodes", "sites"))
        reading.warn(
            f"{table.where(row)}: its nearest road is on a piece that was dropped as cut off, so it was snapped to "
            f"another, {measure.spelt(gaps[row], geography)} away ({some}). Keep every piece with --no-largest-piece "
            f"(largest_piece=False in Python){leave}."
        )
