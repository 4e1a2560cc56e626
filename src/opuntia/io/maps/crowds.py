"""Very many points, such as the cells of a raster: snapping them quickly, and merging those at one place."""

from __future__ import annotations

import logging

import numpy as np

from opuntia.io.cells import measure
from opuntia.io.cells.measure import Floats
from opuntia.io.maps.junctions import clusters, place_keys
from opuntia.io.maps.segments import Places, conformal
from opuntia.io.maps.snapping import Snapped, enterable_steps, is_on_map
from opuntia.io.options import Reading
from opuntia.model.convert.drawing import lines_of
from opuntia.model.geography import Geography

MOST_EXACT = 100_000  # points that are each snapped to their own nearest place
_APART = 25.0  # metres between the spots that take more points than that
_MOST_SPOTS = 2_000_000
_AT_ONCE = 2**19
# Streets along an axis give a k-d tree thin cells, in which a search from afar is slow.
_ASKEW = np.array([[np.cos(0.55), np.sin(0.55)], [-np.sin(0.55), np.cos(0.55)]])
_stage = logging.getLogger("opuntia.stage")


def nearest_spots(
    geography: Geography, source: Places, target: Places, xy: Floats, reading: Reading
) -> tuple[Snapped, Places, Floats]:
    """Spots along the edges; and for each point the nearest of them, and how far off that is."""
    from scipy.spatial import KDTree

    spots, apart = _spots(geography, source, target)
    reading.note(
        f"So many points are snapped to spots at most {measure.spelt(apart, geography)} apart on the edges.", "snapping"
    )
    origin = float(spots.xy[0, 0])

    def flat(points: Floats) -> Floats:
        return (conformal(points, origin) if geography.lonlat else points) @ _ASKEW

    beside = spots.xy + np.array([1e-5 if geography.lonlat else 1, 0])
    scale = measure.distances(spots.xy, beside, geography) / np.hypot(*(flat(beside) - flat(spots.xy)).T)
    tree = KDTree(flat(spots.xy), leafsize=48, compact_nodes=False, balanced_tree=False)
    spot, gaps = np.zeros(len(xy), np.int32), np.full(len(xy), np.inf)
    for start in range(0, len(xy), _AT_ONCE):
        _stage.debug(f"Snapping points: {start:,} of {len(xy):,}")
        rows = start + np.flatnonzero(is_on_map(xy[start : start + _AT_ONCE], geography))
        gap, spot[rows] = tree.query(flat(xy[rows]), workers=-1)
        gaps[rows] = gap * scale[spot[rows]]
    return spots, spot, gaps


def merged(
    spots: Snapped, spot: Places, rows: Places, weights: Floats, gaps: Floats, geography: Geography, reading: Reading
) -> tuple[Places, Floats, Floats]:
    """Of each group among `rows`: its first row, its weight, and its longest way to the road.

    Where that way counts, only those merge for whom it is the same: to a centimetre, or among very many to a tenth.
    """
    metres = measure.metres_in_unit(geography)
    is_exact, weights, gaps = len(spot) <= MOST_EXACT, weights[rows], gaps[rows]
    group = spot[rows]
    if is_exact:
        at, group = np.unique(place_keys(spots.xy[group], geography.lonlat), return_inverse=True)
        group = clusters(np.column_stack([at.real, at.imag]), geography, 0.01 / metres)[group]
    if reading.legs:
        steps = gaps * metres * 100 if is_exact else np.log1p(gaps * metres / (10 * _APART)) / np.log(1.1)
        steps = np.rint(steps).astype(np.int64)
        group = np.unique(group.astype(np.int64) * (steps.max() + 1) + steps, return_inverse=True)[1]
    first, longest = np.full(group.max() + 1, len(spot)), np.zeros(group.max() + 1)
    np.minimum.at(first, group, rows)
    np.maximum.at(longest, group, gaps)
    used = np.argsort(first)[: np.count_nonzero(first < len(spot))]
    return first[used], np.bincount(group, weights)[used].astype(float), longest[used]


def _spots(geography: Geography, source: Places, target: Places) -> tuple[Snapped, float]:
    """In the middles of equal stretches of each edge, none longer than the distance that is returned."""
    line, start = lines_of(geography, source, target)
    edges = np.unique(enterable_steps(geography, source, target)[1])
    steps = np.nan_to_num(measure.steps(line, start, geography))
    before = np.append(0, np.cumsum(steps))
    whole = (before[start[1:]] - before[start[:-1]])[edges]
    apart = max(_APART / measure.metres_in_unit(geography), whole.sum() / _MOST_SPOTS)
    sizes = np.maximum(np.ceil(whole / apart), 1).astype(np.int64)
    which = np.repeat(np.arange(len(edges)), sizes)
    edge, share = edges[which], (np.arange(len(which)) - (sizes.cumsum() - sizes)[which] + 0.5) / sizes[which]
    reached = before[start[edge]] + share * whole[which]
    step = (np.searchsorted(before, reached, "right") - 1).clip(start[edge], start[edge + 1] - 2)
    along = np.divide(reached - before[step], steps[step], out=np.zeros(len(step)), where=steps[step] > 0)
    run = line[step + 1] - line[step]
    run[:, 0] -= 360 * geography.lonlat * np.round(run[:, 0] / 360)
    return Snapped(edge, share, line[step] + along[:, None] * run, np.zeros(len(step)), step), apart
