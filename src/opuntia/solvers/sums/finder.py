"""Good plans: by local search on the sites that are held."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csc_array

from opuntia.base.arrays import Places, Values, places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.interchange import Interchange
from opuntia.solvers.sums.pool import CROWDED, Pool
from opuntia.solvers.sums.problem import PRICE, Marks, Plan, Problem
from opuntia.solvers.sums.relaxation import Point
from opuntia.solvers.sums.relocation import Relocation
from opuntia.solvers.sums.standing import Standing
from opuntia.solvers.sums.transportation import Transportation

_STAGES = 10  # of cooling


class Finder:
    """It goes on from where it stood, with the fines that it has learnt."""

    def __init__(self, pool: Pool, sites: Places) -> None:
        clients = len(pool.reach)
        self.sites, self._fine, self._is_active = sites, np.zeros(clients), np.zeros(clients, np.bool_)
        self._pool, self._random, self._turn = pool, np.random.default_rng(1), 0
        self._stride = 0.5  # how far towards the bound a threshold is sought
        self.covering, self._crowding = places(0), np.zeros(clients)  # with capacities: a cover alone, and the fines
        self._tried: dict[bytes, int] = {}

    def _target(self, standing: Standing, value: float, most: float) -> float:
        """What to seek, where the best plan measures `value`."""
        target = min(standing.below(value, 0.0), most)
        if standing.is_sum or value == math.inf:
            return target
        return max(min(target, value - self._stride * (value - standing.bound)), min(standing.bound, target))

    def search(
        self, standing: Standing, most: float, point: Point, steps: int, found: list[Plan], watch: Watch
    ) -> None:
        """The pool holds the trips of plans that measure up to `most`."""
        until, value, best = watch.steps + steps, standing.value, standing.plan
        while watch.steps < until and value > standing.bound:
            target = self._target(standing, value, most)
            problem, self._turn = standing.at(target), self._turn + 1
            core = self._pool.core(problem, self._pool.sites, watch)
            is_open, left = self._start(core, problem, point, best), max(until - watch.steps, steps // 4)
            if problem.is_test and not core.has_capacities:
                cost, is_open = self._cover(core, is_open, left, watch)
            else:
                is_anew = problem.is_test and (self._turn % 2 or len(core.clients) > CROWDED)
                is_open = self._fewest_cover(core, is_open, left, watch) if is_anew else is_open
                if (crowds := self._pool.crowds(problem, watch)) is not None:
                    core = core.merged(crowds, True)
                is_open = _with_room(core, is_open, self._random, watch) if is_anew else is_open
                if standing.is_sum and not core.has_capacities and len(core.cost) < 100_000:  # quick descents first
                    left = min(left, int(12 * len(core.cost) * 1.15 ** min(self._turn, 99)) + 1000)
                enough = max(standing.bound, 0.0) if standing.is_sum else problem.ceiling
                cost, is_open = self._anneal(core, problem, is_open, point, left, enough, watch)
            if cost <= problem.ceiling and cost < math.inf:
                effort = self._tried[is_open.tobytes()] = min(
                    2 * self._tried.get(is_open.tobytes(), steps // 4), 4 * steps
                )
                found.append(plan := self._pool.plan(problem, core.sites[is_open], effort, self._random, watch))
                if (measured := standing.measure(plan)) < value:
                    value, best, self._stride = measured, plan, min(1.5 * self._stride + 0.002, 0.5)
                    continue
            self._stride *= 0.4

    def holes(self, standing: Standing, most: float, watch: Watch) -> tuple[Problem, Values]:
        """What it seeks, capacities aside, and what each client would pay with a few of its centers closed."""
        problem = standing.at(self._target(standing, standing.value, most))._replace(capacities=None)
        sites = self.covering if len(self.covering) else self.sites
        sites = sites[problem.limits.fixed[sites] | (self._random.random(len(sites)) > 0.25)]
        paid = problem.costs.of(slice(None), self._pool.nearest(problem, sites, watch).trip)
        fine = (1 + self._fine) * self._is_active if problem.is_test else np.maximum(problem.costs.step, 1)
        return problem, np.where(paid < np.inf, paid, fine)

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
                self._is_active |= is_bare
                self._fine[is_bare] += self._fine.max() + 1
                break
            self._is_active[core.hardest(short[~self._is_active[short]], self._random)] = True
            rows = self._is_active & (core.penalty > 0)
            fine = 1 + self._fine[rows] * min(1.0, 50 / (self._fine[rows].mean() + 1))
            search = Interchange(core.rows(rows), is_open, fine, self._random, watch)
            search.run(until - watch.steps, 0.0, 0.0, 1.0, True, 0.5)
            self._fine[rows], is_open = fine - 1, search.is_open
        self.sites = core.sites[is_open]
        return math.inf if len(short) else 0.0, is_open

    def _fewest_cover(self, core: Core, is_open: Marks, steps: int, watch: Watch) -> Marks:
        """Few sites that reach everyone, capacities aside. That leaves the rest for where room is short."""
        none, until, best, most = np.zeros(0), watch.steps + steps, None, int(is_open.sum())
        core = core._replace(room=none, people=none, trip=none).opened(core.fixed)
        count, stride = (len(self.covering), 1) if len(self.covering) else (most, most // 5 + 1)
        trying = core.marks(self.covering) if len(self.covering) else is_open
        while watch.steps < until and core.fixed.sum() <= count <= most:
            fewer = core._replace(most=np.minimum(core.most, [np.inf, count, np.inf]))
            trying = core.marks(core.sites[fewer.limits.filled(np.argsort(self._random.random(len(trying)) - trying))])
            cost, trying = self._cover(fewer, trying, steps // 3, watch)
            if not cost:
                best, count = trying, count - stride
            elif best is None:
                count += 1 + count // 30
            else:
                count, stride = count + stride - stride // 2, stride // 2
                if not stride:
                    break
        self.covering = core.sites[trying if best is None else best]
        return is_open if best is None else best

    def _anneal(
        self, core: Core, problem: Problem, is_open: Marks, point: Point, steps: int, enough: float, watch: Watch
    ) -> tuple[float, Marks]:
        is_test, multiplier, centers = problem.is_test, point.multiplier, max(int(is_open.sum()), 1)
        uses = core.limits.uses[is_open & ~core.fixed]
        worth = max(float((uses @ point.by_limit).mean()) if len(uses) else 0.0, 0.05 * multiplier.sum() / centers)
        if is_test:
            worth, fine = (
                1.0,
                core.people / core.people.mean() + self._crowding[core.clients],
            )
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
            search.run(
                steps // _STAGES + 1,
                temperature,
                surcharge,
                0.02 * worth if is_test else 0.005 * worth,
                is_test,
                enough,
            )
        self.sites = core.sites[search.is_open]
        if is_test:
            self._crowding[core.clients] = 0.5 * (fine - core.people / core.people.mean()).clip(0, 10 * worth)
        return search.best


def _with_room(core: Core, is_open: Marks, random: np.random.Generator, watch: Watch) -> Marks:
    """With more sites while the limits allow, each where it gives most people a place."""
    limits, is_open = core.limits, is_open.copy()
    waiting = Transportation(core, is_open, core.people, watch).unplaced.copy()
    columns = csc_array((np.ones(len(core.member)), core.member, core.start), (len(is_open), len(waiting))).tocsr()
    while (is_free := limits._replace(fixed=is_open).free).any():
        watch.check()
        watch.spend(looks=2 * len(core.member), calls=10)
        reached = columns @ (waiting + 1e-6 * core.people)
        gain = np.minimum(reached, core.room) + 0.02 * reached * random.uniform(0.5, 1, len(reached))
        is_open[site := int(np.where(is_free, gain, -1).argmax())] = True
        rows = columns.indices[columns.indptr[site] : columns.indptr[site + 1]]
        waiting[rows] *= max(1 - core.room[site] / (reached[site] or 1), 0)
    return is_open
