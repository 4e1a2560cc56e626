"""Finding the place on an edge that is nearest to a point."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opuntia.base.wording import percent, rounded
from opuntia.convert.drawing import lines_of
from opuntia.errors import InputError
from opuntia.geography import Geography
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import in_degrees
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.table import Table
from opuntia.io.maps.segments import Places, Segments
from opuntia.io.maps.strays import refuse_strays
from opuntia.io.options import Reading, option
from opuntia.location import Location
from opuntia.network import Network

_AT_END = 1e-9  # of an edge: nearer than this, a point is at the vertex but for rounding


class Snapped(NamedTuple):
    """For each point: its edge, how far along that from 0 to 1, where, and how far off it was.

    It lies after the lines' point `step`.
    """

    edge: Places
    share: Floats
    xy: Floats
    gap: Floats
    step: Places


def snap_locations(network: Network, table: Table, points: Geography | None, reading: Reading) -> list[Location]:
    if network.geography is None:
        raise InputError(
            f"{table.label} has points, but the network has no coordinates to snap them to. "
            f"Give the points an id column, or the vertices x and y in {option('nodes', 'FILE')}."
        )
    snapped = snap(network.geography, network.source, network.target, table, points, None, reading)[1]
    return locations_at(network, snapped.edge, snapped.share)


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


def snap(
    geography: Geography,
    source: Places,
    target: Places,
    table: Table,
    points: Geography | None,
    weights: Floats | None,
    reading: Reading,
) -> tuple[Places, Snapped]:
    """The rows of `table` that lie near enough, and where each goes. The largest distance is reported."""
    if not table.size:
        raise InputError(f"{table.label} has no points. Give at least one.")
    for row in np.flatnonzero(np.ones(1, bool) if points is None else np.isnan(points.xy[:, 0]))[:1]:
        raise InputError(f"{table.where(row)}: the coordinates are missing or unreadable. Give both as numbers.")
    placed = ~np.isnan(geography.xy[source, 0] + geography.xy[target, 0])
    if points is None or not placed.any():
        raise InputError(f"{table.label} cannot be snapped, as no edge has coordinates at both ends. Add them.")
    if not placed.all():
        reading.warn(f"No point was snapped to the edges that lack coordinates ({np.count_nonzero(~placed):,}).")
    xy = measure.transformed(points, geography)
    rows = np.flatnonzero((np.abs(xy) < 1e30).all(axis=1) & (in_degrees(xy) | (not geography.lonlat)))
    if reading.as_released and not geography.lonlat:
        geography = replace(geography, crs=None)
    snapped, gaps = nearest_places(geography, source, target, xy[rows]), np.full(table.size, np.inf)
    gaps[rows] = snapped.gap
    if not reading.as_released:
        refuse_strays(table, points, gaps, geography, reading)
    near = np.ones(len(rows), bool) if reading.max_snap is None else snapped.gap <= reading.max_snap
    _report(table, gaps, rows[near], weights, geography, reading)
    return rows[near], Snapped._make(values[near] for values in snapped)


def nearest_places(geography: Geography, source: Places, target: Places, xy: Floats) -> Snapped:
    line, start = lines_of(geography, source, target)
    edge_at = np.repeat(np.arange(len(source)), np.diff(start))
    placed = ~np.isnan(geography.xy[source, 0] + geography.xy[target, 0])
    steps = np.flatnonzero((edge_at[:-1] == edge_at[1:]) & placed[edge_at[:-1]])
    feet = Segments(line[steps], line[steps + 1], geography.lonlat).nearest(xy)
    step = steps[feet.segment]
    edge, lengths = edge_at[step], np.nan_to_num(measure.steps(line, start, geography))
    before = np.concatenate([[0], np.cumsum(lengths)])
    reached = before[step] - before[start[edge]] + feet.along * lengths[step]
    whole = before[start[edge + 1]] - before[start[edge]]
    share = np.divide(reached, whole, out=np.zeros(len(xy)), where=whole > 0)
    share = np.where(share < _AT_END, 0.0, np.where(share > 1 - _AT_END, 1.0, share))
    return Snapped(edge, share, feet.xy, np.nan_to_num(measure.distances(xy, feet.xy, geography), nan=np.inf), step)


def _report(
    table: Table, gaps: Floats, rows: Places, weights: Floats | None, geography: Geography, reading: Reading
) -> None:
    if len(far := np.delete(np.arange(table.size), rows)):
        lost = ""
        if weights is not None and weights.any():
            lost = f", with a weight of {rounded(weights[far].sum())} ({percent(weights[far].sum(), weights.sum())})"
        reading.warn(
            f"{table.where(far[0])}: points more than {measure.spelt(reading.max_snap or 0, geography)} from the "
            f"network were left out: {len(far):,} of {table.size:,}{lost}."
        )
    row = int(rows[gaps[rows].argmax()])
    text = (
        f"The points of {table.label} ({len(rows):,}) were snapped to the nearest edge. "
        f"The largest snapping distance is {measure.spelt(gaps[row], geography)}, for {table.row_name(row)}."
    )
    if gaps[row] > measure.extent(geography) and reading.max_snap is None:
        reading.warn(
            f"{text} That is more than the network's extent: check the coordinate systems and the order of x and y, "
            f"or leave such points out with {option('max-snap', 'DISTANCE')}."
        )
    else:
        reading.note(text)
