"""The sites whose trips are held, and the cores and plans that are made of them."""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.assignment import assigned
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.problem import Plan, Problem
from opuntia.solvers.together import together
from opuntia.solvers.trips.nearby import Trips
from opuntia.solvers.trips.table import Table, stacked


class Pool:
    """The trips from the `sites` that were last asked for, kept while they reach far enough."""

    def __init__(self, trips: Trips) -> None:
        self._trips, self.reach, self.sites = trips, np.full(len(trips.clients), -1.0), places(0)
        self._sites, self._table = places(0), stacked([])

    def reach_to(self, reach: Values) -> None:
        """If that is further for anyone, the sites must be held again."""
        if (reach > self.reach).any():
            self._sites, self._table = places(0), stacked([])
        self.reach, self._table = reach, self._table.where(self._table.trip <= reach[self._table.member])

    def nearest(self, problem: Problem, sites: Places, watch: Watch) -> Plan:
        """The plan of sites that it holds, capacities aside. A trip beyond its reach counts as none."""
        table = self._table.take(np.searchsorted(self._sites, sites)).transposed(m := len(self.reach), True)
        watch.spend(reads=8 * len(table.trip), calls=10)
        at = np.where(table.sizes >= problem.demand, table.start[:-1] + problem.demand - 1, -1)
        site, trip = np.append(sites[table.member], np.int32(-1))[at], np.append(table.trip, np.inf)[at]
        return Plan(sites, np.arange(m, dtype=np.int32), site, np.ones(m), trip)

    def hold(self, sites: Places, watch: Watch) -> None:
        """They are in order."""
        self.sites = sites
        if np.array_equal(sites, self._sites):
            return
        one, other = np.array_split(np.setdiff1d(sites, self._sites).astype(np.int32), 2)
        found = together(
            lambda own: self._trips.table(one, self.reach, own) if len(one) else stacked([]),
            lambda own: self._trips.table(other, self.reach, own) if len(other) else stacked([]),
            watch,
        )
        known = np.concatenate([self._sites, one, other])
        order = np.argsort(known)
        self._sites, self._table = sites, stacked([self._table, *found]).take(order[np.isin(known[order], sites)])
        watch.spend(reads=2 * len(self._table.trip), calls=20)

    def core(self, problem: Problem, sites: Places, watch: Watch, reach: Values | None = None) -> Core:
        """Of sites that it holds. A list that is cut short ends in the cost of the cut, which relaxes the problem."""
        costs, limits, given = problem.costs, problem.limits, problem.capacities
        reach = np.minimum(np.minimum(self.reach, costs.reach), np.inf if reach is None else reach)
        table: Table = self._table
        if len(sites) < len(self._sites):
            table = table.take(np.searchsorted(self._sites, sites))
        is_kept = table.trip <= reach[table.member]
        if given is not None and not given.split:
            is_kept &= given.people[table.member] <= given.room[sites][table.row]
        table = (table if is_kept.all() else table.where(is_kept)).transposed(len(reach), costs.needs_order)
        row, none = table.row, np.zeros(0)
        cost = costs.of(row, table.trip) if costs.needs_order else np.zeros(len(row))
        watch.spend(reads=(8 if costs.needs_order else 4) * len(cost), calls=30)
        core = Core(
            sites=sites,
            uses=limits.uses[sites].ravel(),
            most=limits.most,
            fixed=limits.fixed[sites],
            room=none if given is None else given.room[sites],
            clients=np.arange(len(reach), dtype=np.int32),
            demand=np.full(len(reach), problem.demand, np.int32),
            penalty=costs.penalty,
            people=none if given is None else given.people,
            start=table.start,
            member=table.member,
            cost=cost,
            trip=none if given is None else table.trip,
            offset=0.0,
        )
        at_the_cut = np.where(reach < costs.reach, costs.of(slice(None), np.maximum(reach, 0)), np.inf)
        return core.capped(np.minimum(at_the_cut, costs.penalty)).opened(core.fixed)

    def plan(
        self, problem: Problem, sites: Places, steps: int, random: np.random.Generator, watch: Watch, spare: float = 0.0
    ) -> Plan:
        """Of sites that it holds. Where its lists leave someone out, longer ones are measured."""
        if problem.capacities is None:
            plan = self.nearest(problem, sites, watch)
            return plan if (plan.site >= 0).all() else problem.nearest(sites, watch)
        costs, split, pool = problem.costs, problem.capacities.split, self
        for factor in (2.0, 4.0, math.inf, 0.0):
            core = pool.core(problem, sites, watch)._replace(penalty=costs.penalty, fixed=np.ones(len(sites), np.bool_))
            plan = assigned(core, split, len(costs.penalty), steps, random, watch, spare=spare)
            if not factor or problem.value(plan) < math.inf or (pool.reach >= costs.reach).all():
                break
            pool, reach = Pool(problem.trips), np.maximum(pool.reach, pool.reach.mean()).clip(min=1e-300)
            pool.reach_to(np.minimum(costs.reach, factor * reach))
            pool.hold(sites, watch)
        return plan
