"""Coordinates and drawn lines as a `Geography`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.geography import WGS84, Geography


def placed(xy: NDArray[np.float64], crs: str | None) -> Geography:
    """Points in a stated coordinate system. One that pyproj rejects is dropped; without pyproj only WGS 84 is known."""
    if crs is None:
        return Geography(xy)
    if crs.upper().removeprefix("+INIT=") in (WGS84, "OGC:CRS84", "WGS84"):
        return Geography(xy, WGS84, lonlat=True)
    try:
        import pyproj

        return Geography(xy, crs, pyproj.CRS(crs).is_geographic)
    except ImportError:
        return Geography(xy, crs)
    except (RuntimeError, ValueError):
        return Geography(xy)


def with_lines(
    geography: Geography, source: NDArray[np.integer], target: NDArray[np.integer], bends: Sequence[Any]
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


def bends_of(line: NDArray[np.float64], start: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inner points of a line from the end nearer to `start`: an undirected graph may hold it either way round."""
    backward = np.hypot(*(line[-1] - start)) < np.hypot(*(line[0] - start))
    return (line[::-1] if backward else line)[1:-1]
