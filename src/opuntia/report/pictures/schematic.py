"""A schematic for a network without coordinates: edges about 1 long, and rings round.

Distances in the drawing are fitted to numbers of hops by stochastic descent with a cooling step. To stay linear,
a vertex looks only at its neighbours, a sibling and some far-flung pivots. All components are fitted at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, triu

from opuntia.model.network import Network
from opuntia.model.tracing import Points
from opuntia.report.pictures.rings import find_rings

Places = NDArray[np.int64]

_ROUNDS = 30
_BUDGET = 2_000_000  # pairs of a vertex and a pivot


class _Rings(NamedTuple):
    """For each vertex of each ring: the ring, and its corner of a regular polygon with sides of 1 about 0."""

    vertex: Places
    ring: Places
    corner: Points


def adjacency(network: Network) -> csr_array:
    """A symmetric matrix of ones, without loops."""
    proper, n = network.source != network.target, len(network.weight)
    u, v = network.source[proper], network.target[proper]
    graph = csr_array((np.ones(2 * len(u)), (np.concatenate([u, v]), np.concatenate([v, u]))), (n, n))
    graph.data[:] = 1
    return graph


def schematic(graph: csr_array) -> Points:
    _, component = csgraph.connected_components(graph, directed=False)
    roots = np.unique(component, return_index=True)[1]
    rings = _polygons(find_rings(graph, roots))
    pivots = _pivots(_with_hubs(graph, rings), component, roots)
    rng = np.random.default_rng(0)
    points = _first_guess(pivots, component, rng)
    u, v = triu(graph).nonzero()
    reach = max(float(pivots[0][1].max()), 1.0)
    rounds = _ROUNDS if len(points) <= 200_000 else _ROUNDS // 3
    for step in np.geomspace(reach**2 / 4, 0.05, rounds):
        for i in rng.permutation(len(pivots)):
            _fit_to_pivot(points, pivots[i][0][component], pivots[i][1], step)
        _settle(points, u, v, _siblings(graph, rng), rings)
    for _ in range(rounds):
        _settle(points, u, v, _siblings(graph, rng), rings)
    for _ in range(rounds):
        _round_off(points, rings)
    return pack(_level(points, component), component)


def pack(points: Points, component: Places) -> Points:
    """Put the components side by side in rows, the tallest first."""
    low, high = np.full((2, component.max() + 1), np.inf), np.full((2, component.max() + 1), -np.inf)
    for axis, values in enumerate((points.real, points.imag)):
        np.minimum.at(low[axis], component, values)
        np.maximum.at(high[axis], component, values)
    width, height = high - low + 1.5
    row_width = max(width.max(), np.sqrt(1.6 * (width * height).sum()))
    corner = np.empty(len(width), complex)
    x = y = row_height = 0.0
    for c in np.argsort(-height, kind="stable").tolist():
        if x + width[c] > row_width:
            x, y, row_height = 0.0, y - row_height, 0.0
        corner[c] = complex(x, y)
        x, row_height = x + width[c], max(row_height, height[c])
    return points + (corner - low[0] - 1j * high[1])[component]


def _polygons(rings: list[list[int]]) -> _Rings:
    sizes = np.array([len(ring) for ring in rings], np.int64)
    ring = np.repeat(np.arange(len(rings)), sizes)
    turn = (np.arange(len(ring)) - (np.cumsum(sizes) - sizes)[ring]) / sizes[ring]
    corner = np.exp(2j * np.pi * turn) / (2 * np.sin(np.pi / sizes[ring]))
    return _Rings(np.array([vertex for ring in rings for vertex in ring], np.int64), ring, corner)


def _with_hubs(graph: csr_array, rings: _Rings) -> csr_array:
    """The graph with spokes in each ring, so that the way across it is as long as it will be drawn."""
    u, v = graph.nonzero()
    hub, spoke = graph.shape[0] + rings.ring, np.abs(rings.corner)
    size = int(hub.max(initial=graph.shape[0] - 1)) + 1
    ends = (np.concatenate([u, rings.vertex, hub]), np.concatenate([v, hub, rings.vertex]))
    return csr_array((np.concatenate([np.ones(len(u)), spoke, spoke]), ends), (size, size))


def _pivots(graph: csr_array, component: Places, roots: Places) -> list[tuple[Places, NDArray[np.float64]]]:
    """Sets of one vertex in each component, each far from those before, with every vertex's distance to its own."""
    n = len(component)
    pivots, chosen = [], roots.copy()
    nearest = csgraph.dijkstra(graph, indices=roots, min_only=True)[:n]
    for i in range(min(np.bincount(component).max(), np.clip(_BUDGET // n, 6, 250))):
        farthest = np.zeros(len(roots))
        np.maximum.at(farthest, component, nearest)
        candidates = np.flatnonzero(nearest == farthest[component])
        chosen[component[candidates]] = candidates
        distance = csgraph.dijkstra(graph, indices=chosen, min_only=True)[:n]
        nearest = np.minimum(nearest, distance) if i else distance
        pivots.append((chosen.copy(), distance))
    return pivots


def _first_guess(
    pivots: list[tuple[Places, NDArray[np.float64]]], component: Places, rng: np.random.Generator
) -> Points:
    """The two principal axes of the distances to the pivots, with noise to part vertices that look alike."""
    distances = np.column_stack([distance for _, distance in pivots[:50]])
    distances -= distances.mean(axis=1, keepdims=True)
    for column in distances.T:
        column -= _means(column, component).real[component]
    axes = np.linalg.eigh(distances.T @ distances)[1]
    points = distances @ (axes[:, -1] + 1j * axes[:, -2 % len(axes)]) / np.sqrt(len(axes) / 2)
    return points + 0.3 * np.exp(2j * np.pi * rng.random(len(points)))


def _fit_to_pivot(points: Points, pivot: Places, distance: NDArray[np.float64], step: float) -> None:
    away = points - points[pivot]
    points += away * (np.minimum(step / (distance**2 + 1e-9), 1) * (distance / (np.abs(away) + 1e-9) - 1))


def _siblings(graph: csr_array, rng: np.random.Generator) -> tuple[Places, Places]:
    """Random pairs of vertices with a common neighbour."""
    degree = np.diff(graph.indptr)
    middle = np.repeat(np.arange(len(degree)), degree)
    other = graph.indices[graph.indptr[middle] + rng.integers(degree[middle])]
    return graph.indices[other != graph.indices], other[other != graph.indices]


def _settle(points: Points, u: Places, v: Places, siblings: tuple[Places, Places], rings: _Rings) -> None:
    _fit_pairs(points, *siblings, 2.0, 0.2)
    _fit_pairs(points, u, v, 1.0, 0.5)
    _round_off(points, rings)


def _fit_pairs(points: Points, u: Places, v: Places, distance: float, strength: float) -> None:
    apart = points[u] - points[v]
    push = strength * apart * (distance / (np.abs(apart) + 1e-9) - 1)
    points += _means(np.concatenate([push, -push]), np.concatenate([u, v]), len(points))


def _round_off(points: Points, rings: _Rings) -> None:
    """Move each ring onto the regular polygon that fits it best, whichever way round it runs."""
    at = points[rings.vertex]
    middle = _means(at, rings.ring)[rings.ring]
    forward, backward = (_means((at - middle) / c, rings.ring)[rings.ring] for c in (rings.corner, rings.corner.conj()))
    is_forward = np.abs(forward) >= np.abs(backward)
    fit = np.where(is_forward, forward, backward)
    fit = np.exp(1j * np.angle(fit)) * np.maximum(np.abs(fit), 1)
    goal = middle + fit * np.where(is_forward, rings.corner, rings.corner.conj())
    points += _means(goal - at, rings.vertex, len(points))


def _level(points: Points, component: Places) -> Points:
    """Turn each component so that its long axis is level."""
    points = points - _means(points, component)[component]
    return points * np.exp(-0.5j * np.angle(_means(points**2, component)))[component]


def _means(values: np.ndarray, group: Places, size: int = 0) -> Points:
    total = np.bincount(group, values.real, size) + 1j * np.bincount(group, values.imag, size)
    return np.asarray(total / np.maximum(np.bincount(group, minlength=size), 1), complex)
