"""Where a network lies. Only maps and snapping use it; the solvers never do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

WGS84 = "EPSG:4326"
OSM_CREDIT = "Map data © OpenStreetMap contributors, ODbL."


@dataclass(frozen=True, eq=False)
class Geography:
    """Coordinates of the vertices and, where the input drew them, the lines of the edges.

    `xy` has a row for each vertex, NaN where it is unknown. `crs` is what pyproj accepts, or None if the input
    did not say. `lonlat` means that x is a longitude and y a latitude, in degrees. Edge `e` is drawn from its
    source to its target through `points[line_start[e]:line_start[e + 1]]`, ends included; without `points`
    every edge is straight. A map shows the `credit`. `streets` names each edge.
    """

    xy: NDArray[np.float64]
    crs: str | None = None
    lonlat: bool = False
    points: NDArray[np.float64] | None = None
    line_start: NDArray[np.int64] | None = None
    credit: str | None = field(default=None, kw_only=True)
    streets: Sequence[str | None] | None = field(default=None, kw_only=True)
    # By edge: whether points snap to it, and the id of its way in OpenStreetMap.
    _enterable: NDArray[np.bool_] | None = field(default=None, kw_only=True)
    _way_id: NDArray[np.int64] | None = field(default=None, kw_only=True)
    _dropped: NDArray[np.float64] | None = field(
        default=None, kw_only=True
    )  # the segments of pieces that were left out
    # By vertex, the legs that snapped clients would have had with `legs`.
    _off_road: NDArray[np.float64] | None = field(default=None, kw_only=True)
