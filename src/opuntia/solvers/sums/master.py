"""The restricted master problem of column generation: the relaxation on a few sites, from where it last stood."""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.lagrangian import core_dual
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.problem import Plan, Problem
from opuntia.solvers.sums.relaxation import Point, Relaxation

_MOST_PERIODS = 40
_STILL = 0.003  # of the way to the ceiling: two periods that go no further end a round


class Master:
    """`bound` holds for its sites alone. It `is_feasible` once that seems to stay below the ceiling."""

    def __init__(self, problem: Problem, first: Plan) -> None:
        costs, given, m = problem.costs, problem.capacities, len(first.trip)
        trip = np.where(first.trip < np.inf, first.trip, 0)
        multiplier = costs.slope * (trip + trip.mean()) * 0.7 + 0.5 * costs.step
        multiplier += np.where((costs.penalty < np.inf) & (costs.slope == 0), 0.5 * costs.penalty, 0)
        if problem.is_test and given is not None:
            multiplier = given.people * len(first.sites) / given.people.sum()
        self.point = self._first = Point(np.arange(m, dtype=np.int32), np.minimum(multiplier, costs.penalty))
        self.bound, self.is_feasible = -math.inf, False
        self._is_active, self._random = np.zeros(m, np.bool_), np.random.default_rng(2)

    def restart(self) -> None:
        """The multipliers of a test that failed by far are no guide to the next."""
        if self.point.stretch > 1:
            self.point = self._first

    def step(self, problem: Problem, share: float) -> float:
        """About the work of one step, where a client has a `share` of sites for each center."""
        if problem.capacities is not None:
            return min(len(self._is_active), 4000) * (20 + 18 * share) + 3000
        rows = self._is_active.sum() + 50 if problem.is_test else len(self._is_active)
        return float(rows * (20 + 3 * problem.demand * share) + 3000)

    def run(self, problem: Problem, pool: Pool, sites: Places, period: int, steps: int, watch: Watch) -> Core:
        until, reach, point = watch.steps + steps, None, self.point
        is_whole = len(sites) >= (problem.limits.free | problem.limits.fixed).sum()
        if problem.capacities is not None and problem.costs.slope.any() and not is_whole:
            reach = 1.4 * problem.costs.radius(point.multiplier)  # each entry has variables, however far it is
            reach = np.maximum(reach, np.median(reach))
        core = pool.core(problem, sites, watch, reach)
        if (crowds := pool.crowds(problem, watch)) is None:
            point = self._iterate(core, point, problem, is_whole, period, until, watch)
            self.point = point._replace(clients=core.clients, multiplier=point.multiplier_of(core.clients))
        else:
            merged = core.merged(crowds, False)
            point = point._replace(clients=merged.clients, multiplier=np.bincount(crowds, point.multiplier))
            point = self._iterate(merged, point, problem, is_whole, period, until, watch)
            self.point = point._replace(
                clients=core.clients, multiplier=(point.multiplier / merged.people)[crowds] * core.people
            )
        return core

    def _iterate(
        self, core: Core, point: Point, problem: Problem, is_whole: bool, period: int, until: int, watch: Watch
    ) -> Point:
        """A test without capacities has only the rows that were found wanting (row generation)."""
        is_lazy, relaxation, bounds = problem.is_test and not core.has_capacities, None, [-math.inf] * 2
        # The multipliers of rows with too few sites would rise without end. Pricing needs only to notice them.
        is_bare = (core.sizes < core.demand) & (core.penalty > 0) & (is_lazy and not is_whole)
        while len(bounds) < 4 or (watch.steps < until and len(bounds) < _MOST_PERIODS):
            if is_lazy:
                short = core.short_rows(point.openness_of(core.sites) * 1.02)
                watch.spend(looks=4 * len(core.cost), calls=20)
                if len(short := short[~self._is_active[short] & ~is_bare[short]]):
                    self._is_active[core.hardest(short, self._random)], relaxation = True, None
            if relaxation is None:
                rows = core.rows(self._is_active & ~is_bare) if is_lazy else core
                relaxation = Relaxation(rows, point, problem.is_test)
            relaxation.run(period, watch)
            point = relaxation.point
            bounds.append(core_dual(relaxation.core, point.multiplier, point.by_limit, watch).bound)
            way = problem.ceiling - bounds[-1]
            if (way < 0 and is_whole) or abs(bounds[-1] - bounds[-3]) < _STILL * abs(way) < math.inf:
                break
        self.bound, likeliest = bounds[-1], max(bounds[-2:]) + 10 * abs(bounds[-1] - bounds[-2])
        self.is_feasible = likeliest < problem.ceiling and not is_bare.any()
        multiplier = point.multiplier_of(core.clients)
        multiplier[core.hardest(np.flatnonzero(is_bare), self._random)] = 1.0
        return point._replace(clients=core.clients, multiplier=multiplier)
