"""The map of a solution, as arrays that a picture or a page can draw without further thought."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.shares import REACHED, people_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import Points, locate
from opuntia.report.borders import borders
from opuntia.report.pictures.positions import Positions, positions
from opuntia.report.pieces import Pieces, cut, owners, reach, served, span
from opuntia.report.summary.service import displaced

MOST_SEGMENTS, MOST_VERTICES, MOST_WORST, MOST_BORDERED = 300_000, 100_000, 200, 200


class Backdrop(NamedTuple):
    """What all the plans on one network share. `segments` has rows of two ends; a matrix has none."""

    where: Positions
    shown: Indices  # places of vertices
    pieces: Pieces | None
    segments: Points
    kept: Indices | None  # the piece for which each segment stands, if they are simplified
    streets: list[str | None]  # None comes first
    street: Indices | None  # by edge, its place in `streets`
    remarks: list[str]

    @property
    def edge(self) -> Indices:
        """By segment."""
        assert self.pieces is not None
        return self.pieces.edge if self.kept is None else self.pieces.edge[self.kept]


class Scene(NamedTuple):
    """`shown` and `worst` are places of vertices. `segments`, `borders` and `detours` have rows of two ends."""

    where: Positions
    shown: Indices
    worst: Indices
    centers: Points  # new, existing and closed
    frame: Points
    segments: Points
    segment_center: Indices
    segment_trip: Values
    borders: Points  # between catchments
    detours: Points  # from each client whose center is not the nearest, to that center
    remarks: list[str]

    @property
    def vertices(self) -> Points:
        return self.where.vertices


def backdrop_of(network: Network | Matrix) -> Backdrop:
    where, geography = positions(network), network.geography
    remarks, shown = [where.remark] if where.remark else [], np.arange(len(network.weight))
    pieces, segments, kept = None, np.zeros((0, 2), complex), None
    if isinstance(network, Matrix):
        remarks.append("Lines only join places to their centers: they are no routes.")
    else:
        segments = (pieces := cut(network, where.vertices, where.drawn)).ends
    if len(segments) > MOST_SEGMENTS:
        segments, kept = _coarsened(segments)
        remarks.append("Lines are simplified.")
    if len(shown) > MOST_VERTICES:
        shown = np.flatnonzero(network.weight)
    if len(shown) > MOST_VERTICES:
        shown = np.sort(np.argsort(-network.weight, kind="stable")[:MOST_VERTICES])
        remarks.append(f"Only the {MOST_VERTICES:,} largest places have a dot.")
    if geography is not None and geography.credit:
        remarks.append(geography.credit)
    names = [name or None for name in geography.streets] if geography and geography.streets is not None else []
    number = {name: i for i, name in enumerate(dict.fromkeys([None, *names]))}
    street = np.array([number[name] for name in names]) if len(number) > 1 else None
    return Backdrop(where, shown, pieces, segments, kept, list(number), street, remarks)


def compose(solution: Solution, backdrop: Backdrop | None = None) -> Scene:
    network, assignment = solution.network, solution.assignment
    where, shown, pieces, segments, kept, *_, remarks = backdrop or backdrop_of(network)
    centers = spots(network, where, solution.centers + solution.existing + solution.closed)

    def spokes(clients: Indices) -> Points:
        return np.column_stack([where.vertices[clients], centers[assignment.center[clients]]])

    worst = network.ids.find(assignment.worst if solution.cost > 0 and solution.within is None else ())
    if len(worst) > MOST_WORST:
        remarks = [f"Only {MOST_WORST} of the {len(worst):,} worst-served places are marked.", *remarks]
        worst = worst[np.linspace(0, len(worst) - 1, MOST_WORST).astype(int)]
    shown = np.union1d(shown, worst)
    if isinstance(network, Matrix) or pieces is None:
        clients = shown[unserved(solution)[shown] < people_of(network)[shown]]
        segments, trip = spokes(clients), assignment.distance[clients]
        center = assignment.center[clients].astype(np.int64)
    else:
        center, trip = (of if kept is None else of[kept] for of in served(solution, network, pieces))
        remarks = [*streets_remark(solution), *remarks]
    detours = spokes(shown[(displaced(solution) & (assignment.center >= 0))[shown]])
    frame, lines = frame_of(network, where, centers), _borders(solution, where, pieces)
    return Scene(where, shown, worst, centers, frame, segments, center, trip.astype(float), lines, detours, remarks)


def streets_remark(solution: Solution) -> list[str]:
    return ["Streets show the trip to the nearest center, and dots their own."] * (solution.capacities is not None)


def unserved(solution: Solution) -> Values:
    """By vertex, the people who are not served. Of a split client that may be a part."""
    assignment, people = solution.assignment, people_of(solution.network)
    is_part = (assignment.unplaced > 0) & (assignment.distance <= reach(solution) * REACHED)
    return np.where(assignment.left_out & ~is_part, people, assignment.unplaced)


def frame_of(network: Network | Matrix, where: Positions, centers: Points) -> Points:
    """Two corners of the box round the clients and the centers, or of the whole map if those are all in one place."""
    points = np.append(where.vertices[np.flatnonzero(network.weight)], centers)
    points = points if span(points) else np.append(where.vertices, centers)
    return np.array([complex(end(points.real), end(points.imag)) for end in (np.min, np.max)])


def spots(network: Network | Matrix, where: Positions, locations: tuple[Location, ...]) -> Points:
    """Where places for centers are drawn."""
    if isinstance(network, Matrix):
        return where.vertices[len(network.clients) + network.sites.find(at.vertex for at in locations)]
    return locate(network, locations, where.vertices, where.drawn)


def _borders(solution: Solution, where: Positions, pieces: Pieces | None) -> Points:
    if pieces is None or solution.asked.backup or not 1 < len(solution.centers + solution.existing) <= MOST_BORDERED:
        return np.zeros((0, 2), complex)
    points, owner = owners(solution, where.vertices, pieces)
    if solution.capacities is not None or not span(points):
        return np.zeros((0, 2), complex)
    found = borders(points, owner, where.vertices, 1.0, most=0)
    return found.lines[(found.sides >= 0).all(axis=1)]


def _coarsened(segments: Points) -> tuple[Points, Indices]:
    """Snap the ends to an ever coarser grid, dropping repeats, until few enough are left. Says too which those are."""
    corner, size = complex(segments.real.min(), segments.imag.min()), span(segments) or 1.0
    cells, kept = 2**14, np.arange(len(segments))
    while len(segments) > MOST_SEGMENTS:
        grid = np.round((segments - corner) * (cells / size))
        cell = np.sort((grid.real * (cells + 1) + grid.imag).astype(np.int64), axis=1)
        keep = np.unique(cell[:, 0] << 32 | cell[:, 1], return_index=True)[1]
        keep = keep[cell[keep, 0] != cell[keep, 1]]
        segments, kept, cells = corner + grid[keep] * (size / cells), kept[keep], cells // 2
    return segments, kept
