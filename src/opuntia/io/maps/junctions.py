"""Where lines meet other than end to end. Each line is cut there, in O(n log n) for lines that meet few others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.pieces import pieces
from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.amended import amended
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import plane_unit
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.speeds import METRES
from opuntia.io.maps.layers import Layer
from opuntia.io.maps.levels import Levels, meeting
from opuntia.io.maps.segments import Places, Segments
from opuntia.io.options import Reading, option
from opuntia.model.convert.drawing import runs
from opuntia.model.geography import Geography

TOUCHING = 0.001  # metres: GIS programs store a point that was snapped to a line about this well


class Cuts(NamedTuple):
    """A line is cut at `xy`, after its point `step` and `along` to the next. That is at the end's `vertex`, or -1."""

    step: Places
    along: Floats
    xy: Floats
    vertex: Places

    def take(self, which: Places | NDArray[np.bool_]) -> Cuts:
        return Cuts._make(values[which] for values in self)


def in_order(keys: NDArray[np.number]) -> NDArray[np.int64]:
    """Equal keys get one number, counted in order of first appearance."""
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[which]


@amended
def place_keys(xy: Floats, lonlat: bool) -> NDArray[np.complex128]:
    """Equal for equal places: 180 degrees west is 180 east."""
    return np.where(lonlat & (xy[:, 0] == -180), 180, xy[:, 0]) + 1j * xy[:, 1]


def clusters(xy: Floats, geography: Geography, tolerance: float) -> Places:
    """One number for points that chain together within `tolerance`."""
    from scipy.spatial import KDTree

    tree = KDTree(measure.in_space(xy, geography))
    if tree.count_neighbors(tree, tolerance) > 2 * limits.JOINED_PAIRS:
        raise InputError(f"{option('join', 'TOLERANCE')} would join nearly every end. Give a smaller one.")
    return pieces(tree.n, *tree.query_pairs(tolerance, output_type="ndarray").T)


def segments_of(points: Floats, start: Places, lonlat: bool) -> tuple[Places, Segments]:
    """The first point of each segment, and the segments."""
    steps = np.delete(np.arange(len(points)), start[1:] - 1)
    return steps, Segments(points[steps], points[steps + 1], lonlat)


@amended
def with_junctions(
    layer: Layer, flat: Places, ends: Places, levels: Levels | None, reading: Reading
) -> tuple[Layer, Places]:
    """The pieces of the lines, and the vertices at the two `ends` of each.

    A line's first piece keeps its place, and the others follow the last line. New vertices follow the old.
    `flat` numbers the ends by their places alone, whatever their `levels`.
    """
    points, start, geography = layer.points, layer.start, Geography(layer.points, layer.crs, layer.lonlat)
    metres = 1.0 if layer.lonlat else METRES.get(plane_unit(layer.crs) or "")
    rounding = TOUCHING / metres if metres else 1e-11 * float(np.abs(points).max())
    tolerance = max(rounding, reading.join or 0)
    line_at = np.repeat(np.arange(len(start) - 1), np.diff(start))
    end_points = np.column_stack([start[:-1], start[1:] - 1]).ravel()
    steps, segments = segments_of(points, start, layer.lonlat)
    flat = ends if levels is None else flat
    found = [
        _at_shared_points(layer, end_points, flat),
        _at_ends(layer, steps, segments, line_at, end_points, flat, tolerance),
    ]
    if reading.junctions == "crossings":
        found.append(_at_crossings(steps, segments))
    cuts = Cuts(*map(np.concatenate, zip(*found, strict=True)))
    if not len(cuts.step):
        return layer, ends
    cuts = _named(cuts, points[end_points], flat, geography, tolerance)
    cuts = _needed(cuts, layer, line_at, flat, geography, tolerance)
    if levels is not None and len(cuts.step):
        cuts = cuts._replace(vertex=meeting(levels, start, flat, ends, cuts.step, cuts.along, cuts.vertex))
        if passing := np.count_nonzero(cuts.vertex < 0):
            reading.note(
                f"By their levels, lines pass over or under others without meeting them ({passing:,} in all).", "levels"
            )
        cuts = cuts.take(cuts.vertex >= 0)
    return _cut(layer, line_at, ends, cuts)


def _at_shared_points(layer: Layer, end_points: Places, ends: Places) -> Cuts:
    """At a bend that is some line's end, or from which lines go three ways or more. Lines that only overlap do not."""
    place, bends = in_order(place_keys(layer.points, layer.lonlat)), np.delete(np.arange(len(layer.points)), end_points)
    here, beside = np.tile(place[bends], 2), np.append(place[bends - 1], place[bends + 1])
    ways = np.bincount(np.unique((here * len(place) + beside)[here != beside]) // len(place), minlength=len(place))
    vertex = np.full(len(place), -1)
    vertex[place[end_points]] = ends
    bends = bends[(ways[place[bends]] > 2) | (vertex[place[bends]] >= 0)]
    return Cuts(bends, np.zeros(len(bends)), layer.points[bends], vertex[place[bends]])


def _at_ends(
    layer: Layer, steps: Places, segments: Segments, line_at: Places, end_points: Places, ends: Places, tolerance: float
) -> Cuts:
    """Where an end lies on a line: once for each stretch of that line that passes it, but for those it ends."""
    first = np.unique(place_keys(layer.points[end_points], layer.lonlat), return_index=True)[1]
    feet = segments.within(layer.points[end_points[first]], tolerance)
    feet = feet.take(np.lexsort((feet.segment, feet.point)))
    step, vertex = steps[feet.segment], ends[first][feet.point]
    stretch = np.cumsum((np.diff(feet.point, prepend=-1) != 0) | (np.diff(step, prepend=-2) != 1))
    line = line_at[step]
    is_own = ((step == layer.start[line]) & (ends[2 * line] == vertex)) | (
        (step == layer.start[line + 1] - 2) & (ends[2 * line + 1] == vertex)
    )
    foreign = np.bincount(stretch, is_own)[stretch] == 0 if len(step) else is_own
    feet = feet.take(foreign).nearest(stretch[foreign])
    return Cuts(steps[feet.segment], feet.along, feet.xy, ends[first][feet.point])


def _at_crossings(steps: Places, segments: Segments) -> Cuts:
    a, b, along_a, along_b = segments.crossings()
    apart = steps[b] != steps[a] + 1  # a line does not cross itself at a bend
    xy, step = segments.at(a[apart], along_a[apart]), steps[np.append(a[apart], b[apart])]
    return Cuts(step, np.append(along_a[apart], along_b[apart]), np.vstack([xy, xy]), np.full(len(step), -1))


def _named(cuts: Cuts, end_xy: Floats, ends: Places, geography: Geography, tolerance: float) -> Cuts:
    """In order along the lines, each with a vertex: an end that is near enough, or a new one."""
    cuts = cuts.take(np.lexsort((cuts.along, cuts.step)))
    if len(new := np.flatnonzero(cuts.vertex < 0)):
        from scipy.spatial import KDTree

        gap, end = KDTree(measure.in_space(end_xy, geography)).query(measure.in_space(cuts.xy[new], geography))
        cuts.vertex[new[gap <= tolerance]] = ends[end[gap <= tolerance]]
        if len(new := new[gap > tolerance]):
            cuts.vertex[new] = ends.max() + 1 + in_order(clusters(cuts.xy[new], geography, tolerance))
    return cuts


def _needed(cuts: Cuts, layer: Layer, line_at: Places, ends: Places, geography: Geography, tolerance: float) -> Cuts:
    """Less the cuts that only repeat the one before, or an end of their line, with no way to speak of in between."""
    points, start, line = layer.points, layer.start, line_at[cuts.step]
    lengths = np.append(np.linalg.norm(np.diff(measure.in_space(points, geography), axis=0), axis=1), 0)
    lengths[start[1:] - 1] = 0
    before = np.append(0, np.cumsum(lengths))
    at = before[cuts.step] + cuts.along * lengths[cuts.step]
    near = 4 * tolerance + 1e-12 * before[-1]
    repeats = (
        (np.diff(line, prepend=-1) == 0) & (np.diff(cuts.vertex, prepend=-1) == 0) & (np.diff(at, prepend=0) <= near)
    )
    for vertex, gap in ((ends[2 * line], at - before[start[line]]), (ends[2 * line + 1], before[start[line + 1]] - at)):
        repeats |= (gap <= 0) | ((vertex == cuts.vertex) & (gap <= near))
    return cuts.take(~repeats)


def _cut(layer: Layer, line_at: Places, ends: Places, cuts: Cuts) -> tuple[Layer, Places]:
    lines, line = len(layer.start) - 1, line_at[cuts.step]
    points = np.insert(layer.points, cuts.step + 1, cuts.xy, axis=0)
    at = cuts.step + 1 + np.arange(len(line))
    start = layer.start + np.searchsorted(line, np.arange(lines + 1))
    first, source = np.append(start[:-1], at), np.append(ends[0::2], cuts.vertex)
    origin, order = np.append(np.arange(lines), line), np.argsort(first)
    last, target = start[origin + 1] - 1, ends[1::2][origin]
    goes_on = origin[order[:-1]] == origin[order[1:]]
    last[order[:-1][goes_on]], target[order[:-1][goes_on]] = first[order[1:][goes_on]], source[order[1:][goes_on]]
    taken, start = runs(first, last)
    cut = layer._replace(
        table=layer.table.only(origin), feature=layer.feature[origin], points=points[taken], start=start, z=None
    )
    vertex = np.column_stack([source, target]).ravel()
    return cut, np.unique(vertex, return_inverse=True)[1]
