"""The map of a solution, as arrays that a picture or a page can draw without further thought."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.matrix import Matrix
from opuntia.network import Network
from opuntia.report.pictures.positions import on_a_plane, positions
from opuntia.report.tracing import Lines, Points, inside_edges, locate, trace
from opuntia.solution import Solution

Places = NDArray[np.int64]

# No red, which marks the worst-served. The last is for what no center reaches.
PALETTE = (
    *("#2b7bba", "#f08a1c", "#2f9e5b", "#8e63c4", "#d9569f", "#17a9b8"),
    *("#96643c", "#a8a81e", "#33478f", "#7cb9e8", "#0f6b5c", "#e3b505"),
    "#b4b9bf",
)
WORST_COLOUR = "#d7191c"
MOST_SEGMENTS, MOST_VERTICES, MOST_WORST = 300_000, 100_000, 200


class Scene(NamedTuple):
    """`shown` and `worst` are places of vertices. Colours are places in `PALETTE`.

    `colour` has one for each center and a last one for none, so the center -1 needs no special case.
    """

    vertices: Points
    shown: Places
    worst: Places
    centers: Points
    colour: Places
    segments: Points  # a row of two ends for each
    segment_center: Places
    remarks: list[str]


_Drawing = tuple[Points, Points, Places, Points, Places, list[str]]  # the fields of a scene that depend on the kind


def compose(solution: Solution) -> Scene:
    network = solution.network
    vertices, centers, colour, segments, segment_center, remarks = (
        _spokes(solution, network) if isinstance(network, Matrix) else _streets(solution, network)
    )
    if len(segments) > MOST_SEGMENTS:
        segments, segment_center = _coarsened(segments, segment_center)
        remarks.append("Lines are simplified.")
    worst = network.ids.find(solution.assignment.worst if solution.cost > 0 else ())
    if len(worst) > MOST_WORST:
        remarks.append(f"Only {MOST_WORST} of the {len(worst):,} worst-served clients are marked.")
        worst = worst[np.linspace(0, len(worst) - 1, MOST_WORST).astype(int)]
    shown = np.arange(len(vertices))
    if len(shown) > MOST_VERTICES:
        shown = np.union1d(np.argsort(-network.weight, kind="stable")[:MOST_VERTICES], worst)
        remarks.append(f"Only the {MOST_VERTICES:,} heaviest vertices are shown.")
    if solution.assignment.left_out.any():
        remarks.append("Clients that are left out are grey.")
    if network.geography is not None and network.geography.credit:
        remarks.append(network.geography.credit)
    return Scene(vertices, shown, worst, centers, colour, segments, segment_center, remarks)


def _streets(solution: Solution, network: Network) -> _Drawing:
    everywhere = solution.centers + solution.existing
    vertices, drawn, remark = positions(network)
    start, owner = _stretches(solution, network)
    segments = _cut(trace(network, np.arange(len(network.length)), vertices, drawn), start, owner)
    centers, colour = locate(network, everywhere, vertices, drawn), _colours(len(everywhere), start, owner)
    return vertices, centers, colour, *segments, [remark] if remark else []


def _spokes(solution: Solution, matrix: Matrix) -> _Drawing:
    """A straight line from each client to its center."""
    assert matrix.geography is not None
    points, assignment, n = on_a_plane(matrix.geography), solution.assignment, len(matrix.clients)
    centers = points[n + matrix.sites.find(at.vertex for at in solution.centers + solution.existing)]
    served = np.flatnonzero((matrix.weight > 0) & ~assignment.left_out)
    segments = np.column_stack([points[served], centers[assignment.center[served]]])
    colour = _colours(len(centers), np.zeros(0), np.zeros(0, np.int64))
    remarks = ["Lines only join clients to their centers: they are no routes."]
    return points[:n], centers, colour, segments, assignment.center[served].astype(np.int64), remarks


def _stretches(solution: Solution, network: Network) -> tuple[NDArray[np.float64], Places]:
    """Split the edges by nearest center: the measure at which each stretch starts, and its center.

    Seen from an edge, the centers are its own and one beyond each end. Each serves up to halfway to the next.
    On a one-way edge, each serves all that lies after it in the direction of travel.
    """
    assignment = solution.assignment
    distance = np.where(assignment.center >= 0, assignment.distance, 0).astype(np.float64)
    everywhere = solution.centers + solution.existing
    inside, offsets = inside_edges(everywhere)
    own = np.flatnonzero([at.vertex is None for at in everywhere])
    edge = np.concatenate([np.arange(len(network.length)), inside, np.arange(len(network.length))])
    position = np.concatenate([-distance[network.source], offsets, network.length + distance[network.target]])
    owner = np.concatenate([assignment.center[network.source], own, assignment.center[network.target]])
    order = np.lexsort((position, edge))
    edge, position, owner = edge[order], position[order], owner[order]
    is_first, length = np.diff(edge, prepend=-1) > 0, network.length[edge]
    share = np.divide((position + np.roll(position, 1)) / 2, length, out=np.full(len(edge), 0.5), where=length > 0)
    if network.oneway is not None:
        turn = position if solution.travel == "from-center" else np.roll(position, 1)
        share = np.where(
            network.oneway[edge], np.divide(turn, length, out=np.zeros(len(edge)), where=length > 0), share
        )
    if solution.share is not None:
        is_far = np.minimum(distance[network.source], distance[network.target]) > solution.cost
        is_far[inside] = False
        owner = np.where(is_far[edge], -1, owner)
    keep = is_first | (owner != np.roll(owner, 1))
    return (2.0 * edge + np.where(is_first, 0, share.clip(0, 1)))[keep], owner[keep]


def _cut(lines: Lines, start: NDArray[np.float64], owner: Places) -> tuple[Points, Places]:
    """Straight segments that each lie in one stretch, and their centers."""
    measure = np.union1d(lines.measure, start)
    points = lines.at(measure)
    within = np.flatnonzero(np.diff(measure // 2) == 0)
    segments = np.column_stack([points[within], points[within + 1]])
    return segments, owner[np.searchsorted(start, measure[within], "right") - 1]


def _coarsened(segments: Points, center: Places) -> tuple[Points, Places]:
    """Snap the ends to an ever coarser grid, dropping repeats, until few enough segments are left."""
    corner = complex(segments.real.min(), segments.imag.min())
    span = max(np.ptp(segments.real), np.ptp(segments.imag)) or 1.0
    cells = 2**14
    while len(segments) > MOST_SEGMENTS:
        grid = np.round((segments - corner) * (cells / span))
        cell = np.sort((grid.real * (cells + 1) + grid.imag).astype(np.int64), axis=1)
        keep = np.unique(cell[:, 0] << 32 | cell[:, 1], return_index=True)[1]
        keep = keep[cell[keep, 0] != cell[keep, 1]]
        segments, center, cells = corner + grid[keep] * (span / cells), center[keep], cells // 2
    return segments, center


def _colours(centers: int, start: NDArray[np.float64], owner: Places) -> Places:
    """Take the palette in turn, but pass over a colour that a neighbouring center has."""
    meet = np.flatnonzero(np.diff(start // 2) == 0)
    pairs = np.sort(np.column_stack([owner[meet], owner[meet + 1]]), axis=1)
    earlier = defaultdict[int, list[int]](list)
    for low, high in np.unique(pairs, axis=0).tolist():
        earlier[high] += [low] if low >= 0 else []
    choices = len(PALETTE) - 1
    colour = [center % choices for center in range(centers)]
    for center in sorted(earlier):
        taken = Counter(colour[other] for other in earlier[center])
        colour[center] = min(((center + turn) % choices for turn in range(choices)), key=taken.__getitem__)
    return np.array([*colour, choices])
