"""Sites that meet all rows of a covering core, by the weighting tabu search of Zhang, Lü, Su and others (IJCAI 2020).

Each move is the best swap for one row that is short. Those that then still are gain weight.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import jitable, kernel, shared, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.sums.chance import below, seeded
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.interchange import Bag, bag, fits, put
from opuntia.solvers.sums.problem import KINDS, PRICE, Marks
from opuntia.solvers.trips.table import Table

_SAMPLE = 48  # of the sites that would help a row, how many are compared
_MET = 1e-9
_ANY = 0.3  # the fine for being short at all, beside that of 1 for each center's worth


class _State(NamedTuple):
    """Parts count in the largest of their row. Row i's open entries are the first `lives[i]` from its start."""

    columns: Table
    lack: Values  # below 0 for a surplus
    weight: Values
    live_site: Places
    live_part: Values
    lives: Places
    opened: Bag
    short: Bag
    loss: Values  # what closing a site would cost
    relief: Values  # how much less, with the site that is being tried
    used: Values
    moved: Indices  # when each site last did, and the clock
    seed: Indices


def covered(
    core: Core, margin: Values, is_open: Marks, weight: Values, steps: int, random: np.random.Generator, watch: Watch
) -> tuple[bool, Marks]:
    """Whether so many steps meet all rows, and the sites at the end.

    Each row wants a `margin` more, in its largest part. Their `weight`s are changed in place.
    """
    n, m, row, is_fixed = len(core.sites), len(core.clients), core.row, core.fixed[core.member]
    lack, largest = 1 - np.bincount(row, core.part * is_fixed, m), np.full(m, 1e-300)
    core, row = core.entries(~is_fixed), row[~is_fixed]
    np.maximum.at(largest, row, core.part)
    state = _State(
        columns=Table(core.start, core.member, core.part / largest[row]).transposed(n),
        lack=np.where(lack > _MET, lack / largest + margin, -1.0),
        weight=weight,
        live_site=places(len(row)),
        live_part=np.zeros(len(row)),
        lives=places(m),
        opened=bag(n),
        short=bag(m),
        loss=np.zeros(n),
        relief=np.zeros(n),
        used=core.limits.uses[core.fixed].sum(axis=0),
        moved=np.append(np.full(n, -9), 0),
        seed=seeded(random),
    )
    _begin(core, state, is_open & ~core.fixed)
    watch.spend(reads=5 * len(row), calls=25)
    while steps > 0 and state.short.size[0]:
        watch.check()
        watch.spend(looks=(spent := _search(core, state, min(steps, SLICE))), calls=2)
        steps -= spent
    return not state.short.size[0], core.fixed | (state.opened.place >= 0)


@jitable
def _fine(lack: float) -> float:
    return lack + _ANY if lack > _MET else 0.0


@jitable
def _book(core: Core, s: _State, i: int, weight: float) -> None:
    """Add what row i would lose by each of its open sites."""
    lack, first = s.lack[i], unsigned(core.start[i])
    for at in range(first, first + unsigned(s.lives[i] if lack > _MET - 1 else 0)):
        s.loss[unsigned(s.live_site[at])] += weight * (_fine(lack + s.live_part[at]) - _fine(lack))


@shared
def _flip(core: Core, s: _State, j: int) -> int:
    opens, work = s.opened.place[j] < 0, 0
    put(s.opened, j, opens)
    s.moved[j] = s.moved[len(core.sites)]
    for limit in range(KINDS):
        s.used[limit] += core.uses[KINDS * j + limit] * (1 if opens else -1)
    for e in range(s.columns.start[j], s.columns.start[j + 1]):
        i, part = wide(s.columns.member[e]), s.columns.trip[e]
        _book(core, s, i, -s.weight[i])
        at, end = core.start[i], core.start[i] + s.lives[i]
        if opens:
            s.live_site[end], s.live_part[end] = j, part
        else:
            while s.live_site[at] != j:
                at += 1
            s.live_site[at], s.live_part[at] = s.live_site[end - 1], s.live_part[end - 1]
        s.lives[i], s.lack[i] = (s.lives[i] + 1, s.lack[i] - part) if opens else (s.lives[i] - 1, s.lack[i] + part)
        _book(core, s, i, s.weight[i])
        put(s.short, i, s.lack[i] > _MET)
        work += 20 + 4 * s.lives[i]
    return work


@kernel
def _begin(core: Core, s: _State, is_open: Marks) -> None:
    for i in range(len(s.lack)):
        put(s.short, i, s.lack[i] > _MET)
    for j in range(len(is_open)):
        if is_open[j]:
            _flip(core, s, j)
            s.moved[j] = -9


@shared
def _best_swap(core: Core, s: _State, j: int, surcharge: float, tabu: int) -> tuple[float, int, int]:
    """What opening j changes at best, the site to close for it or -1, and the work."""
    gain, work = -surcharge * core.uses[KINDS * j + PRICE], 3 * s.opened.size[0]
    for e in range(unsigned(s.columns.start[j]), unsigned(s.columns.start[j + 1])):
        i, work = unsigned(s.columns.member[e]), work + 3
        before, after, first = s.lack[i], s.lack[i] - s.columns.trip[e], unsigned(core.start[i])
        if before > _MET - 1:
            saved = _fine(before) - _fine(after)
            gain, work = gain + s.weight[i] * saved, work + 5 + 3 * s.lives[i]
            for at in range(first, first + unsigned(s.lives[i])):
                less = _fine(before + s.live_part[at]) - _fine(after + s.live_part[at]) - saved
                s.relief[unsigned(s.live_site[at])] += s.weight[i] * less
    least, closing = 0.0 if fits(core, s.used, j, wide(-1)) else math.inf, -1
    for place in range(s.opened.size[0]):
        other = unsigned(s.opened.items[place])
        loss = s.loss[other] - s.relief[other]
        s.relief[other] = 0.0
        if surcharge:
            loss -= surcharge * core.uses[KINDS * wide(other) + PRICE]
        if loss < least + _MET and s.moved[other] < tabu:
            is_better = loss < least - _MET or (closing >= 0 and s.moved[other] < s.moved[closing])
            if is_better and fits(core, s.used, j, wide(other)):
                least, closing = loss, wide(other)
    return least - gain, closing, work


@jitable
def _cheapest(core: Core, s: _State) -> tuple[float, int]:
    """The open site that saves least for its price."""
    least, site = math.inf, -1
    for place in range(s.opened.size[0] if core.most[PRICE] < math.inf else 0):
        j = wide(s.opened.items[place])
        price = core.uses[KINDS * j + PRICE]
        if price > 0 and s.loss[j] / price < least:
            least, site = s.loss[j] / price, j
    return least if site >= 0 else 0.0, site


@kernel
def _search(core: Core, s: _State, steps: int) -> int:
    n, work = len(core.sites), 0
    while work < steps and s.short.size[0]:
        s.moved[n] += 1
        i = s.short.items[below(s.seed, wide(s.short.size[0]))]
        first, choices = core.start[i], core.start[i + 1] - core.start[i]
        (surcharge, closing), least, opening = _cheapest(core, s), math.inf, -1
        tries, offset, tabu = min(choices, _SAMPLE), below(s.seed, choices), s.moved[n] - 1 - below(s.seed, 2)
        for turn in range(tries):
            j = wide(core.member[first + (offset + turn * choices // tries) % choices])
            if s.opened.place[j] < 0 and s.moved[j] < tabu:
                change, other, more = _best_swap(core, s, j, surcharge, tabu)
                work += more
                if change < least - _MET or (change < least + _MET and s.moved[j] < s.moved[opening]):
                    least, opening, closing = change, j, other
        work += 60 + (_flip(core, s, opening) if opening >= 0 else 0) + (_flip(core, s, closing) if closing >= 0 else 0)
        for place in range(s.short.size[0]):
            short = wide(s.short.items[place])
            _book(core, s, short, 1.0)
            s.weight[short], work = s.weight[short] + 1, work + 10
    return work // 2 + 1
