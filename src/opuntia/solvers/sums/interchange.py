"""Simulated annealing on Whitaker's fast interchange (1983): one pass over a site's clients finds its best swap.

A client who must be served and is not pays a fine, which rises for as long as that lasts.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import jitable, kernel, shared, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.sums.chance import below, seeded, tolerated
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.problem import KINDS, PRICE, Marks
from opuntia.solvers.trips.table import Table


class Bag(NamedTuple):
    """A set that can be drawn from. `place[x]` is where x is among the first `size[0]` `items`, or -1."""

    items: Places
    place: Places
    size: Places


def bag(room: int) -> Bag:
    return Bag(places(room), np.full(room, -1, np.int32), places(1))


@jitable
def put(these: Bag, x: int, is_in: bool) -> None:
    if is_in and these.place[x] < 0:
        these.items[these.size[0]], these.place[x] = x, these.size[0]
        these.size[0] += 1
    elif not is_in and these.place[x] >= 0:
        these.size[0] -= 1
        last = these.items[these.size[0]]
        these.items[these.place[x]], these.place[last] = last, these.place[x]
        these.place[x] = -1


@jitable
def fits(core: Core, used: Values, opening: int, closing: int) -> bool:
    """Either may be -1, for none."""
    holds = True
    for limit in range(KINDS):
        more = core.uses[KINDS * opening + limit] if opening >= 0 else 0.0
        less = core.uses[KINDS * closing + limit] if closing >= 0 else 0.0
        holds &= used[limit] + (more - less) <= core.most[limit]
    return holds


class _State(NamedTuple):
    """Row i has `width` slots: a cost of 0, and then its nearest open sites. Those it lacks are site n, at a fine."""

    columns: Table
    width: int
    near: Places
    near_cost: Values
    fine: Values
    is_open: Marks
    movable: Bag  # the open sites that are not fixed
    short: Bag  # the rows that must be served and are not
    loss: Values  # what closing a site would cost
    relief: Values  # how much less, with the site that is being tried
    used: Values
    total: Values
    least: Values
    best: Marks
    seed: Indices


class _Heat(NamedTuple):
    temperature: float
    surcharge: float  # for each unit of price
    rise: float  # of the fines
    enough: float


class Interchange:
    def __init__(self, core: Core, is_open: Marks, fine: Values, random: np.random.Generator, watch: Watch) -> None:
        """`fine` is changed in place. Where a penalty is infinite it must exceed all of the row's costs."""
        n, m, width = len(core.sites), len(core.clients), int(core.demand.max(initial=1)) + 2
        self._core, self._watch = core, watch
        self._state = _State(
            columns=Table(core.start, core.member, core.cost).transposed(n),
            width=width,
            near=np.full(m * width, n, np.int32),
            near_cost=np.zeros(m * width),
            fine=fine,
            is_open=is_open.copy(),
            movable=bag(n),
            short=bag(m),
            loss=np.zeros(n + 1),
            relief=np.zeros(n + 1),
            used=core.limits.uses[is_open].sum(axis=0),
            total=np.array([core.offset]),
            least=np.array([math.inf]),
            best=is_open.copy(),
            seed=seeded(random),
        )
        _begin(core, self._state)
        watch.spend(reads=2 * len(core.cost) + 4 * m, calls=10)

    @property
    def is_open(self) -> Marks:
        return self._state.is_open

    @property
    def best(self) -> tuple[float, Marks]:
        """The cost is infinite until all are served who must be."""
        return float(self._state.least[0]), self._state.best

    @property
    def losses(self) -> Values:
        return self._state.loss[:-1]

    def run(self, steps: int, temperature: float, surcharge: float, rise: float, enough: float) -> None:
        while steps > 0 and self._state.least[0] > enough and len(self._core.sites):
            self._watch.check()
            heat = _Heat(float(temperature), float(surcharge), float(rise), float(enough))
            self._watch.spend(looks=(spent := _anneal(self._core, self._state, heat, min(steps, SLICE))), calls=3)
            steps -= spent


@shared
def _refresh(core: Core, s: _State, i: int) -> int:
    """Find row i's nearest open sites again. Returns the work."""
    first, demand, n, found = i * s.width, core.demand[i], len(core.sites), 0
    before, lost = s.near_cost[first + demand], s.near_cost[first + demand + 1] - s.near_cost[first + demand]
    for slot in range(first + 1, first + demand + 1):
        s.loss[s.near[slot]] -= lost
    e = core.start[i]
    while e < core.start[i + 1] and found <= demand:
        if s.is_open[unsigned(core.member[unsigned(e)])]:
            found += 1
            s.near[first + found], s.near_cost[first + found] = core.member[e], core.cost[e]
        e += 1
    must = core.penalty[i] == math.inf
    for lacking in range(1, demand + 2 - found):
        s.near[first + found + lacking] = n
        s.near_cost[first + found + lacking] = s.fine[i] * lacking if must else core.penalty[i]
    for slot in range(first + 1, first + demand + 1):
        s.loss[s.near[slot]] += s.near_cost[first + demand + 1] - s.near_cost[first + demand]
    s.total[0] += s.near_cost[first + demand] - before
    put(s.short, i, must and found < demand)
    return 30 + e - core.start[i]


@shared
def _flip(core: Core, s: _State, j: int) -> int:
    work = 0
    s.is_open[j] = not s.is_open[j]
    put(s.movable, j, s.is_open[j])
    for limit in range(KINDS):
        s.used[limit] += core.uses[KINDS * j + limit] * (1 if s.is_open[j] else -1)
    for e in range(s.columns.start[j], s.columns.start[j + 1]):
        i = wide(s.columns.member[e])
        last = i * s.width + core.demand[i] + 1
        if s.columns.trip[e] < s.near_cost[last] or (s.columns.trip[e] == s.near_cost[last] and not s.is_open[j]):
            work += _refresh(core, s, i)
    return work


@jitable
def _note(s: _State) -> None:
    if not s.short.size[0] and s.total[0] < s.least[0] * (1 - 1e-13):
        s.least[0] = s.total[0]
        for j in range(len(s.best)):
            s.best[j] = s.is_open[j]


@kernel
def _begin(core: Core, s: _State) -> None:
    for j in range(len(core.sites)):
        put(s.movable, j, s.is_open[j] and not core.fixed[j])
    for i in range(len(core.clients)):
        _refresh(core, s, i)
    _note(s)


@shared
def _best_swap(core: Core, s: _State, j: int, surcharge: float) -> tuple[float, int]:
    """What opening j changes at best, and the site to close for it: -1 for none."""
    gain = -surcharge * core.uses[KINDS * j + PRICE]
    for e in range(unsigned(s.columns.start[j]), unsigned(s.columns.start[j + 1])):
        i, cost = unsigned(s.columns.member[e]), s.columns.trip[e]
        first = wide(i) * s.width
        at = first + core.demand[i]
        after = s.near_cost[unsigned(at + 1)]
        if cost < after:
            now, before = s.near_cost[unsigned(at)], s.near_cost[unsigned(at - 1)]
            saved = now - max(min(cost, now), before)
            gain += saved
            s.relief[unsigned(s.near[unsigned(at)])] += after - saved - max(cost, before)
            for slot in range(first + 1, at):
                s.relief[s.near[slot]] += after - saved - max(cost, now)
    least, closing = 0.0 if fits(core, s.used, j, wide(-1)) else math.inf, -1
    for place in range(s.movable.size[0]):
        other = wide(s.movable.items[place])
        loss = s.loss[other] - s.relief[other] - surcharge * core.uses[KINDS * other + PRICE]
        s.relief[other] = 0.0
        if loss < least and fits(core, s.used, j, other):
            least, closing = loss, other
    return least - gain, closing


@kernel
def _anneal(core: Core, s: _State, heat: _Heat, steps: int) -> int:
    work = 0
    while work < steps and s.least[0] > heat.enough:
        j, is_mending = below(s.seed, len(core.sites)), s.short.size[0] > 0 and below(s.seed, 4) == 0
        if is_mending:
            i = s.short.items[below(s.seed, wide(s.short.size[0]))]
            size = core.start[i + 1] - core.start[i]
            j = wide(core.member[core.start[i] + below(s.seed, size)]) if size else j
        allowed, work = tolerated(s.seed, heat.temperature), work + 60
        if not s.is_open[j]:
            change, other = _best_swap(core, s, j, heat.surcharge)
            work += 4 * (s.columns.start[j + 1] - s.columns.start[j]) + 3 * s.movable.size[0]
            if change < allowed:
                work += _flip(core, s, j) + (_flip(core, s, other) if other >= 0 else 0)
        elif not core.fixed[j] and core.uses[KINDS * j + PRICE] > 0:
            work += _flip(core, s, j) if s.loss[j] - heat.surcharge * core.uses[KINDS * j + PRICE] < allowed else 0
        _note(s)
        if is_mending and s.short.size[0]:
            i = s.short.items[below(s.seed, wide(s.short.size[0]))]
            s.fine[i] += heat.rise
            work += _refresh(core, s, wide(i))
    return work + 1
