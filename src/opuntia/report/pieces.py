"""The edges' lines in short straight pieces, each with its center and its trip."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.shares import REACHED
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import Points, inside_edges, trace

_ACROSS = 250  # pieces, on a line across the whole map
_MOST_CUTS = 50_000


class Pieces(NamedTuple):
    """A row for each: its two ends, its edge, and how far along that edge each end is, from 0 to 1."""

    ends: Points
    edge: Indices
    share: Values


def cut(network: Network, vertices: Points, drawn: Points | None) -> Pieces:
    """In the order of the edges. Where coordinates are unknown there are none."""
    points, measure = trace(network, np.arange(len(network.length)), vertices, drawn)
    first = np.flatnonzero((np.diff(measure // 2) == 0) & np.isfinite(np.diff(points)))
    size = np.abs(points[first + 1] - points[first])
    longest = max(span(points[np.isfinite(points)]) / _ACROSS, size.sum() / _MOST_CUTS) or 1.0
    parts = np.maximum(np.ceil(size / longest), 1).astype(np.int64)
    nth = np.arange(parts.sum()) - np.repeat(parts.cumsum() - parts, parts)
    along = np.column_stack([nth, nth + 1]) / np.repeat(parts, parts)[:, None]
    first = np.repeat(first, parts)[:, None]
    ends, measures = (of[first] * (1 - along) + of[first + 1] * along for of in (points, measure % 2))
    return Pieces(ends, (measure[first[:, 0]] // 2).astype(np.int64), measures)


def span(points: Points) -> float:
    return float(max(np.ptp(points.real), np.ptp(points.imag))) if len(points) else 0.0


def served(solution: Solution, network: Network, pieces: Pieces) -> tuple[Indices, Values]:
    """The center that is nearest to the middle of each piece, or -1, and the trip.

    It comes by either end of the edge, or from a center on it. The turn into this last edge is taken to be allowed.
    """
    assignment, edge = solution.assignment, pieces.edge
    at_vertex = (assignment.distance if assignment._nearest is None else assignment._nearest).astype(float)
    at_vertex -= 0 if network.leg is None else network.leg
    length, is_outward = network.length[edge], solution.travel == "from-center"
    offset = pieces.share.mean(axis=1) * length
    oneway = np.zeros(len(edge), bool) if network.oneway is None else network.oneway[edge]
    source, target = network.source[edge], network.target[edge]
    by_source = np.where(oneway & (not is_outward), np.inf, at_vertex[source] + offset)
    by_target = np.where(oneway & is_outward, np.inf, at_vertex[target] + length - offset)
    trip = np.minimum(by_source, by_target)
    center = assignment.center[np.where(by_source <= by_target, source, target)].astype(np.int64)

    everywhere = solution.centers + solution.existing
    own, offsets = inside_edges(everywhere)
    first, stop = np.searchsorted(edge, [own, own + 1])
    sizes = stop - first
    which, piece = (
        np.repeat(np.arange(len(own)), sizes),
        np.repeat(stop - sizes.cumsum(), sizes) + np.arange(sizes.sum()),
    )
    ahead = (offset[piece] - offsets[which]) * (1 if is_outward else -1)
    direct = np.where(oneway[piece] & (ahead < 0), np.inf, np.abs(ahead))
    np.minimum.at(trip, piece, direct)
    wins = direct == trip[piece]
    center[piece[wins]] = np.flatnonzero([at.vertex is None for at in everywhere])[which[wins]]
    return np.where(trip < np.inf, center, -1), trip


def reach(solution: Solution) -> float:
    """The longest trip that counts as served."""
    return float(solution.assignment.longest if solution.within is None else solution.within)


def owners(solution: Solution, vertices: Points, pieces: Pieces | None) -> tuple[Points, Indices]:
    """Points that stand for the land, clients first, and the center that serves each, or -1."""
    network, assignment = solution.network, solution.assignment
    clients = np.flatnonzero(network.weight)
    points, center = vertices[clients], np.where(assignment.left_out, -1, assignment.center)[clients]
    # With capacities nobody is assigned the streets.
    if pieces is not None and isinstance(network, Network) and solution.capacities is None:
        nearest, trip = served(solution, network, pieces)
        if solution.share is not None or solution.within is not None:
            nearest[trip > reach(solution) * REACHED] = -1
        points, center = np.append(points, pieces.ends.mean(axis=1)), np.append(center, nearest)
    known = np.isfinite(points)
    return points[known], center[known].astype(np.int64)
