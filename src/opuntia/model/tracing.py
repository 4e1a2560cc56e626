"""The lines of the edges, and points along them. A point is a complex number, x + iy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network

Points = NDArray[np.complex128]


class Lines(NamedTuple):
    """The points of some edges' lines, end to end. A share `t` along the i-th line has the `measure` 2i + t."""

    points: Points
    measure: NDArray[np.float64]

    def at(self, measure: NDArray[np.float64]) -> Points:
        return np.interp(measure, self.measure, self.points) if len(measure) else np.zeros(0, complex)


class Plane(NamedTuple):
    """Longitude and latitude on a plane that is true at the middle latitude, and uncut by the 180th meridian."""

    squeeze: float = 1.0
    across_180: bool = False

    def flat(self, points: Points) -> Points:
        return (points.real % 360 if self.across_180 else points.real) * self.squeeze + 1j * points.imag


def plane_of(points: Points, lonlat: bool) -> Plane:
    if not lonlat:
        return Plane()
    middle = (points.imag.min() + points.imag.max()) / 2
    return Plane(max(np.cos(np.radians(middle)), 0.05), bool(np.ptp(points.real % 360) < np.ptp(points.real) - 1))


def as_points(xy: NDArray[np.float64]) -> Points:
    return np.where(np.isfinite(xy).all(axis=1), np.ascontiguousarray(xy, np.float64).view(complex)[:, 0], np.nan)


def as_xy(points: Points) -> NDArray[np.float64]:
    return np.where(np.isfinite(points)[:, None], np.column_stack([points.real, points.imag]), np.nan)


def trace(
    network: Network, edges: NDArray[np.integer], vertices: Points, drawn: Points | None, lonlat: bool = False
) -> Lines:
    """The lines of `edges`, from `vertices` through the bends in `drawn`. Without `drawn` they are straight."""
    source, target = vertices[network.source[edges]], vertices[network.target[edges]]
    line_start = network.geography.line_start if network.geography else None
    if drawn is None or line_start is None:
        line, points = np.repeat(np.arange(len(edges)), 2), np.column_stack([source, target]).ravel()
    else:
        line, points = _bent(source, target, drawn, line_start[edges], line_start[edges + 1])
    if lonlat:
        points = _unwrapped(line, points)
    return Lines(points, 2.0 * line + _shares(line, points, lonlat))


def locate(network: Network, locations: Sequence[Location], vertices: Points, drawn: Points | None) -> Points:
    """Where each location lies in the plane."""
    return _locate(network, locations, vertices, drawn, lonlat=False)


def coordinates_of(network: Network | Matrix, locations: Sequence[Location]) -> NDArray[np.float64]:
    """Where each location lies in the network's own coordinates, or NaN."""
    geography = network.geography
    assert geography is not None
    if isinstance(network, Matrix):
        return geography.xy[len(network.clients) + network.sites.find(at.vertex for at in locations)]
    drawn = None if geography.points is None else as_points(geography.points)
    xy = as_xy(_locate(network, locations, as_points(geography.xy), drawn, geography.lonlat))
    if geography.lonlat and not (np.abs(geography.xy[:, 0]) > 180).any():
        xy[:, 0] -= 360 * np.round(xy[:, 0] / 360)
    return xy


def _locate(
    network: Network, locations: Sequence[Location], vertices: Points, drawn: Points | None, lonlat: bool
) -> Points:
    inside = np.array([at.vertex is None for at in locations], bool)
    points = np.empty(len(locations), complex)
    points[~inside] = vertices[network.ids.find([at.vertex for at in locations if at.vertex is not None])]
    edges, offsets = inside_edges(locations)
    length = network.length[edges]
    shares = np.divide(offsets, length, out=np.zeros(len(edges)), where=length > 0).clip(0, 1)
    points[inside] = trace(network, edges, vertices, drawn, lonlat).at(2.0 * np.arange(len(edges)) + shares)
    return points


def inside_edges(locations: Sequence[Location]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The edge and the offset of each location that is not at a vertex."""
    inside = [at for at in locations if at.vertex is None]
    return np.array([at.edge for at in inside], np.int64), np.array([at.offset for at in inside], np.float64)


def _bent(
    source: Points, target: Points, drawn: Points, start: NDArray[np.int64], stop: NDArray[np.int64]
) -> tuple[NDArray[np.int64], Points]:
    """Each point's line, and the points. An end that the drawing lacks is taken from the vertex."""
    sizes = np.maximum(stop - start, 2)
    line = np.repeat(np.arange(len(sizes)), sizes)
    first = np.cumsum(sizes) - sizes
    index = np.where((stop - start >= 2)[line], np.arange(len(line)) + (start - first)[line], len(drawn))
    points = np.append(drawn, np.nan)[index]
    keep = np.isfinite(points)
    for end, vertex in ((first, source), (first + sizes - 1, target)):
        points[end] = np.where(keep[end], points[end], vertex)
        keep[end] = True
    return line[keep], points[keep]


def _unwrapped(line: NDArray[np.int64], points: Points) -> Points:
    """Longitudes that run on past 180 degrees, so that no line goes the long way round the globe."""
    turns = np.cumsum(np.round(np.nan_to_num(np.diff(points.real, prepend=points.real[:1])) / 360))
    return points - 360 * (turns - turns[np.searchsorted(line, line)])


def _shares(line: NDArray[np.int64], points: Points, lonlat: bool) -> NDArray[np.float64]:
    """How far along its own line each point is, from 0 to 1."""
    step = np.nan_to_num(np.diff(points, prepend=points[:1]))
    if lonlat:
        step.real *= np.cos(np.radians(np.nan_to_num(points.imag) - step.imag / 2))
    is_first = np.diff(line, prepend=-1) > 0
    size = np.where(is_first, 0, np.abs(step))
    total = np.bincount(line, size)[line]
    walked = np.cumsum(np.divide(size, total, out=np.zeros(len(size)), where=total > 0))
    shares = (walked - walked[is_first][line]).clip(0, 1)
    shares[np.roll(is_first, -1)] = 1
    return shares
