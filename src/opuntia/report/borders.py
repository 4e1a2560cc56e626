"""The borders between the land of different centers. Land belongs to the nearest point, unless that is far away."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree, Voronoi

from opuntia.base.arrays import Indices
from opuntia.model.tracing import Points, as_points, as_xy
from opuntia.report.pieces import span

OPEN_LAND = -2  # the owner of what is far from every point
_GRIDS = (128, 512, 2048)  # cells across. The diagonal of the largest is below the least margin
_FEW = 5_000  # points, which need no thinning
_LEAST_MARGIN = 1 / 70  # of the whole span


class Borders(NamedTuple):
    """Each line has a row of two ends, and one of the owners on its sides. Land has the `owner` of its `points`."""

    lines: Points
    sides: Indices
    points: Points
    owner: Indices


def borders(points: Points, owner: Indices, places: Points, unit: float, most: int) -> Borders:
    """Of points at one place the first counts. The spacing of `places` sets the margin, or for a lone one `unit`.

    If the borders run through more than `most` cells of a fine grid, they are right only to a cell.
    """
    corner, size = complex(points.real.min(), points.imag.min()), span(points) or unit
    # Qhull loses digits far from the origin, and merges points that are too close.
    points, places = (points - corner) / size, (places[np.isfinite(places)] - corner) / size
    kept = _telling(points, owner, most)
    kept = kept[np.sort(np.unique(np.round(points[kept], 7), return_index=True)[1])]
    points, owner = points[kept], owner[kept]
    beyond = _open_land(points, _margin(places))
    points, owner = np.append(points, beyond), np.append(owner, np.full(len(beyond), OPEN_LAND))
    diagram = Voronoi(as_xy(points))
    sides = owner[diagram.ridge_points]
    differ = sides[:, 0] != sides[:, 1]
    lines = as_points(diagram.vertices)[np.array(diagram.ridge_vertices)[differ]]
    return Borders(corner + size * lines, sides[differ], corner + size * points, owner)


def _telling(points: Points, owner: Indices, most: int) -> Indices:
    """Those that shape a border. Where all around a cell of a grid have one owner, one point stands for the cell."""
    kept, unsettled = list[Indices](), np.arange(len(points))
    for cells in _GRIDS:
        if len(unsettled) <= _FEW:
            break
        x, y = (as_xy(points) * cells).astype(np.int64).T
        low, high = (np.full((cells + 1,) * 2, start) for start in (owner.max(), owner.min()))
        np.minimum.at(low, (x, y), owner)
        np.maximum.at(high, (x, y), owner)
        is_mixed = ndimage.minimum_filter(low, 5) != ndimage.maximum_filter(high, 5)
        x, y = x[unsettled], y[unsettled]
        first = np.unique(x * (cells + 1) + y, return_index=True)[1]
        if cells > _GRIDS[0] and len(first) > most:
            return np.unique(np.concatenate([*kept, unsettled[first]]))
        kept.append(unsettled[first[~is_mixed[x[first], y[first]]]])
        unsettled = unsettled[is_mixed[x, y]]
    return np.sort(np.concatenate([*kept, unsettled]))


def _margin(places: Points) -> float:
    places = np.unique(np.round(places, 3))  # closer ones are far below the least margin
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
