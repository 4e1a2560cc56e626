"""Coordinates and drawn lines as a `Geography`."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.model.geography import WGS84, Geography

Places = NDArray[np.integer]


def placed(xy: NDArray[np.float64], crs: str | None) -> Geography:
    """Points in a stated coordinate system. One that pyproj rejects is dropped; without pyproj only WGS 84 is known."""
    if crs is None:
        return Geography(xy)
    if crs.upper().removeprefix("+INIT=") in (WGS84, "OGC:CRS84", "WGS84"):
        return Geography(xy, WGS84, lonlat=True)
    try:
        import pyproj

        system = pyproj.CRS(crs)
        if system.is_geographic and abs(system.axis_info[0].unit_conversion_factor - np.radians(1)) > 1e-9:  # grads
            to_degrees = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
            return Geography(np.column_stack(to_degrees.transform(*xy.T.tolist())), WGS84, lonlat=True)
        return Geography(xy, crs, system.is_geographic)
    except ImportError:
        return Geography(xy, crs)
    except (RuntimeError, ValueError):
        return Geography(xy)


def with_lines(
    geography: Geography,
    source: NDArray[np.integer],
    target: NDArray[np.integer],
    bends: Sequence[Sized | None],
) -> Geography:
    """`geography` with each edge drawn through its `bends`: points from its source to its target, or None."""
    if all(points is None or not len(points) for points in bends):
        return geography
    counts = np.array([0 if points is None else len(points) for points in bends])
    line_start = np.concatenate([[0], np.cumsum(counts + 2)])
    points = np.empty((line_start[-1], 2))
    points[line_start[:-1]], points[line_start[1:] - 1] = geography.xy[source], geography.xy[target]
    for edge in np.flatnonzero(counts).tolist():
        points[line_start[edge] + 1 : line_start[edge + 1] - 1] = bends[edge]
    return replace(geography, points=points, line_start=line_start)


def lines_of(geography: Geography, source: Places, target: Places) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The points of all edges and where each edge's start, for straight edges too."""
    if geography.points is not None and geography.line_start is not None:
        return geography.points, geography.line_start
    return geography.xy[np.column_stack([source, target]).ravel()], np.arange(0, 2 * len(source) + 1, 2)


def runs(first: Places, last: Places) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The numbers from each `first` to its `last`, rising or falling, end to end; and where each run starts."""
    sizes = np.abs(last - first) + 1
    start = np.append(0, np.cumsum(sizes))
    along = np.arange(start[-1]) - np.repeat(start[:-1], sizes)
    return np.repeat(first, sizes) + along * np.repeat(np.sign(last - first), sizes), start


def bends_of(line: NDArray[np.float64], start: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inner points of a line from the end nearer to `start`: an undirected graph may hold it either way round."""
    backward = np.hypot(*(line[-1] - start)) < np.hypot(*(line[0] - start))
    return (line[::-1] if backward else line)[1:-1]
