"""One question in the solvers' terms, and the form of their answers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, greatest_product, is_exact, places
from opuntia.base.aside import aside
from opuntia.base.distances import Nearest, Seeds, dijkstra, planted
from opuntia.cactus.layout import Layout
from opuntia.cactus.model import Cactus, core_start
from opuntia.cactus.spread import spread_down, spread_up

_LONG = 50_000  # edges of a core, from which a heap of many seeds outgrows the cache


class Placement(NamedTuple):
    """Center i is on the input's `edge[i]`, `distance[i]` from `vertex[i]` and `rest[i]` from `other[i]`.

    Vertices are the cactus's. At a vertex, the edge is -1, both vertices are it, and both distances are 0. With
    candidate sites every center is given so, and stands for the site nearest to that vertex.
    """

    vertex: Places
    edge: Places
    distance: Values
    other: Places
    rest: Values

    def take(self, which: Any) -> Placement:
        return Placement(*(array[which] for array in self))

    def joined(self, other: Placement) -> Placement:
        return Placement(*map(np.append, self, other))


class Estimate(NamedTuple):
    """What is left of an outcome when floats were too coarse to prove it: a guess for the exact search."""

    cost: float
    stats: Mapping[str, Any]


class Problem(NamedTuple):
    """A network laid out, with its sites and existing centers. Its numbers are all floats or all integers."""

    layout: Layout
    cactus: Cactus
    core_length: Values
    nearest_site: Places  # the input vertex that is `cactus.site` away; empty where `layout.vertex` says it


def pose(
    layout: Layout, length: Values, weight: Values, sites: Places | bool, existing: Seeds, threads: int = 1
) -> Problem:
    """`sites` lists input vertices; or is True for all of them, or False for anywhere."""
    n, none = len(layout.vertex), np.zeros(0, length.dtype)
    lengths = aside(lambda: (length.take(layout.edge), length.take(layout.closing_edge)), n, threads)
    if n == len(weight):
        weights = weight.take(layout.vertex)
    else:
        weights = np.zeros(n, weight.dtype)
        np.maximum.at(weights, layout.place, weight)
    cactus = Cactus(layout.start, layout.top, layout.roots, *lengths(), weights, none, none)
    problem = Problem(layout, cactus, length[layout.core.edge], places(0))
    if isinstance(sites, np.ndarray):
        found = nearest(problem, Seeds(layout.place[sites], np.zeros(len(sites), length.dtype)))
        cactus = cactus._replace(site=found.distance)
        problem = problem._replace(nearest_site=np.append(sites, np.int32(-1))[found.seed])
    elif sites:
        cactus = cactus._replace(site=np.zeros(n, length.dtype))
    if len(existing.vertex):
        cactus = cactus._replace(built=nearest(problem, Seeds(layout.place[existing.vertex], existing.distance))[0])
    return problem._replace(cactus=cactus)


def nearest(problem: Problem, seeds: Seeds) -> Nearest:
    """Each vertex's nearest seed. Only the meshed core takes more than linear time."""
    cactus, core = problem.cactus, problem.layout.core
    n, first = len(cactus.weight), core_start(cactus)
    found = planted(n, seeds)
    spread_up(cactus, found)
    if first < n:
        graph = adjacency(n - first, core.source, core.target, core.oneway)
        is_long = _LONG < len(core.edge) < 1.02 * (n - first)
        dijkstra(graph, problem.core_length, Nearest(found.distance[first:], found.seed[first:]), is_long)
    spread_down(cactus, found)
    return found


def served_by(problem: Problem, placement: Placement) -> Nearest:
    """Each vertex's nearest new center, worked out from the network alone."""
    placement = at_sites(problem, placement)
    vertices, distances = (placement.vertex, placement.other), (placement.distance, placement.rest)
    found = nearest(problem, Seeds(np.column_stack(vertices).ravel(), np.column_stack(distances).ravel()))
    np.right_shift(found.seed, 1, out=found.seed)
    return found


def at_sites(problem: Problem, placement: Placement) -> Placement:
    """The same centers, each at the vertex of its candidate site."""
    if not len(problem.nearest_site):
        return placement
    return at_vertices(problem.layout.place[problem.nearest_site[placement.vertex]], problem.cactus.length)


def at_vertices(vertex: Places, like: Values) -> Placement:
    vertex, zeros = vertex.astype(np.int32), np.zeros(len(vertex), like.dtype)
    return Placement(vertex, np.full(len(vertex), -1, np.int32), zeros, vertex.copy(), zeros.copy())


def cost_of(problem: Problem, placement: Placement) -> Any:
    return worst_client(problem.cactus, served_by(problem, placement).distance)[1]


def paid_for(cactus: Cactus, distance: Values) -> Values:
    """Weight × distance for each vertex. One that is no client pays 0, however far off it is."""
    return np.multiply(cactus.weight, distance, where=cactus.weight > 0, out=np.zeros_like(distance))


def worst_client(cactus: Cactus, distance: Values) -> tuple[int, Any]:
    """The client who pays most for its `distance`, or for that of an existing center if less; and what it pays."""
    if len(cactus.built):
        distance = np.minimum(distance, cactus.built)
    if not is_exact(distance) and distance.max() < np.inf:
        return greatest_product(cactus.weight, distance)
    paid = paid_for(cactus, distance)
    client = int(paid.argmax())
    return client, paid.item(client)


def floor(cactus: Cactus) -> tuple[int, Any]:
    """The cost that no number of centers gets below, and the client whose distance from all sites sets it."""
    return worst_client(cactus, cactus.site) if len(cactus.site) else (0, 0)


def ceiling(problem: Problem) -> Any:
    """The cost of one new center for each component that has none, at the site nearest to its root. Cacti only."""
    cactus = problem.cactus
    roots = np.arange(cactus.start[-1], core_start(cactus), dtype=np.int32)
    if len(cactus.built):
        roots = roots[cactus.built[roots] == np.inf]
    away = cactus.site[roots] if len(cactus.site) else np.zeros(len(roots), cactus.length.dtype)
    return worst_client(cactus, nearest(problem, Seeds(roots, away)).distance)[1]


def beyond_all(problem: Problem) -> float:
    """A cost at which every center serves every client that it can reach at all. No reach overflows at it."""
    cactus = problem.cactus
    total = cactus.length.sum() + cactus.closing[np.diff(cactus.start) > 1].sum() + problem.core_length.sum()
    return 2 * float(cactus.weight.max() * (total + np.max(cactus.built, where=cactus.built < np.inf, initial=0)))
