"""The borders between the land of different centers. Land belongs to the nearest point, unless that is far away."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree, Voronoi

from opuntia.base.arrays import Indices
from opuntia.report.pieces import span
from opuntia.summary.tracing import Points, as_points, as_xy

OPEN_LAND = -2  # the owner of what is far from every point
_CELLS = 400  # across the grid on which points are thinned
_LEAST_MARGIN = 1 / 70  # of the whole span


class Borders(NamedTuple):
    """Each line has a row of two ends, and one of the owners on its sides. Land has the `owner` of its `points`."""

    lines: Points
    sides: Indices
    points: Points
    owner: Indices


def borders(points: Points, owner: Indices, places: Points, unit: float) -> Borders:
    """Of points at one place the first counts. The spacing of `places` sets the margin, or for a lone one `unit`."""
    corner, size = complex(points.real.min(), points.imag.min()), span(points) or unit
    # Qhull loses digits far from the origin, and merges points that are too close.
    points, places = (points - corner) / size, np.unique((places[np.isfinite(places)] - corner) / size)
    first = np.sort(np.unique(np.round(points, 7), return_index=True)[1])
    kept = first[_telling(points[first], owner[first])]
    points, owner = points[kept], owner[kept]
    beyond = _open_land(points, _margin(places))
    points, owner = np.append(points, beyond), np.append(owner, np.full(len(beyond), OPEN_LAND))
    diagram = Voronoi(as_xy(points))
    sides = owner[diagram.ridge_points]
    differ = sides[:, 0] != sides[:, 1]
    lines = as_points(diagram.vertices)[np.array(diagram.ridge_vertices)[differ]]
    return Borders(corner + size * lines, sides[differ], corner + size * points, owner)


def _telling(points: Points, owner: Indices) -> Indices:
    """The points near a border, and one in each other cell of a grid. The rest are nearest to one of their own."""
    cell = tuple((as_xy(points) * _CELLS).astype(np.int64).T)
    low, high = np.full((_CELLS + 1,) * 2, owner.max()), np.full((_CELLS + 1,) * 2, owner.min())
    np.minimum.at(low, cell, owner)
    np.maximum.at(high, cell, owner)
    is_kept = (ndimage.minimum_filter(low, 5) != ndimage.maximum_filter(high, 5))[cell]
    is_kept[np.unique(cell[0] * (_CELLS + 1) + cell[1], return_index=True)[1]] = True
    return np.flatnonzero(is_kept)


def _margin(places: Points) -> float:
    if len(places) < 2:
        return 0.1
    gaps = KDTree(as_xy(places)).query(as_xy(places[:: len(places) // 2000 + 1]), k=[2])[0]
    return float(np.clip(np.quantile(gaps, 0.75), _LEAST_MARGIN, 0.1))


def _open_land(points: Points, margin: float) -> Points:
    """Points at twice the margin from the nearest, all round."""
    axis = np.arange(-3.5 * margin, 1 + 4 * margin, margin / 2)
    grid = (axis[:, None] + 1j * axis).ravel()
    gap, nearest = KDTree(as_xy(points)).query(as_xy(grid), distance_upper_bound=3 * margin)
    ring = (gap >= 2 * margin) & (gap < np.inf)
    foot = points[nearest[ring]]
    return np.unique(np.round(foot + (grid[ring] - foot) * (2 * margin / gap[ring]), 5))
