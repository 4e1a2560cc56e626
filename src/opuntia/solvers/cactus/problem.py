"""One question in the solvers' terms, and the form of their answers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.adjacency import adjacency
from opuntia.base.arrays import Places, Values, greatest_product, infinities, is_exact, places
from opuntia.base.aside import taken
from opuntia.base.distances import Nearest, Seeds, dijkstra, or_built, planted
from opuntia.base.numbers import Number
from opuntia.base.outcome import Placement, Stats
from opuntia.solvers.cactus.layout import Layout
from opuntia.solvers.cactus.model import Cactus, closing_lengths, core_start, opened
from opuntia.solvers.cactus.spread import spread_down, spread_up

_LONG = 50_000  # edges of a core, from which a heap of many seeds outgrows the cache


class Stance(NamedTuple):
    """A view of a placement for those who move it: center i is on the input's `edge[i]`, `distance[i]` from the
    cactus's `vertex[i]` and `rest[i]` from `other[i]`. At a vertex the edge is -1, and it stands for the nearest site.

    Its fields could disagree, so none is ever scored or handed on: only the `Placement` that is made of it.
    """

    vertex: Places
    edge: Places
    distance: Values
    other: Places
    rest: Values

    def take(self, which: Values) -> Stance:
        return Stance(*(array[which] for array in self))

    def joined(self, other: Stance) -> Stance:
        return Stance(*map(np.append, self, other))


class Estimate(NamedTuple):
    """What is left of an outcome when floats were too coarse to prove it: a guess for the exact search."""

    cost: float
    stats: Stats


class Problem(NamedTuple):
    """A network laid out, with its sites and existing centers. Its numbers are all floats or all integers."""

    layout: Layout
    cactus: Cactus
    length: Values  # of the input's edges
    core_length: Values
    nearest_site: Places  # the input vertex that is `cactus.site` away; empty where `layout.vertex` says it
    buildable: NDArray[np.bool_] = np.zeros(0, np.bool_)  # of the input's edges; empty if all are, or none

    def is_open(self, edge: Places) -> NDArray[np.bool_]:
        """Whether a center may stand inside each of these edges of the input."""
        return self.buildable[edge] if len(self.buildable) else np.full(len(edge), not len(self.cactus.site))


class Allowed(NamedTuple):
    """Where new centers may go: to these input `vertices`, or to all; and `inside` all edges, none or the marked."""

    vertices: Places | None = None
    inside: NDArray[np.bool_] | bool = True


def pose(
    layout: Layout, length: Values, weight: Values, allowed: Allowed, existing: Seeds, threads: int = 1
) -> Problem:
    n, none, (sites, inside) = len(layout.vertex), np.zeros(0, length.dtype), allowed
    lengths = taken(length, layout.edge, threads), taken(length, layout.closing_edge, threads)
    if n == len(weight):
        weights = taken(weight, layout.vertex, threads)
    else:
        weights = np.zeros(n, weight.dtype)
        np.maximum.at(weights, layout.place, weight)
    cactus = Cactus(layout.start, layout.top, layout.roots, *lengths, weights, none, none)
    problem = Problem(layout, cactus, length, length[layout.core.edge], places(0))
    if not isinstance(inside, bool):
        cactus, problem = opened(cactus, layout.edge, layout.closing_edge, inside), problem._replace(buildable=inside)
    if sites is not None:
        found = nearest(problem, Seeds(layout.place[sites], np.zeros(len(sites), length.dtype)))
        cactus = cactus._replace(site=found.distance)
        problem = problem._replace(nearest_site=np.append(sites, np.int32(-1))[found.seed])
    elif not inside:
        cactus = cactus._replace(site=np.zeros(n, length.dtype))
    if len(existing.vertex):
        cactus = cactus._replace(built=nearest(problem, Seeds(layout.place[existing.vertex], existing.distance))[0])
    return problem._replace(cactus=cactus)


def nearest(problem: Problem, seeds: Seeds) -> Nearest:
    """Each vertex's nearest seed. Only the meshed core takes more than linear time."""
    cactus, core = problem.cactus, problem.layout.core
    n, first = len(cactus.weight), core_start(cactus)
    found = planted(n, seeds)
    spread_up(cactus, *found)
    if first < n:
        graph = adjacency(n - first, core.source, core.target, core.oneway)
        is_long = _LONG < len(core.edge) < 1.02 * (n - first)
        dijkstra(graph, problem.core_length, Nearest(found.distance[first:], found.seed[first:]), is_long)
    spread_down(cactus, *found)
    return found


def served_by(problem: Problem, placement: Placement) -> Nearest:
    """Each vertex's nearest new center, worked out from the network alone."""
    at = stance_of(problem, placement)
    vertices, distances = (at.vertex, at.other), (at.distance, at.rest)
    found = nearest(problem, Seeds(np.column_stack(vertices).ravel(), np.column_stack(distances).ravel()))
    np.right_shift(found.seed, 1, out=found.seed)
    return found


def placed(problem: Problem, at: Stance) -> Placement:
    """Where rounding has pushed a center into an edge that is not buildable, it goes back to the nearer end."""
    layout, inside = problem.layout, np.flatnonzero(at.edge >= 0)
    if len(problem.buildable):
        at = at._replace(vertex=at.vertex.copy())
        inside, shut = (inside[problem.buildable[at.edge[inside]] == is_open] for is_open in (True, False))
        at.vertex[shut] = np.where(at.distance[shut] <= at.rest[shut], at.vertex[shut], at.other[shut])
    anchor = ~(problem.nearest_site if len(problem.nearest_site) else layout.vertex)[at.vertex]
    distance, edge = np.zeros_like(at.distance), at.edge[inside]
    is_nearer = at.distance[inside] <= at.rest[inside]
    distance[inside] = np.where(is_nearer, at.distance[inside], at.rest[inside])
    anchor[inside] = 2 * edge + ((layout.place[layout.source[edge]] == at.vertex[inside]) != is_nearer)
    return Placement(anchor, distance)


def stance_of(problem: Problem, placement: Placement) -> Stance:
    (anchor, distance), layout, inside = placement, problem.layout, np.flatnonzero(placement.anchor >= 0)
    vertex, other, edge, rest = ~anchor, ~anchor, np.maximum(anchor >> 1, -1), np.zeros_like(distance)
    ends = layout.source[edge[inside]], layout.target[edge[inside]]
    vertex[inside], other[inside] = np.where(anchor[inside] & 1, ends[::-1], ends)
    rest[inside] = problem.length[edge[inside]] - distance[inside]
    return Stance(layout.place[vertex], edge, distance, layout.place[other], rest)


def at_vertices(vertex: Places, like: Values) -> Stance:
    vertex, zeros = vertex.astype(np.int32), np.zeros(len(vertex), like.dtype)
    return Stance(vertex, np.full(len(vertex), -1, np.int32), zeros, vertex.copy(), zeros.copy())


def cost_of(problem: Problem, placement: Placement) -> Number:
    return worst_client(problem.cactus, served_by(problem, placement).distance)[1]


def paid_for(cactus: Cactus, distance: Values) -> Values:
    """Weight × distance for each vertex. One that is no client pays 0, however far off it is."""
    return np.multiply(cactus.weight, distance, where=cactus.weight > 0, out=np.zeros_like(distance))


def worst_client(cactus: Cactus, distance: Values) -> tuple[int, Number]:
    """The client who pays most for its `distance`, or for that of an existing center if less; and what it pays."""
    distance = or_built(distance, cactus.built)
    if not is_exact(distance) and distance.max() < np.inf:
        return greatest_product(cactus.weight, distance)
    paid = paid_for(cactus, distance)
    client = int(paid.argmax())
    return client, paid.item(client)


def floor(cactus: Cactus) -> tuple[int, Number]:
    """The cost that no number of centers gets below, and the client whose distance from all sites sets it."""
    return worst_client(cactus, cactus.site) if len(cactus.site) else (0, 0)


def ceiling(problem: Problem) -> float:
    """The cost of one new center for each component that has none, at the site nearest to its root. Cacti only."""
    cactus = problem.cactus
    roots = np.arange(cactus.start[-1], core_start(cactus), dtype=np.int32)
    if len(cactus.built):
        roots = roots[cactus.built[roots] == np.inf]
    distance = infinities(len(cactus.weight), cactus.length)
    distance[roots] = cactus.site[roots] if len(cactus.site) else 0
    spread_down(cactus, distance)
    return float(worst_client(cactus, distance)[1])


def beyond_all(problem: Problem) -> float:
    """A cost at which every center serves every client that it can reach at all. No reach overflows at it."""
    cactus = problem.cactus
    total = cactus.length.sum() + closing_lengths(cactus).sum() + problem.core_length.sum()
    return 2 * float(cactus.weight.max() * (total + np.max(cactus.built, where=cactus.built < np.inf, initial=0)))
