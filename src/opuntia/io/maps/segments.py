"""Which straight segments lie near which points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.io.cells.measure import Floats

Places = NDArray[np.integer]
_DEGREE = 111_132.0  # metres, northward, to half a percent anywhere
_ECCENTRICITY_SQUARED = 0.00669438  # of the WGS 84 ellipsoid


class Feet(NamedTuple):
    """The place on `segment` that is nearest to `point`: `along` it from 0 to 1, at `xy`, and `gap` away."""

    point: Places
    segment: Places
    along: Floats
    xy: Floats
    gap: Floats

    def take(self, which: Places | NDArray[np.bool_]) -> Feet:
        return Feet._make(values[which] for values in self)

    def nearest(self, key: Places) -> Feet:
        """For each value of `key` in turn, the foot with the least gap: of equals, that on the first segment."""
        order = np.lexsort((self.segment, self.gap, key))
        return self.take(order[np.unique(key[order], return_index=True)[1]])


class Segments:
    """Gaps are in metres for longitude and latitude, and else in the coordinates' unit.

    A degree of longitude shrinks with latitude. The tree has one scale, so it only narrows down the segments.
    """

    def __init__(self, start: Floats, end: Floats, lonlat: bool) -> None:
        self._shapely, self._lonlat, self._origin = require("shapely", "geo", "Snapping points"), lonlat, start[0, 0]
        self.start, self.end = self._in_one_piece(start), self._in_one_piece(end)
        self._common = np.median(self._scales(self.start), axis=0)
        self._lines = self._shapely.linestrings(np.stack([self.start, self.end], axis=1) * self._common)
        self._tree = self._shapely.STRtree(self._lines)

    def nearest(self, xy: Floats) -> Feet:
        """One foot for each point."""
        points = self._shapely.points(self._in_one_piece(xy) * self._common)
        feet = self._near(xy, self._tree.query_nearest(points, return_distance=True, all_matches=False)[1])
        return feet.nearest(feet.point)

    def within(self, xy: Floats, gap: float) -> Feet:
        feet = self._near(xy, np.full(len(xy), gap))
        return feet.take(feet.gap <= gap)

    def crossings(self) -> tuple[Places, Places, Floats, Floats]:
        """The pairs of segments that meet in one point, and how far along each that is."""
        a, b = self._tree.query(self._lines, "intersects")
        a, b = a[a < b], b[a < b]
        run_a, run_b, apart = (
            (ends[i] - self.start[j]) @ [1, 1j]
            for ends, i, j in ((self.end, a, a), (self.end, b, b), (self.start, b, a))
        )
        turn = (run_a.conj() * run_b).imag
        meet = np.abs(turn) > 1e-12 * np.abs(run_a * run_b)
        along_a, along_b = (((apart.conj() * run).imag[meet] / turn[meet]).clip(0, 1) for run in (run_b, run_a))
        return a[meet], b[meet], along_a, along_b

    def lengths(self) -> Floats:
        return np.hypot(*((self.end - self.start) * self._scales(self.start)).T)

    def at(self, segment: Places, along: Floats) -> Floats:
        start, end = self.start[segment], self.end[segment]
        xy = np.where(along[:, None] < 1, start + along[:, None] * (end - start), end)
        return _turned(xy, 180.0 * (self._origin > 180)) if self._lonlat else xy

    def _near(self, xy: Floats, reach: Floats) -> Feet:
        xy, scales = self._in_one_piece(xy), self._scales(xy)
        slack = np.maximum(scales / self._common, self._common / scales)[:, 0] * (1 + 1e-9)
        rounding = 1e-12 * np.abs(xy * self._common).max(axis=1, initial=0) + 1e-100
        point, segment = self._tree.query(self._shapely.points(xy * self._common), "dwithin", reach * slack + rounding)
        run = (self.end[segment] - self.start[segment]) * scales[point]
        offset = (xy[point] - self.start[segment]) * scales[point]
        along = np.clip((offset * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-200), 0, 1)
        return Feet(point, segment, along, self.at(segment, along), np.hypot(*(offset - along[:, None] * run).T))

    def _scales(self, xy: Floats) -> Floats:
        if not self._lonlat:
            return np.ones(xy.shape)
        return _DEGREE * np.column_stack([east_scale(xy[:, 1]), np.ones(len(xy))])

    def _in_one_piece(self, xy: Floats) -> Floats:
        """So that a network across the 180th meridian is not torn apart."""
        return _turned(xy, self._origin) if self._lonlat else xy


def conformal(xy: Floats, longitude: float) -> Floats:
    """Mercator's map of points around `longitude`. It keeps shapes, so the nearest place stays the nearest."""
    east, north = np.radians(_turned(xy, longitude)).T
    sine, eccentricity = np.sin(north).clip(-0.999999, 0.999999), _ECCENTRICITY_SQUARED**0.5
    return np.column_stack([east, np.arctanh(sine) - eccentricity * np.arctanh(eccentricity * sine)])


def _turned(points: Floats, longitude: float) -> Floats:
    """The same places, written within half a turn of `longitude`."""
    return points - np.outer(np.round((points[:, 0] - longitude) / 360), [360, 0])


def east_scale(latitude: Floats) -> Floats:
    """The length of a degree east over that of a degree north, on the WGS 84 ellipsoid."""
    radians = np.radians(latitude)
    flattening = (1 - _ECCENTRICITY_SQUARED * np.sin(radians) ** 2) / (1 - _ECCENTRICITY_SQUARED)
    return np.maximum(np.cos(radians) * flattening, 1e-3)
