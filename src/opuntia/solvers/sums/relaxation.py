"""The linear relaxation of a core, by the primal-dual iteration. It gives the multipliers of the Lagrangian bound.

Without capacities, who goes where follows from a client's multiplier, so only sites and clients have variables.
With them, each entry has its flow, and a multiplier for "no more than the site is open".
A test has no costs. It asks by how much the limits must stretch, which keeps the multipliers to one scale.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import jitable, kernel, unsigned
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.primal_dual import Variables, iterate, move, variables
from opuntia.solvers.sums.core import Core, carried
from opuntia.solvers.sums.problem import KINDS


class Point(NamedTuple):
    """Where an iteration stands, in terms that carry over to another core."""

    clients: Places
    multiplier: Values
    sites: Places = places(0)
    openness: Values = np.zeros(0)
    charge: Values = np.zeros(0)  # for each person, at a full site
    by_limit: Values = np.zeros(KINDS)
    stretch: float = 0.0
    balance: float = 1.0  # of the dual steps against the primal ones
    pairs: Indices = np.zeros(0, np.int64)
    flow: Values = np.zeros(0)

    def multiplier_of(self, clients: Places) -> Values:
        return carried(self.clients, self.multiplier, clients)

    def openness_of(self, sites: Places) -> Values:
        return carried(self.sites, self.openness, sites)


class _Model(NamedTuple):
    """Primal: sites, the stretch, entries. Dual: rows, limits, sites, entries."""

    core: Core
    cap: Values  # on the rows' multipliers
    give: Values  # of each limit, for a unit of stretch
    stretch_cost: float
    worth: Values
    reflected: Values  # of the sites
    excess: Values  # of each limit, and then of each site's room


class Relaxation:
    def __init__(self, core: Core, point: Point, is_test: bool) -> None:
        self.core, self._balance, self._is_test = core, point.balance, is_test
        n, m, limits = len(core.sites), len(core.clients), core.limits
        self._centers = max(min(limits.centers + core.has_capacities * int(core.fixed.sum()), m), 1)
        multiplier = np.minimum(point.multiplier_of(core.clients), core.penalty)
        primal = [np.maximum(point.openness_of(core.sites), core.fixed), np.array([point.stretch])]
        duals = [multiplier, np.where(core.most < np.inf, point.by_limit, 0.0)]
        if core.has_capacities:
            self._row, charge = core.row, carried(point.sites[: len(point.charge)], point.charge, core.sites)
            self._pairs = core.clients[self._row].astype(np.int64) << 32 | core.sites[core.member]
            gain = multiplier[self._row] - core.cost - core.people[self._row] * charge[core.member]
            primal.append(carried(point.pairs, point.flow, self._pairs))
            duals += [charge, gain.clip(min=0)]
        self._primal, self._dual = (variables(v, np.zeros(len(v))) for v in map(np.concatenate, (primal, duals)))
        self.openness, self.multiplier = self._primal.value[:n], self._dual.value[:m]
        self.by_limit = self._dual.value[m : m + KINDS]
        give = np.where(core.most < np.inf, limits.left, 0.0) * is_test
        cost = float(self._centers * (is_test and give.any()))
        self._model = _Model(core, core.penalty.copy(), give, cost, np.zeros(n), np.zeros(n), np.zeros(KINDS + n))
        # A row's multiplier may move by about its own size. One at 0 needs something to start from.
        last = core.dearest
        self._size = np.where(core.penalty < np.inf, core.penalty, last if last.any() else 1.0)
        self._size = np.maximum(self._size, np.where(core.penalty < np.inf, 0, 0.01 * self._size.mean() if m else 0))
        self._size /= self._size.sum() or 1.0

    @property
    def point(self) -> Point:
        core, n, m = self.core, len(self.openness), len(self.multiplier)
        point = Point(core.clients, self.multiplier, core.sites, self.openness, by_limit=self.by_limit)
        point = point._replace(stretch=float(self._primal.value[n]), balance=self._balance)
        if not core.has_capacities:
            return point
        used = np.flatnonzero(flow := self._primal.value[n + 1 :])
        used = used[np.argsort(self._pairs[used])]
        return point._replace(charge=self._dual.value[m + KINDS :][:n], pairs=self._pairs[used], flow=flow[used])

    def run(self, period: int, watch: Watch) -> None:
        """One restart, and as many of `period` steps as a look at the clock can wait for."""
        watch.check()
        primal, duals, work = self._primal, self._dual, self._choose_steps()
        period = max(min(period, 8 * SLICE // work), 2)
        (_with_flows if self.core.has_capacities else _by_lists)(self._model, primal, duals, period)
        watch.spend(looks=period * work, calls=15)
        # As in PDLP, the two sides should move equally far.
        moved = [float(((x.value - x.anchor) ** 2 / np.maximum(x.step, 1e-300)).sum()) for x in (primal, duals)]
        if min(moved) > 1e-24 * max(moved) > 0:
            self._balance = min(max(self._balance * min(max((moved[1] / moved[0]) ** 0.25, 0.5), 2), 0.01), 100)

    def _choose_steps(self) -> int:
        """Returns the work of a step."""
        core, model, n, m = self.core, self._model, len(self.openness), len(self.multiplier)
        total = float(self._centers if self._is_test else self.multiplier.sum()) or 1.0
        scale = np.maximum(self.multiplier, 0.5 * total * self._size) + 1e-300
        np.minimum(core.penalty, 2 * self.multiplier + total / self._centers, out=model.cap)
        by_row, by_site = np.zeros(m), np.zeros(n)
        looked = _sum_active(core, self.multiplier, scale, by_row, by_site)
        uses = core.limits.uses * (~core.fixed[:, None] & (core.most < np.inf))
        typical = uses.sum(axis=0) / np.maximum((uses > 0).sum(axis=0), 1)
        of_limit = np.divide(0.3 * total / self._centers, typical, out=np.zeros(KINDS), where=typical > 0)
        columns = [by_site + (uses * of_limit).sum(axis=1), np.array([model.give @ of_limit])]
        rows = [
            scale / np.maximum(by_row, 1 / core.demand),
            of_limit / np.maximum(uses.sum(axis=0) + model.give, 1e-300),
        ]
        if core.has_capacities:
            people, each, of_person = core.people[self._row], scale[self._row], 0.5 * total / core.people.sum()
            columns[0] += 0.5 * np.bincount(core.member, each, n) + core.room * of_person - by_site
            columns.append(1.5 * each + people * of_person)
            rows[0] = scale / np.maximum(core.sizes, 1)
            rows += [of_person / (np.bincount(core.member, people, n) + core.room + 1e-300), 0.25 * each]
            looked = 3 * len(each)
        sums = np.concatenate(columns) * self._balance
        self._primal.step[:] = np.divide(1, sums, out=np.zeros(len(sums)), where=sums > 1e-290)
        self._dual.step[:] = np.concatenate(rows) * self._balance
        return 2 * looked + 20 * m + 8 * n + 1


@kernel
def _sum_active(core: Core, multiplier: Values, scale: Values, by_row: Values, by_site: Values) -> int:
    """The sums of the entries that a row's multiplier reaches, or nearly."""
    looked = 0
    for i in range(len(multiplier)):
        for e in range(core.start[i], core.start[i + 1]):
            if core.cost[e] > multiplier[i] + 0.05 * scale[i]:
                break
            part = (core.part[e] if len(core.part) else 1.0) / core.demand[i]
            by_row[i] += part
            by_site[core.member[e]] += scale[i] * part
            looked += 1
    return looked


@jitable
def _open_sites(model: _Model, primal: Variables, duals: Variables, trust: float) -> None:
    core, n, m = model.core, len(model.worth), len(model.cap)
    slope = model.stretch_cost
    for limit in range(KINDS):
        slope -= duals.value[m + limit] * model.give[limit]
    stretch = move(primal, n, max(primal.value[n] - primal.step[n] * slope, -1.0), trust)
    for limit in range(KINDS):
        model.excess[limit] = -core.most[limit] - stretch * model.give[limit]
    for j in range(n):
        slope = -model.worth[j]
        for limit in range(KINDS):
            slope += duals.value[m + limit] * core.uses[KINDS * j + limit]
        proximal = 1.0 if core.fixed[j] else min(max(primal.value[j] - primal.step[j] * slope, 0.0), 1.0)
        model.reflected[j], model.worth[j] = move(primal, j, proximal, trust), 0.0
        for limit in range(KINDS):
            model.excess[limit] += model.reflected[j] * core.uses[KINDS * j + limit]


@jitable
def _raise(duals: Variables, i: int, excess: float, trust: float) -> None:
    move(duals, i, max(duals.value[i] + duals.step[i] * excess, 0.0) if excess > -math.inf else 0.0, trust)


@jitable
def _collect(model: _Model, i: int, multiplier: float) -> None:
    core, part = model.core, 1.0 / model.core.demand[i]
    for e in range(unsigned(core.start[i]), unsigned(core.start[i + 1])):
        if core.cost[e] >= multiplier:
            break
        model.worth[unsigned(core.member[e])] += (multiplier - core.cost[e]) * (
            core.part[e] if len(core.part) else part
        )


@jitable
def _walk_lists(model: _Model, primal: Variables, duals: Variables, trust: float) -> None:
    """A multiplier rises along its list until the sites that it has passed are open enough."""
    core, m = model.core, len(model.cap)
    for limit in range(KINDS):
        _raise(duals, m + limit, model.excess[limit], trust)
    for i in range(m):
        level, proximal, step = 0.0, duals.value[i] + duals.step[i], duals.step[i] / core.demand[i]
        for e in range(unsigned(core.start[i]), unsigned(core.start[i + 1])):
            if core.cost[e] > level:
                if proximal <= core.cost[e]:
                    break
                level = core.cost[e]
            proximal -= step * model.reflected[unsigned(core.member[e])] * (core.part[e] if len(core.part) else 1.0)
        move(duals, i, min(max(proximal, level), model.cap[i]), trust)
        _collect(model, i, duals.value[i])


@kernel
def _by_lists(model: _Model, primal: Variables, duals: Variables, period: int) -> None:
    for j in range(len(model.worth)):
        model.worth[j] = 0.0
    for i in range(len(model.cap)):
        _collect(model, i, duals.value[i])
    iterate(_open_sites, _walk_lists, model, primal, duals, period)


@jitable
def _send_flows(model: _Model, primal: Variables, duals: Variables, trust: float) -> None:
    """The flows' primal step and all dual steps, in one pass over the entries."""
    core, n, m = model.core, len(model.worth), len(model.cap)
    charges, flows, links = unsigned(m + KINDS), unsigned(n + 1), unsigned(m + KINDS + n)
    for i in range(m):
        unmet, multiplier, people = 1.0, duals.value[i], core.people[i]
        for e in range(unsigned(core.start[i]), unsigned(core.start[i + 1])):
            j, x, link = unsigned(core.member[e]), flows + e, links + e
            slope = core.cost[e] - multiplier + duals.value[link] + people * duals.value[charges + j]
            flow = move(primal, x, max(primal.value[x] - primal.step[x] * slope, 0.0), trust)
            move(duals, link, max(duals.value[link] + duals.step[link] * (flow - model.reflected[j]), 0.0), trust)
            model.worth[j] += duals.value[link]
            model.excess[unsigned(KINDS) + j] += people * flow
            unmet -= flow
        move(duals, i, min(max(multiplier + duals.step[i] * unmet, 0.0), model.cap[i]), trust)
    for limit in range(KINDS):
        _raise(duals, m + limit, model.excess[limit], trust)
    for j in range(n):
        _raise(duals, m + KINDS + j, model.excess[KINDS + j] - core.room[j] * model.reflected[j], trust)
        model.worth[j] += core.room[j] * duals.value[m + KINDS + j]
        model.excess[KINDS + j] = 0.0


@kernel
def _with_flows(model: _Model, primal: Variables, duals: Variables, period: int) -> None:
    core, n, m = model.core, len(model.worth), len(model.cap)
    for j in range(n):
        model.worth[j] = core.room[j] * duals.value[m + KINDS + j]
    for e in range(len(core.member)):
        model.worth[core.member[e]] += duals.value[m + KINDS + n + e]
    iterate(_open_sites, _send_flows, model, primal, duals, period)
