"""The restricted master problem of column generation: the relaxation on a few sites, from where it last stood."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.lagrangian import core_dual
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.problem import Plan, Problem
from opuntia.solvers.sums.relaxation import Point, Relaxation
from opuntia.solvers.sums.rows import Rows

_MOST_PERIODS = 40
_STILL = 0.003  # of the way to the ceiling: two periods that go no further end a round
_BALANCE = 2.5  # after new rows. Left to adapt, it takes their moves for a sign to favour the dual ever more
_IDLE = 12  # periods for which a row stays with no multiplier


class _Period(NamedTuple):
    bound: float
    has_grown: bool = False  # by rows
    has_bare: bool = False


class Master:
    """`bound` holds for its sites alone. It `is_feasible` once that seems to stay below the ceiling."""

    def __init__(self, problem: Problem, first: Plan) -> None:
        costs, m = problem.costs, len(first.trip)
        trip = np.where(first.trip < np.inf, first.trip, 0)
        multiplier = costs.slope * (trip + trip.mean()) * 0.7 + 0.5 * costs.step
        multiplier += np.where((costs.penalty < np.inf) & (costs.slope == 0), 0.5 * costs.penalty, 0)
        self.point = self._first = Point(np.arange(m, dtype=np.int32), np.minimum(multiplier, costs.penalty))
        self.bound, self.is_feasible, self._rows = -math.inf, False, Rows(m, np.random.default_rng(2))

    def restart(self) -> None:
        """The multipliers of a test that failed by far are no guide to the next."""
        if self.point.stretch > 1:
            self.point, self._rows.weight = self._first, 0 * self._rows.weight

    def step(self, problem: Problem, share: float) -> float:
        """About the work of one step, where a client has a `share` of sites for each center."""
        if problem.capacities is not None and not problem.is_test:
            return min(len(self.point.clients), 4000) * (20 + 18 * share) + 3000
        rows = len(self._rows.weight) + 50 if problem.is_test else len(self.point.clients)
        return float(rows * (20 + 3 * problem.demand * share) + 3000)

    def run(self, problem: Problem, pool: Pool, sites: Places, period: int, steps: int, watch: Watch) -> Core:
        until, reach, bounds = watch.steps + steps, None, [-math.inf] * 2
        is_whole = len(sites) >= (problem.limits.free | problem.limits.fixed).sum()
        if problem.capacities is not None and problem.costs.slope.any() and not is_whole:
            reach = 1.4 * problem.costs.radius(self.point.multiplier)  # each entry has variables, however far it is
            reach = np.maximum(reach, np.median(reach))
        core = pool.core(problem, sites, watch, reach)
        periods = self._on_rows(core, is_whole, period, watch) if problem.is_test else self._on_all(core, period, watch)
        while len(bounds) < 4 or (watch.steps < until and len(bounds) < _MOST_PERIODS):
            bound, has_grown, has_bare = next(periods)
            bounds.append(bound)
            way = problem.ceiling - bound
            if (way < 0 and is_whole) or (abs(bound - bounds[-3]) < _STILL * abs(way) < math.inf and not has_grown):
                break
        self.bound, likeliest = bounds[-1], max(bounds[-2:]) + 10 * abs(bounds[-1] - bounds[-2])
        self.is_feasible = likeliest < problem.ceiling and not has_bare
        return core

    def _on_all(self, core: Core, period: int, watch: Watch) -> Iterator[_Period]:
        relaxation = Relaxation(core, self.point, False)
        while True:
            relaxation.run(period, watch)
            self.point = point = relaxation.point
            yield _Period(core_dual(core, point.multiplier, point.by_limit, watch).bound)

    def _on_rows(self, core: Core, is_whole: bool, period: int, watch: Watch) -> Iterator[_Period]:
        rows, point, relaxation, seeking = self._rows, self.point, None, 0
        rows.pose(core, watch)
        for turn in itertools.count():
            began, openness = watch.steps, np.maximum(point.openness_of(core.sites), core.fixed)
            rows.turn += 1
            rows.used[rows.weight > 1e-6] = rows.turn
            has_grown = rows.add_short(1.02 * openness, watch)
            has_grown |= turn % 2 == 1 and rows.add_crowded(1.001 * openness, watch)
            if has_grown or relaxation is None:
                rows.keep(rows.used > rows.turn - _IDLE)
                # The multipliers of rows with too few sites would rise without end. Pricing needs only to notice them.
                is_bare, covering = rows.is_bare & (not is_whole), rows.covering
                point = point._replace(clients=covering.clients, multiplier=rows.weight, balance=_BALANCE)
                relaxation = Relaxation(covering.rows(~is_bare), point, True)
            until, seeking = watch.steps + max(seeking, watch.steps - began), watch.steps - began
            for _ in range(4):  # iterating gets no less than seeking rows
                relaxation.run(max(period, 100), watch)
                if watch.steps > until:
                    break
            point = relaxation.point
            rows.weight[~is_bare], rows.weight[is_bare] = point.multiplier, 0.0
            self.point = point._replace(clients=core.clients, multiplier=(rows.weight + is_bare) @ rows.sets)
            bound = core_dual(relaxation.core, point.multiplier, point.by_limit, watch).bound
            yield _Period(bound, has_grown, bool(is_bare.any()))
