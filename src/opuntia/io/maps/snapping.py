"""Finding the place on an edge that is nearest to a point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.geography import Geography
from opuntia.io.cells.coordinates import in_degrees
from opuntia.io.cells.table import Table
from opuntia.io.maps import measure
from opuntia.io.maps.measure import Floats
from opuntia.io.options import Reading, option
from opuntia.location import Location
from opuntia.network import Network

Places = NDArray[np.integer]
_AT_END = 1e-9  # of an edge: nearer than this, a point is at the vertex but for rounding


class Snapped(NamedTuple):
    """For each point: its edge, how far along that from 0 to 1, and where. It lies after the lines' point `step`."""

    edge: Places
    share: Floats
    xy: Floats
    step: Places


def snap_locations(network: Network, table: Table, points: Geography | None, reading: Reading) -> list[Location]:
    if network.geography is None:
        raise InputError(
            f"{table.label} has points, but the network has no coordinates to snap them to. "
            f"Give the points an id column, or the vertices x and y in {option('nodes', 'FILE')}."
        )
    snapped = snap(network.geography, network.source, network.target, table, points, reading)
    sources, targets = (network.ids.take(ends[snapped.edge]) for ends in (network.source, network.target))
    locations = []
    for edge, share, source, target in zip(
        snapped.edge.tolist(), snapped.share.tolist(), sources, targets, strict=True
    ):
        offset, length = share * float(network.length[edge]), network.length[edge]
        inside = 0 < offset < length
        locations.append(
            Location(None, edge, source, target, offset) if inside else Location(target if share > 0.5 else source)
        )
    return locations


def lines_of(geography: Geography, source: Places, target: Places) -> tuple[Floats, NDArray[np.int64]]:
    """The points of all edges and where each edge's start, for straight edges too."""
    if geography.points is not None and geography.line_start is not None:
        return geography.points, geography.line_start
    return geography.xy[np.column_stack([source, target]).ravel()], np.arange(0, 2 * len(source) + 1, 2)


def snap(
    geography: Geography, source: Places, target: Places, table: Table, points: Geography | None, reading: Reading
) -> Snapped:
    """Snap the point of each row of `table`, and report the largest distance."""
    xy = _in_network_coordinates(table, points, geography)
    line, start = lines_of(geography, source, target)
    edge_at = np.repeat(np.arange(len(source)), np.diff(start))
    placed = ~np.isnan(geography.xy[source, 0] + geography.xy[target, 0])
    steps = np.flatnonzero((edge_at[:-1] == edge_at[1:]) & placed[edge_at[:-1]])
    if not len(steps):
        raise InputError(f"{table.label} cannot be snapped, as no edge has coordinates at both ends. Add them.")
    if not placed.all():
        reading.warn(f"No point was snapped to the edges that lack coordinates ({np.count_nonzero(~placed):,}).")
    chosen, along, feet = _nearest(line[steps], line[steps + 1], xy, geography.lonlat)
    step = steps[chosen]
    edge, lengths = edge_at[step], np.nan_to_num(measure.steps(line, start, geography))
    before = np.concatenate([[0], np.cumsum(lengths)])
    reached = before[step] - before[start[edge]] + along * lengths[step]
    whole = before[start[edge + 1]] - before[start[edge]]
    share = np.divide(reached, whole, out=np.zeros(len(xy)), where=whole > 0)
    share = np.where(share < _AT_END, 0.0, np.where(share > 1 - _AT_END, 1.0, share))
    _report(table, measure.distances(xy, feet, geography), line[np.append(steps, steps + 1)], geography, reading)
    return Snapped(edge, share, feet, step)


def _in_network_coordinates(table: Table, points: Geography | None, geography: Geography) -> Floats:
    if not table.size:
        raise InputError(f"{table.label} has no points. Give at least one.")
    xy = np.full((table.size, 2), np.nan) if points is None else points.xy
    for row in np.flatnonzero(np.isnan(xy[:, 0]))[:1]:
        raise InputError(f"{table.where(row)}: the coordinates are missing or unreadable. Give both as numbers.")
    xy = xy if points is None else measure.transformed(points, geography)
    for row in np.flatnonzero(~np.isfinite(xy).all(axis=1) | (geography.lonlat & ~in_degrees(xy)))[:1]:
        raise InputError(
            f"{table.where(row)}: the point is outside the network's coordinate system. "
            "Export the points in that system, or as a layer that states its own."
        )
    return xy


def _nearest(start: Floats, end: Floats, xy: Floats, lonlat: bool) -> tuple[Places, Floats, Floats]:
    """For each point: the nearest segment (the first of equals), how far along that from 0 to 1, and where."""
    shapely = require("shapely", "geo", "Snapping points")
    origin = start[0, 0]
    if lonlat:  # keep a network across the 180th meridian in one piece
        start, end, xy = (_turned(points, origin) for points in (start, end, xy))
    # A degree of longitude shrinks with latitude. The tree has one scale, so it only narrows down the segments.
    scales = _east_scale(xy[:, 1]) if lonlat else np.ones(len(xy))
    common = np.array([np.median(scales), 1.0])
    tree = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1) * common))
    points = shapely.points(xy * common)
    _, reach = tree.query_nearest(points, return_distance=True, all_matches=False)
    slack = np.maximum(scales / common[0], common[0] / scales) * (1 + 1e-9)
    point, segment = tree.query(points, "dwithin", reach * slack + 1e-12 * np.abs(xy).max(axis=1) + 1e-100)
    scale = np.column_stack([scales[point], np.ones(len(point))])
    run, offset = (end - start)[segment] * scale, (xy[point] - start[segment]) * scale
    along = np.clip((offset * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-200), 0, 1)
    order = np.lexsort((segment, np.hypot(*(offset - along[:, None] * run).T), point))
    best = order[np.unique(point[order], return_index=True)[1]]
    segment, along = segment[best], along[best]
    feet = np.where(along[:, None] < 1, start[segment] + along[:, None] * (end - start)[segment], end[segment])
    return segment, along, _turned(feet, 180.0 * (origin > 180)) if lonlat else feet


def _turned(points: Floats, longitude: float) -> Floats:
    """The same places, written within half a turn of `longitude`."""
    return points - np.outer(np.round((points[:, 0] - longitude) / 360), [360, 0])


def _east_scale(latitude: Floats) -> Floats:
    """The length of a degree east over that of a degree north, on the WGS 84 ellipsoid."""
    eccentricity_squared, radians = 0.00669438, np.radians(latitude)
    flattening = (1 - eccentricity_squared * np.sin(radians) ** 2) / (1 - eccentricity_squared)
    return np.maximum(np.cos(radians) * flattening, 1e-3)


def _report(table: Table, gaps: Floats, drawn: Floats, geography: Geography, reading: Reading) -> None:
    row = int(gaps.argmax())
    text = (
        f"The points of {table.label} ({table.size:,}) were snapped to the nearest edge. "
        f"The largest snapping distance is {measure.spelt(gaps[row], geography)}, for {table.row_name(row)}."
    )
    extent = measure.distances(drawn.min(axis=0, keepdims=True), drawn.max(axis=0, keepdims=True), geography)[0]
    if gaps[row] > extent:
        reading.warn(
            f"{text} That is more than the network's extent: check the coordinate systems and the order of x and y."
        )
    else:
        reading.note(text)
