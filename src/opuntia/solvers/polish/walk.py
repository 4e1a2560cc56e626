"""One linear round: each center walks along its tree of shortest paths, toward the greater part of its clients.

Distances in the tree bound the true ones, so the walk lowers the total trip, and no client is carried out of reach.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Nearest
from opuntia.base.jit import jitable, kernel, unsigned, wide
from opuntia.solvers.cactus.problem import Problem, Stance

_WORTH_A_SLIDE = 0.005  # of a center's total trip. For less it is not pushed to where some client pays the full cost


class Edges(NamedTuple):
    """All edges of a layout. `name` is the input's."""

    tail: Places
    head: Places
    length: Values
    name: Places
    oneway: NDArray[np.bool_]
    buildable: NDArray[np.bool_]  # as in the `Problem`


class _Trees(NamedTuple):
    """By vertex: the edge toward its center, and of the subtree beyond it the total weight and the least slack.

    `heavy` is the child with more than half of its center's weight, and `others` the least slack of all the rest.
    """

    up: Places
    children: Places
    mass: Values
    slack: Values
    heavy: Places
    others: Values


class _Totals(NamedTuple):
    """By center. The trip is negative where rounding hides a client's way, and that center stays."""

    mass: Values
    trip: Values


def edges_of(problem: Problem) -> Edges:
    layout, cactus, core = problem.layout, problem.cactus, problem.layout.core
    own = np.arange(cactus.start[-1], dtype=np.int32)
    before, cycles = own - 1, np.flatnonzero(np.diff(cactus.start) > 1)
    before[cactus.start[:-1]] = cactus.top
    return Edges(
        np.concatenate([before, cactus.top[cycles], core.source + np.int32(layout.fringe_size)]),
        np.concatenate([own, cactus.start[cycles + 1] - 1, core.target + np.int32(layout.fringe_size)]),
        np.concatenate([cactus.length, cactus.closing[cycles], problem.core_length]),
        np.concatenate([layout.edge, layout.closing_edge[cycles], core.edge]),
        np.concatenate([np.zeros(len(own) + len(cycles), np.bool_), core.oneway]),
        problem.buildable,
    )


def walked(
    edges: Edges, site: Values, placement: Stance, found: Nearest, mass: Values, slack: Values, slides: bool
) -> Stance:
    """`mass` and `slack` are each vertex's own, and are used up. Only a center that `slides` stops inside an edge."""
    n, moved = len(mass), Stance(*map(np.copy, placement))
    trees = _Trees(np.full(n, -1, np.int32), places(n), mass, slack, np.full(n, -1, np.int32), np.empty(n))
    _walk(edges, site, found, trees, _Totals(*np.zeros((2, len(moved.edge)))), slides, moved)
    return moved


@kernel
def _walk(edges: Edges, site: Values, found: Nearest, trees: _Trees, totals: _Totals, slides: bool, at: Stance) -> None:
    (distance, center), up = found, trees.up
    for e in range(len(edges.tail)):
        tail, head = edges.tail[e], edges.head[e]
        is_back = (distance[unsigned(head)] < distance[unsigned(tail)]) & (not edges.oneway[e])
        turn = (tail ^ head) * is_back  # no branch, since the way along a cycle cannot be guessed
        u, v = unsigned(tail ^ turn), unsigned(head ^ turn)
        is_way = (distance[u] < distance[v]) & (distance[u] + edges.length[e] == distance[v])
        is_way &= (center[u] == center[v]) & (center[v] >= 0) & (up[v] < 0)
        up[v] += (e + 1) * is_way
        trees.children[u] += is_way
    for v in range(len(center)):
        if center[v] >= 0:
            own = unsigned(center[v])
            has_way = up[v] >= 0 or v == at.vertex[own] or v == at.other[own]
            totals.mass[own] += trees.mass[v]
            totals.trip[own] += trees.mass[v] * distance[v] if has_way else -np.inf
    for v in range(len(center)):
        if center[v] >= 0:
            _hand_up(edges, trees, v, totals.mass[unsigned(center[v])] / 2)
    for i in range(len(totals.trip)):
        if totals.trip[i] >= 0:
            _move(edges, site, found, trees, i, _WORTH_A_SLIDE * totals.trip[i] if slides else np.inf, at)


@jitable
def _hand_up(edges: Edges, trees: _Trees, turn: int, half: float) -> None:
    """Add a subtree to its parent's if it is complete, and so on for those whose turn has passed."""
    up, children, mass, slack, heavy, others = trees
    v = unsigned(turn)
    while children[v] == 0 and up[v] >= 0:
        e = unsigned(up[v])
        after, left = edges.tail[e] ^ edges.head[e] ^ wide(v), slack[v] - edges.length[e]
        parent = unsigned(after)
        if heavy[parent] >= 0:
            others[parent] = min(others[parent], left)
        elif mass[v] > half:
            heavy[parent], others[parent] = v, slack[parent]
        slack[parent] = left if left < slack[parent] else slack[parent]
        mass[parent] += mass[v]
        children[parent] -= 1
        if after > turn:
            return
        v = parent


@jitable
def _move(edges: Edges, site: Values, found: Nearest, trees: _Trees, i: int, worthwhile: float, at: Stance) -> None:
    up, _, mass, slack, heavy, others = trees
    back, v, edge = wide(at.other[i]), wide(at.vertex[i]), wide(at.edge[i])
    passed, length = at.rest[i], at.distance[i]
    # A center inside an edge has a tree at either end, unless another center or another way serves that end.
    ahead = mass[v] if found.seed[v] == i and up[v] < 0 else 0.0
    has_back = back != v and found.seed[back] == i and up[back] < 0
    total, room = ahead + (mass[back] if has_back else 0.0), slack[back] - passed if has_back else np.inf
    if total > 2 * ahead or (total == 2 * ahead and room < length):
        room = slack[v] - length if found.seed[v] == i and up[v] < 0 else np.inf
        back, v, passed, length, ahead = v, back, length, passed, total - ahead
    gain, best, is_oneway = 0.0, 0.0, False
    while ahead > 0:
        rate, room = 2 * ahead - total, room if room > 0 else 0.0
        if is_oneway and (ahead < total or room < np.inf):
            return
        if room < length * (1 - 1e-12):
            is_open = edges.buildable[edge] if len(edges.buildable) else not len(site)
            if is_open and rate * room > worthwhile:
                at.vertex[i], at.other[i], at.edge[i] = back, v, edge
                at.distance[i], at.rest[i] = passed + room, length - room
            return
        gain, room = gain + rate * length, room - length
        away = site[v] if len(site) else 0.0  # a site off the way is no farther from anyone than this more
        if gain - away * total >= best and (away == 0 or min(room, slack[v]) >= away):
            at.vertex[i], at.other[i], at.edge[i], at.distance[i], at.rest[i] = v, v, -1, 0.0, 0.0
            best = gain - away * total
        if heavy[v] < 0 or 2 * mass[heavy[v]] <= total:
            return
        back, v, room = v, wide(heavy[v]), min(room, others[v])
        edge, is_oneway = wide(edges.name[up[v]]), edges.oneway[up[v]]
        ahead, passed, length = mass[v], 0.0, edges.length[up[v]]
