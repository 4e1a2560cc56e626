"""Good plans: a first one by sampling, and better ones by annealing on the sites that are held."""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.arrays import Places, Values, distinct, places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.assignment import assigned
from opuntia.solvers.sums.core import Core, Pool
from opuntia.solvers.sums.interchange import Interchange
from opuntia.solvers.sums.problem import PRICE, Marks, Plan, Problem
from opuntia.solvers.sums.relaxation import Point
from opuntia.solvers.sums.relocation import Relocation
from opuntia.solvers.sums.standing import Standing

_STAGES = 10  # of cooling


def sampled(problem: Problem, weight: Values, count: int, random: np.random.Generator, watch: Watch) -> Places:
    """About so many free sites, by the seeding of k-means++ in batches. The first few are spread too."""
    trips, free, chosen = problem.trips, np.flatnonzero(problem.limits.free).astype(np.int32), places(0)
    if not len(free):
        return free
    home, fixed = trips.nearest(free, watch).seed, np.flatnonzero(problem.limits.fixed).astype(np.int32)
    home = np.where(home >= 0, free[home], -1)
    while len(chosen) < count and (len(chosen) < count // 5 or not watch.expired):
        trip, near = trips.nearest(np.append(fixed, chosen), watch)
        waiting = np.flatnonzero((home >= 0) & ~np.isin(home, chosen))
        if not len(waiting):
            return np.append(chosen, random.permutation(np.setdiff1d(free, chosen))[: count - len(chosen)])
        luck = random.exponential(size=len(waiting))
        order = waiting[np.lexsort((luck, -weight[waiting] * np.minimum(trip[waiting], 1e150) ** 2 / luck))]
        batch = home[order[: 1 + len(chosen) // 2 + (near.min() >= 0) * count // 40]]
        chosen = np.append(chosen, batch[np.sort(np.unique(batch, return_index=True)[1])]).astype(np.int32)
    return chosen


def plan_of(problem: Problem, sites: Places, pool: Pool, steps: int, random: np.random.Generator, watch: Watch) -> Plan:
    """The `pool` holds them. With capacities, lists that leave someone out are lengthened."""
    if problem.capacities is None:
        return problem.nearest(sites, watch)
    costs, split = problem.costs, problem.capacities.split
    for factor in (2.0, 4.0, math.inf, 0.0):
        core = pool.core(problem, sites, watch)
        core = core._replace(penalty=costs.penalty, fixed=np.ones(len(sites), np.bool_))
        plan = assigned(core, split, len(costs.penalty), steps, random, watch)
        if not factor or problem.value(plan) < math.inf or (pool.reach >= costs.reach).all():
            break
        pool, reach = Pool(problem.trips), np.maximum(pool.reach, pool.reach.mean()) + 1e-300
        pool.clear(np.minimum(costs.reach, factor * reach))
        pool.hold(sites, watch)
    return plan


class Finder:
    """It goes on from where it stood, with the fines that it has learnt."""

    def __init__(self, pool: Pool, sites: Places, clients: int, seed: int) -> None:
        self.sites, self.fine, self.is_active = sites, np.zeros(clients), np.zeros(clients, np.bool_)
        self._pool, self._random, self._turn = pool, np.random.default_rng(seed), 0
        self._stride = 0.5  # how far towards the bound a threshold is sought
        self._tried: dict[bytes, int] = {}

    def target(self, standing: Standing, value: float) -> float:
        if standing.is_sum or value == math.inf:
            return standing.below(value, 0.0)
        return max(min(standing.below(value, 0.0), value - self._stride * (value - standing.bound)), standing.bound)

    def search(
        self, standing: Standing, trial: float, sites: Places, point: Point, steps: int, found: list[Plan], watch: Watch
    ) -> None:
        """Among these `sites`. Until there is a plan, it seeks one that measures at most `trial`."""
        until, value, best = watch.steps + steps, standing.value, standing.plan
        while watch.steps < until and value > standing.bound:
            target = trial if value == math.inf else self.target(standing, value)
            problem, self._turn = standing.at(target), self._turn + 1
            core = self._pool.core(problem, sites, watch)
            is_open, left = self._start(core, problem, point, best), max(until - watch.steps, steps // 4)
            if problem.is_test and not core.has_capacities:
                cost, is_open = self._cover(core, is_open, left, watch)
            else:
                enough = max(standing.bound, 0.0) if standing.is_sum else problem.ceiling
                cost, is_open = self._anneal(core, problem, is_open, point, left, enough, watch)
            if cost <= problem.ceiling and cost < math.inf:
                effort = self._tried[is_open.tobytes()] = min(
                    2 * self._tried.get(is_open.tobytes(), steps // 4), 4 * steps
                )
                found.append(plan := plan_of(problem, core.sites[is_open], self._pool, effort, self._random, watch))
                if (measured := standing.measure(plan)) < value:
                    value, best, self._stride = measured, plan, min(1.5 * self._stride + 0.002, 0.5)
                    continue
            self._stride *= 0.4

    def _start(self, core: Core, problem: Problem, point: Point, best: Plan | None) -> Marks:
        """In turn from the relaxation's sites, and from the best plan or the last."""
        openness, own = point.openness_of(core.sites), self.sites
        if not problem.is_test and best is not None:
            own = best.sites
        is_fresh = not problem.is_test and self._turn % 2 == 0 and openness.any()
        rank = openness * self._random.uniform(0.7, 1, len(openness)) + (0 if is_fresh else 2 * core.marks(own))
        return core.marks(core.sites[core.limits.filled(np.argsort(-rank, kind="stable"))])

    def _cover(self, core: Core, is_open: Marks, steps: int, watch: Watch) -> tuple[float, Marks]:
        """By row generation: few clients decide a cover."""
        until, is_bare = watch.steps + steps, (core.penalty > 0) & (core.sizes < core.demand)
        while len(short := core.short_rows(is_open.astype(float))) and watch.steps < until:
            watch.spend(looks=4 * len(core.cost), calls=30)
            if is_bare.any():
                self.is_active |= is_bare
                self.fine[is_bare] += self.fine.max() + 1
                break
            self.is_active[core.hardest(short[~self.is_active[short]], self._random)] = True
            rows = self.is_active & (core.penalty > 0)
            fine = 1 + self.fine[rows] * min(1.0, 50 / (self.fine[rows].mean() + 1))
            search = Interchange(core.rows(rows), is_open, fine, self._random, watch)
            search.run(until - watch.steps, 0.0, 0.0, 1.0, True, 0.0)
            self.fine[rows], is_open = fine - 1, search.is_open
        self.sites = core.sites[is_open]
        return math.inf if len(short) else 0.0, is_open

    def _anneal(
        self, core: Core, problem: Problem, is_open: Marks, point: Point, steps: int, enough: float, watch: Watch
    ) -> tuple[float, Marks]:
        is_test, multiplier, centers = problem.is_test, point.multiplier, max(int(is_open.sum()), 1)
        uses = core.limits.uses[is_open & ~core.fixed]
        worth = max(float((uses @ point.by_limit).mean()) if len(uses) else 0.0, 0.05 * multiplier.sum() / centers)
        if is_test:
            worth, fine = 1.0, core.people / core.people.mean() + self.fine * min(1.0, 5 / (self.fine.max() + 1))
            worth = float(len(fine)) / centers
        else:
            dearest = np.append(core.cost, 0.0)[np.where(core.sizes > 0, core.start[1:] - 1, -1)]
            fine = np.maximum(dearest, multiplier) * (1.1 + 2 * core.has_capacities) + 0.01 * worth + 1e-300
        core = core.rows(rows := core.penalty > 0) if not core.has_capacities else core
        fine = fine if core.has_capacities else fine[rows]
        search = (Relocation if core.has_capacities else Interchange)(core, is_open, fine, self._random, watch)
        warmest = worth * 10 ** self._random.uniform(-2.5, -1.0) * (0.3 if core.has_capacities else 1)
        surcharge = float(point.by_limit[PRICE]) * self._random.uniform(0.5, 1) * (worth if is_test else 1)
        for stage in range(_STAGES):
            temperature = warmest * 0.7**stage * (stage < _STAGES - 1)
            search.run(steps // _STAGES + 1, temperature, surcharge, 0.1 if is_test else 0.005 * worth, is_test, enough)
        self.sites = core.sites[search.is_open]
        if is_test:
            self.fine = (fine - core.people / core.people.mean()).clip(min=0)
        return search.best


def within_limits(problem: Problem, order: Places) -> Places:
    """The fixed sites, and as many of these as fit."""
    return distinct(problem.limits.filled(order[np.sort(np.unique(order, return_index=True)[1])]))
