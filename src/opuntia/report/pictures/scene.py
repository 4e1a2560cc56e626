"""The map of a solution, as arrays that a picture or a page can draw without further thought."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.shares import REACHED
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

# From short trips to long, ever darker. No red, which marks the clients who are worst served or left out.
RAMP = ("#f0b400", "#86b817", "#14a38b", "#1f78c8", "#5a3fb8", "#2d0f4e")
BEYOND, ALARM, MARKED, BORDER = "#b4b9bf", "#d7191c", "#e0219a", "#f3c4b4"
MOST_SEGMENTS, MOST_VERTICES, MOST_WORST, MOST_BORDERED = 300_000, 100_000, 200, 200


class Bands(NamedTuple):
    """Band i has the trips up to `tops[i]`. There is one more band, for all longer ones."""

    tops: list[float]
    colours: list[str]
    labels: list[str]

    def of(self, trips: Values) -> Indices:
        return np.searchsorted(np.array(self.tops) * REACHED, trips.astype(float))


class Scene(NamedTuple):
    """`shown` and `worst` are places of vertices. `segments`, `borders` and `detours` have rows of two ends."""

    where: Positions
    shown: Indices
    worst: Indices
    centers: Points
    bands: Bands
    segments: Points
    segment_center: Indices
    segment_band: Indices
    pieces: Pieces | None  # the segments, if they are true to the edges
    borders: Points  # between catchments
    detours: Points  # from each client whose center is not the nearest, to that center
    remarks: list[str]

    @property
    def vertices(self) -> Points:
        return self.where.vertices

    @property
    def everything(self) -> Points:
        return np.concatenate([self.vertices, self.centers, self.segments.ravel()])


def compose(solution: Solution) -> Scene:
    network, assignment = solution.network, solution.assignment
    where, n = positions(network), len(network.weight)
    centers, bands = spots(network, where, solution.centers + solution.existing), _bands(solution)
    remarks, pieces = [where.remark] if where.remark else [], None

    def spokes(clients: Indices) -> Points:
        return np.column_stack([where.vertices[clients], centers[assignment.center[clients]]])

    if isinstance(network, Matrix):
        clients = np.flatnonzero((network.weight > 0) & ~assignment.left_out)
        segments, trip = spokes(clients), assignment.distance[clients]
        center = assignment.center[clients].astype(np.int64)
        remarks.append("Lines only join clients to their centers: they are no routes.")
    else:
        pieces = cut(network, where.vertices, where.drawn)
        segments, (center, trip) = pieces.ends, served(solution, network, pieces)
        if displaced(solution).any():
            remarks.append("Streets show the trip to the nearest center, and clients their own.")
    lines = _borders(solution, where, pieces)
    if len(segments) > MOST_SEGMENTS:
        segments, kept = _coarsened(segments)
        center, trip, pieces = center[kept], trip[kept], None
        remarks.append("Lines are simplified.")
    worst = network.ids.find(assignment.worst if solution.cost > 0 and solution.within is None else ())
    if len(worst) > MOST_WORST:
        remarks.append(f"Only {MOST_WORST} of the {len(worst):,} worst-served clients are marked.")
        worst = worst[np.linspace(0, len(worst) - 1, MOST_WORST).astype(int)]
    shown = np.arange(n)
    if n > MOST_VERTICES:
        shown = np.union1d(np.argsort(-network.weight, kind="stable")[:MOST_VERTICES], worst)
        remarks.append(f"Only the {MOST_VERTICES:,} heaviest vertices are shown.")
    if network.geography is not None and network.geography.credit:
        remarks.append(network.geography.credit)
    detours = spokes(shown[displaced(solution)[shown]])
    return Scene(where, shown, worst, centers, bands, segments, center, bands.of(trip), pieces, lines, detours, remarks)


def spots(network: Network | Matrix, where: Positions, locations: tuple[Location, ...]) -> Points:
    """Where places for centers are drawn."""
    if isinstance(network, Matrix):
        return where.vertices[len(network.clients) + network.sites.find(at.vertex for at in locations)]
    return locate(network, locations, where.vertices, where.drawn)


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... or their tenths that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def legend_title(solution: Solution) -> str:
    return printable(terms.trip_name(solution.network).capitalize())


def _bands(solution: Solution) -> Bands:
    """Round steps up to the longest trip that is served. A sliver at the end joins the last."""
    longest = reach(solution) if solution.assignment.left_out.any() else float(solution.assignment.longest)
    step = round_step(longest / (len(RAMP) + 0.5)) if longest else 1.0
    tops = [step * i for i in range(1, len(RAMP)) if step * (i + 0.3) < longest]
    texts = [brief(top) for top in (*tops, longest)]
    labels = [f"{low}–{high}" for low, high in zip(["0", *texts], texts, strict=False)]
    labels.append(printable(with_unit(f"over {texts[-1]}", solution.network.length_unit)))
    colours = [RAMP[i] for i in np.linspace(0, len(RAMP) - 1, len(tops) + 1).round().astype(int)]
    return Bands([*tops, longest], [*colours, BEYOND], labels)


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
