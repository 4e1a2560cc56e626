"""Simulated annealing on swaps of sites with capacities. Each is tried by its flows, if a Lagrangian bound allows.

It is `interchange` for a core with capacities, where clients may be split.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.jit import jitable, kernel, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.sums.chance import below, seeded, tolerated
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.interchange import Bag, bag, fits, put
from opuntia.solvers.sums.problem import KINDS, PRICE, Marks
from opuntia.solvers.sums.transportation import Arcs, Flow, Transportation, cheapest, link, withdraw


class _State(NamedTuple):
    amount: Values  # the flows and charges before the swap that is being tried
    charge: Values
    used: Values
    short: Bag  # the rows with people who have no place
    gain: Values  # of the clients that a new site would draw
    people: Values
    seed: Indices


class Relocation:
    def __init__(self, core: Core, is_open: Marks, fine: Values, random: np.random.Generator, watch: Watch) -> None:
        self._core, self._watch, m = core, watch, len(core.clients)
        self._must, self.is_open, self.best = core.penalty == np.inf, is_open.copy(), (math.inf, is_open)
        self._sent = Transportation(core, is_open, np.where(self._must, fine, core.penalty), watch)
        flow, used = self._sent.flow, core.limits.uses[is_open].sum(axis=0)
        self._state = _State(
            flow.amount.copy(), flow.charge.copy(), used, bag(m), np.zeros(m), np.zeros(m), seeded(random)
        )
        self._cost = _keep(self._sent.arcs, flow, self._state)
        self._note()

    def run(self, steps: int, temperature: float, surcharge: float, rise: float, enough: float) -> None:
        core, arcs, flow, state, watch = self._core, self._sent.arcs, self._sent.flow, self._state, self._watch
        until = watch.steps + steps
        while watch.steps < until and self.best[0] > enough:
            watch.check()
            tries = 4 * (flow.opened.size.item() + 10)
            opening, closing, allowed, work = _propose(core, arcs, flow, state, temperature, surcharge, tries)
            watch.spend(looks=work, calls=5)
            if opening >= 0 or closing >= 0:
                self._sent.solve()
                watch.spend(looks=4 * int(flow.lives.sum()), calls=8)
                if _cost(arcs, flow) - self._cost > allowed:
                    _undo(arcs, flow, state, opening, closing)
                else:
                    self.is_open = flow.opened.place[:-1] >= 0
                    state.used[:], self._cost = core.limits.uses[self.is_open].sum(axis=0), _keep(arcs, flow, state)
                    self._note()

    def _note(self) -> None:
        short, cost = self._state.short, self._cost + self._core.offset
        if cost <= self.best[0] and not self._must[short.items[: short.size[0]]].any():
            self.best = cost, self.is_open


@kernel
def _cost(arcs: Arcs, flow: Flow) -> float:
    total = 0.0
    for i in range(len(flow.lives) - 1):
        for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
            total += flow.amount[flow.live[at]] * arcs.unit[flow.live[at]]
    return total


@kernel
def _keep(arcs: Arcs, flow: Flow, s: _State) -> float:
    """Returns the cost. Charges are counted from that of having no place."""
    total, base = 0.0, flow.charge[len(flow.charge) - 1]
    for j in range(len(flow.charge)):
        s.charge[j] = flow.charge[j] = flow.charge[j] - base
    for i in range(len(flow.lives)):
        for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
            e = flow.live[at]
            s.amount[e], total = flow.amount[e], total + flow.amount[e] * arcs.unit[e]
    for i in range(len(s.gain)):
        put(s.short, i, flow.amount[arcs.start[i + 1] - 1] > 0)
    return total


@kernel
def _undo(arcs: Arcs, flow: Flow, s: _State, opening: int, closing: int) -> None:
    for at in range(arcs.first[opening], arcs.first[opening + 1] if opening >= 0 else 0):
        flow.amount[arcs.arc[at]] = 0.0
    for j in (opening, closing):
        if j >= 0:
            link(arcs, flow, j, j == closing)
    for j in range(len(flow.charge)):
        flow.charge[j], flow.deficit[j] = s.charge[j], 0.0
    for i in range(len(flow.lives)):
        for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
            flow.amount[flow.live[at]] = s.amount[flow.live[at]]


@kernel
def _propose(
    core: Core, arcs: Arcs, flow: Flow, s: _State, temperature: float, surcharge: float, tries: int
) -> tuple[int, int, float, int]:
    """Make a swap that may cost no more than is allowed. Returns it, what is allowed, and the work."""
    n, work = len(core.sites), 0
    for _ in range(tries):
        j, other, work = below(s.seed, n), -1, work + 100
        if s.short.size[0] and below(s.seed, 2):
            i = s.short.items[below(s.seed, wide(s.short.size[0]))]
            j = wide(arcs.site[arcs.start[i] + below(s.seed, arcs.start[i + 1] - arcs.start[i])])
        if j == n or (flow.opened.place[j] >= 0 and not surcharge * core.uses[KINDS * j + PRICE]):
            continue
        if flow.opened.place[j] >= 0:
            j, other = -1, j
        elif not fits(core, s.used, j, other) or (surcharge > 0 and below(s.seed, 2)):
            other = wide(flow.opened.items[below(s.seed, wide(flow.opened.size[0]))])
            if below(s.seed, 2):  # one with which it shares a client
                i = arcs.row[arcs.arc[arcs.first[j] + below(s.seed, arcs.first[j + 1] - arcs.first[j])]]
                for at in range(arcs.start[i], arcs.start[i] + flow.lives[i]):
                    other = wide(arcs.site[flow.live[at]]) if flow.amount[flow.live[at]] > 0 else other
        if other == n or (other >= 0 and core.fixed[other]) or not fits(core, s.used, j, other):
            continue
        more = core.uses[KINDS * j + PRICE] if j >= 0 else 0.0
        less = core.uses[KINDS * other + PRICE] if other >= 0 else 0.0
        allowed = tolerated(s.seed, temperature) - surcharge * (more - less)
        change, looked = _least_change(core, arcs, flow, s, j, other)
        work += 25 * looked
        if change <= allowed:
            _swap(arcs, flow, j, other)
            return j, other, allowed, work
        if work > SLICE:
            break
    return -1, -1, 0.0, work


@jitable
def _least_change(core: Core, arcs: Arcs, flow: Flow, s: _State, opening: int, closing: int) -> tuple[float, int]:
    """A bound on what the swap costs, from the other sites' charges as they are. And the arcs that it looked at."""
    change, looked, drawn, low, high = 0.0, 0, 0, 0.0, 0.0
    if closing >= 0:
        change, looked = arcs.room[closing] * flow.charge[closing], arcs.first[closing + 1] - arcs.first[closing]
        for at in range(arcs.first[closing], arcs.first[closing + 1] - 1):
            e = arcs.arc[at]
            if flow.amount[e] > 0:
                more = cheapest(arcs, flow, wide(arcs.row[e]), closing) - arcs.unit[e] - flow.charge[closing]
                change += core.people[arcs.row[e]] * more
    if opening < 0:
        return change, looked
    for at in range(arcs.first[opening], arcs.first[opening + 1] - 1):
        e = arcs.arc[at]
        gain = cheapest(arcs, flow, wide(arcs.row[e]), closing) - arcs.unit[e]
        if gain > 0:
            s.gain[drawn], s.people[drawn], drawn, high = gain, core.people[arcs.row[e]], drawn + 1, max(high, gain)
    worth, charge = math.inf, 0.0
    for _ in range(12):  # bisection on the knapsack's charge
        total, load = charge * arcs.room[opening], 0.0
        for at in range(drawn):
            total += s.people[at] * max(s.gain[at] - charge, 0.0)
            load += s.people[at] if s.gain[at] > charge else 0.0
        worth, (low, high) = min(worth, total), (charge, high) if load > arcs.room[opening] else (low, charge)
        if low == high:
            break
        charge = (low + high) / 2
    return change - worth, looked + arcs.first[opening + 1] - arcs.first[opening]


@jitable
def _swap(arcs: Arcs, flow: Flow, opening: int, closing: int) -> None:
    """The new site's charge is so high that nobody would rather be there."""
    vacancy = len(flow.lives) - 1
    if opening >= 0:
        charge = -math.inf
        for at in range(arcs.first[opening], arcs.first[opening + 1]):
            e = arcs.arc[at]
            charge = max(charge, cheapest(arcs, flow, wide(arcs.row[e]), wide(-1)) - arcs.unit[e])
        link(arcs, flow, opening, opening >= 0)
        flow.charge[opening], flow.deficit[opening] = charge, arcs.room[opening]
        flow.excess[vacancy] += arcs.room[opening]
    if closing >= 0:
        for at in range(arcs.first[closing], arcs.first[closing + 1]):
            e = arcs.arc[at]
            if flow.amount[e] > 0:
                withdraw(arcs, flow, e, flow.amount[e])
        link(arcs, flow, closing, closing < 0)
        flow.excess[vacancy] -= arcs.room[closing]
    for at in range(arcs.start[vacancy], arcs.start[vacancy] + flow.lives[vacancy]):
        if flow.excess[vacancy] < 0:
            withdraw(arcs, flow, flow.live[at], min(flow.amount[flow.live[at]], -flow.excess[vacancy]))
