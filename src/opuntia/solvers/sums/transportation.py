"""Who goes where among centers with capacities: a transportation problem, by successive shortest paths.

It is balanced by a site that takes those who have no place, and by a client that fills the places left empty. So the
flows stay optimal for the sites' charges when a site opens or closes, and only what that displaces is sent again.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import jitable, kernel, shared, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.interchange import Bag, bag, put
from opuntia.solvers.sums.problem import Marks

_TIE = 1e-14  # paths that differ by rounding alone are equally short
_ROWS_A_GUESS = 80  # the charges are first guessed, in one pass for so many rows
_DUST = 1e-14  # of a site's room


class Arcs(NamedTuple):
    """The core's entries, with `unit` costs for each person. Each row ends in site n, and row m has every site.

    Site j's arcs are `arc[first[j]:first[j + 1]]`.
    """

    start: Indices
    row: Places
    site: Places
    unit: Values
    first: Indices
    arc: Indices
    room: Values


class Flow(NamedTuple):
    """Row i's arcs to open sites are the first `lives[i]` of `live[start[i]:]`."""

    amount: Values
    charge: Values
    excess: Values  # by row, the people still to be sent
    deficit: Values  # by site, the places still to be filled
    waiting: Bag  # the rows with an excess
    opened: Bag
    live: Indices
    lives: Places


class _Paths(NamedTuple):
    distance: Values
    forth: Indices  # the arc into each site
    back: Indices  # the arc that its row then uses less, or -1
    reached: Places  # the sites that are settled, and then those that are only seen
    seen: Indices  # for each row, the last search that passed it; and the count of searches
    onward: Places  # where the last path through each site went next, or -1
    resume: Indices  # and by which of the site's arcs


def arcs_of(core: Core, fine: Values) -> Arcs:
    """`fine` is what a row pays with no place."""
    n, m = len(core.sites), len(core.clients)
    row = np.append(np.repeat(np.arange(m), core.sizes + 1), np.full(n + 1, m)).astype(np.int32)
    site = np.append(np.insert(core.member, core.start[1:], n), np.arange(n + 1)).astype(np.int32)
    unit = np.append(np.insert(core.cost, core.start[1:], fine) / core.people[row[: -n - 1]], np.zeros(n + 1))
    first, start = np.append(0, np.cumsum(np.bincount(site))), np.append(core.start + np.arange(m + 1), len(row))
    return Arcs(
        start, row, site, unit, first, np.argsort(site, kind="stable"), np.append(core.room, 2 * core.people.sum())
    )


def prohibitive(core: Core) -> Values:
    """Penalties that are all finite. No chain of clients who make room costs as much as one that was infinite."""
    must, row = core.penalty == np.inf, core.row
    units = np.append(core.cost / core.people[row], core.penalty[~must] / core.people[~must])
    return np.where(must, core.people * (units.max(initial=0) or 1.0) * (min(len(core.sites), 1000) + 2), core.penalty)


class Transportation:
    def __init__(self, core: Core, is_open: Marks, fine: Values, watch: Watch) -> None:
        n, m, self._watch = len(core.sites) + 1, len(core.clients) + 1, watch
        self.arcs = arcs = arcs_of(core, fine)
        excess, count = np.append(core.people, -core.people.sum()), len(arcs.row)
        self.flow = Flow(
            np.zeros(count), np.zeros(n), excess, np.zeros(n), bag(m), bag(n), np.zeros(count, np.int64), places(m)
        )
        self._paths = _Paths(
            np.full(n, np.inf),
            np.zeros(n, np.int64),
            np.zeros(n, np.int64),
            places(n),
            np.zeros(m + 1, np.int64),
            places(n) - 1,
            arcs.first[:-1].copy(),
        )
        _begin(arcs, self.flow, np.append(is_open, True))
        watch.spend(reads=6 * count, calls=20)
        step = np.full(n, 0.01 * core.cost.sum() / (core.people @ core.sizes or 1))
        for _ in range(min(m // _ROWS_A_GUESS, 150) if step[0] else 0):
            watch.check()
            watch.spend(looks=_guess_charges(arcs, self.flow, step, np.zeros(n)), calls=2)
        self.solve()

    def solve(self) -> None:
        while True:
            self._watch.check()
            self._watch.spend(looks=(work := _solve(self.arcs, self.flow, self._paths, SLICE)), calls=3)
            if work < SLICE:
                return

    @property
    def unplaced(self) -> Values:
        """By row."""
        return self.flow.amount[self.arcs.start[1:-1] - 1]

    @property
    def cost(self) -> float:
        return float((self.flow.amount * self.arcs.unit).sum())


@jitable
def cheapest(arcs: Arcs, flow: Flow, i: int, but: int) -> float:
    """What a person of row i pays at the least, with the charges, at any open site `but` one."""
    least = math.inf
    for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
        e = flow.live[at]
        if arcs.site[e] != but:
            least = min(least, arcs.unit[e] + flow.charge[arcs.site[e]])
    return least


@jitable
def withdraw(arcs: Arcs, flow: Flow, e: int, amount: float) -> None:
    flow.amount[e] -= amount
    flow.excess[arcs.row[e]] += amount
    flow.deficit[arcs.site[e]] += amount
    put(flow.waiting, wide(arcs.row[e]), arcs.row[e] < len(flow.lives) - 1)


@shared
def link(arcs: Arcs, flow: Flow, j: int, is_open: bool) -> None:
    """List or unlist a site's arcs."""
    put(flow.opened, j, is_open)
    for at in range(arcs.first[j], arcs.first[j + 1]):
        e = arcs.arc[at]
        i, place = arcs.row[e], arcs.start[arcs.row[e]]
        if is_open:
            flow.live[place + flow.lives[i]] = e
        else:
            while flow.live[place] != e:
                place += 1
            flow.live[place] = flow.live[arcs.start[i] + flow.lives[i] - 1]
        flow.lives[i] += 1 if is_open else -1


@kernel
def _begin(arcs: Arcs, flow: Flow, is_open: Marks) -> None:
    for j in range(len(is_open)):
        if is_open[j]:
            link(arcs, flow, j, is_open[j])
            flow.deficit[j] = arcs.room[j]
            flow.excess[len(flow.lives) - 1] += arcs.room[j]
    for i in range(len(flow.lives) - 1):
        put(flow.waiting, i, True)


@kernel
def _guess_charges(arcs: Arcs, flow: Flow, step: Values, load: Values) -> int:
    """A step of Rprop (Riedmiller and Braun, 1993) on the dual. Any charges will do, and good ones leave few paths."""
    work = 0
    for i in range(len(flow.lives) - 1):
        least, site, work = math.inf, 0, work + 10 + 3 * flow.lives[i]
        for at in range(unsigned(arcs.start[i]), unsigned(arcs.start[i] + flow.lives[i])):
            e = unsigned(flow.live[at])
            paid = arcs.unit[e] + flow.charge[unsigned(arcs.site[e])]
            least, site = (paid, wide(arcs.site[e])) if paid < least else (least, site)
        load[site] += flow.excess[i]
    for j in range(len(step)):
        if load[j] > arcs.room[j] or flow.charge[j] > 0:
            step[j] *= 1.2 if (step[j] > 0) == (load[j] > arcs.room[j]) else -0.6
            flow.charge[j] = max(flow.charge[j] + step[j], 0.0)
    return work


@kernel
def _solve(arcs: Arcs, flow: Flow, paths: _Paths, steps: int) -> int:
    """The empty places are filled last, so that what rounding leaves over is theirs."""
    work, vacancy = 0, len(flow.lives) - 1
    while work < steps and (flow.waiting.size[0] or flow.excess[vacancy] > 0):
        i = wide(flow.waiting.items[flow.waiting.size[0] - 1]) if flow.waiting.size[0] else vacancy
        work += _augment(arcs, flow, paths, i) if flow.excess[i] > 0 else 0
        put(flow.waiting, i, flow.excess[i] > 0 and i != vacancy)
    return work


@jitable
def _reach(arcs: Arcs, flow: Flow, paths: _Paths, i: int, base: float, floor: float, back: int, size: int) -> int:
    for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
        e = flow.live[at]
        j = arcs.site[e]
        distance = floor if _is_tight(arcs, flow, e, floor - base) else base + arcs.unit[e] + flow.charge[j]
        if distance < paths.distance[j]:
            if paths.distance[j] == math.inf:
                paths.reached[size], size = j, size + 1
            paths.distance[j], paths.forth[j], paths.back[j] = distance, e, back
    return size


@jitable
def _retrace(arcs: Arcs, flow: Flow, paths: _Paths, source: int) -> tuple[int, int]:
    """Follow earlier paths with other clients, where that costs nothing. Returns the end or -1, and the work."""
    least, j, work, hops = cheapest(arcs, flow, source, wide(-1)), -1, 8 * flow.lives[source], 0
    for at in range(arcs.start[source], arcs.start[source] + flow.lives[source]):
        e = flow.live[at]
        site = wide(arcs.site[e])
        if _is_tight(arcs, flow, e, least) and (j < 0 or flow.deficit[site] >= flow.deficit[j]):
            if _has_room(arcs, flow, site) or paths.onward[site] >= 0:
                j, paths.forth[site], paths.back[site] = site, e, -1
    while j >= 0 and not _has_room(arcs, flow, j):
        to, size = wide(paths.onward[j]), arcs.first[j + 1] - arcs.first[j]
        paths.distance[j], paths.reached[hops], paths.onward[j], hops = 0.0, j, -1, hops + 1
        for _ in range(size if to >= 0 and paths.distance[to] == math.inf else 0):
            e, work = arcs.arc[paths.resume[j]], work + 3
            if flow.amount[e] > 0 and arcs.row[e] != source:
                i = arcs.row[e]
                for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
                    other, work = flow.live[at], work + 3
                    if arcs.site[other] == to and _is_tight(arcs, flow, other, arcs.unit[e] + flow.charge[j]):
                        paths.forth[to], paths.back[to], paths.onward[j] = other, e, to
                if paths.onward[j] >= 0:
                    break
            paths.resume[j] = paths.resume[j] + 1 if paths.resume[j] + 1 < arcs.first[j + 1] else arcs.first[j]
        j = wide(paths.onward[j])
    for at in range(hops):
        paths.distance[paths.reached[at]] = math.inf
    return j, work


@jitable
def _has_room(arcs: Arcs, flow: Flow, j: int) -> bool:
    return flow.deficit[j] > _DUST * arcs.room[j]


@jitable
def _is_tight(arcs: Arcs, flow: Flow, e: int, least: float) -> bool:
    charge = flow.charge[arcs.site[e]]
    return arcs.unit[e] + charge <= least + _TIE * (arcs.unit[e] + abs(charge))


@jitable
def _search(arcs: Arcs, flow: Flow, paths: _Paths, source: int) -> tuple[int, int]:
    """Dijkstra's search for a site with a deficit, after which the charges rise. Returns it or -1, and the work."""
    paths.seen[len(flow.lives)] += 1
    search = paths.seen[source] = paths.seen[len(flow.lives)]
    size, done, end, work = (
        _reach(arcs, flow, paths, source, 0.0, cheapest(arcs, flow, source, wide(-1)), wide(-1), wide(0)),
        0,
        -1,
        50,
    )
    while done < size:
        best, least, end = done, math.inf, -1
        for at in range(done, size):
            j = paths.reached[at]
            has_room = _has_room(arcs, flow, wide(j))
            if paths.distance[j] < least or (paths.distance[j] == least and has_room):
                best, least, end = at, paths.distance[j], j if has_room else -1
        work += 3 * (size - done)
        if end >= 0:
            break
        j = paths.reached[best]
        paths.reached[best], paths.reached[done], done = paths.reached[done], j, done + 1
        work += 2 * (arcs.first[j + 1] - arcs.first[j])
        for at in range(arcs.first[j], arcs.first[j + 1]):
            e = arcs.arc[at]
            if flow.amount[e] > 0 and paths.seen[arcs.row[e]] != search:
                i = wide(arcs.row[e])
                paths.seen[i], work = search, work + 10 + 4 * flow.lives[i]
                size = _reach(arcs, flow, paths, i, least - arcs.unit[e] - flow.charge[j], least, e, size)
    for at in range(done if end >= 0 else 0):
        flow.charge[paths.reached[at]] += paths.distance[end] - paths.distance[paths.reached[at]]
    for at in range(size):
        paths.distance[paths.reached[at]] = math.inf
    return end, work


@jitable
def _augment(arcs: Arcs, flow: Flow, paths: _Paths, source: int) -> int:
    """Send people of one row along a shortest path. Returns the work."""
    end, work = _retrace(arcs, flow, paths, source)
    if end < 0:
        end, more = _search(arcs, flow, paths, source)
        work += more
    if end < 0:
        flow.excess[source] = 0.0
        return work
    amount, e = min(flow.excess[source], flow.deficit[end]), paths.back[end]
    while e >= 0:
        amount, e = min(amount, flow.amount[e]), paths.back[arcs.site[e]]
    flow.excess[source] -= amount
    flow.deficit[end] -= amount
    while end >= 0:
        flow.amount[paths.forth[end]] += amount
        e = paths.back[end]
        if e >= 0:
            flow.amount[e] -= amount
            paths.onward[arcs.site[e]] = end
        end = arcs.site[e] if e >= 0 else -1
    return work + 50
