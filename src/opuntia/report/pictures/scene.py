"""The map of a solution, as arrays that a picture or a page can draw without further thought."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.shares import REACHED, people_of
from opuntia.base.wording import brief, printable, with_unit
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import Points, locate
from opuntia.report.borders import borders
from opuntia.report.pictures.positions import Positions, positions
from opuntia.report.pieces import Pieces, cut, owners, reach, served, span
from opuntia.report.summary import terms
from opuntia.report.summary.service import displaced

# From short trips to long, ever darker. No red, which marks the trips that are too long.
RAMP = ("#a8d48c", "#5cbfa6", "#3a9bc9", "#3468bd", "#5636a8", "#2d0f4e")
MOST_SEGMENTS, MOST_VERTICES, MOST_WORST, MOST_BORDERED = 300_000, 100_000, 200, 200
FULL = 0.99  # of a capacity: whole clients seldom fill the last of it


class Colours(NamedTuple):
    ink: str = "#1d2329"
    grey: str = "#68717a"
    paper: str = "#fbfbf9"
    idle: str = "#c6cacf"
    border: str = "#e3d2a6"
    new: str = "#ffc20a"
    alarm: str = "#e01b1b"
    marked: str = "#e0219a"
    full: str = "#6b3410"
    better: str = "#1273c4"
    worse: str = "#e01b1b"


COLOURS = Colours()


class Bands(NamedTuple):
    """Band i + 1 has the trips up to `tops[i]`, and the last all longer ones. Band 0 is farther than any client."""

    tops: list[float]
    colours: list[str]
    labels: list[str]

    def of(self, trips: Values, farthest: float) -> Indices:
        band = 1 + np.searchsorted(np.array(self.tops) * REACHED, trips.astype(float))
        return np.where(trips > max(farthest, self.tops[-1]) * REACHED, 0, band)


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


def farthest(solution: Solution) -> float:
    """The longest trip of anyone, but for those who find no place."""
    assignment = solution.assignment
    return assignment.farthest if solution.capacities is None else terms.trips_of_all(solution.network, assignment)[1]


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


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... or their tenths that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def bands_of(solution: Solution) -> Bands:
    """Round steps up to the longest trip that is served. A sliver at the end joins the last."""
    longest = reach(solution) if solution.assignment.left_out.any() else float(solution.assignment.longest)
    step = round_step(longest / (len(RAMP) + 0.5)) if longest else 1.0
    tops = [step * i for i in range(1, len(RAMP)) if step * (i + 0.3) < longest]
    texts = [brief(top) for top in (*tops, longest)]
    labels = [f"{low}–{high}" for low, high in zip(["0", *texts], texts, strict=False)]
    labels.append(printable(with_unit(f"over {texts[-1]}", solution.network.length_unit)))
    colours = [RAMP[i] for i in np.linspace(0, len(RAMP) - 1, len(tops) + 1).round().astype(int)]
    return Bands([*tops, longest], [COLOURS.idle, *colours, COLOURS.alarm], ["no one this far", *labels])


def _borders(solution: Solution, where: Positions, pieces: Pieces | None) -> Points:
    if pieces is None or not 1 < len(solution.centers + solution.existing) <= MOST_BORDERED:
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
