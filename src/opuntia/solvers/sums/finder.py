"""Good plans: by local search on the sites that are held."""

from __future__ import annotations

import math
from itertools import takewhile

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.covers import Covers
from opuntia.solvers.sums.interchange import Interchange
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.problem import PRICE, Marks, Plan, Problem
from opuntia.solvers.sums.relaxation import Point
from opuntia.solvers.sums.relocation import Relocation
from opuntia.solvers.sums.reweighting import balanced
from opuntia.solvers.sums.standing import Standing

_STAGES = 10  # of cooling
_PER_TURN = 2000  # clients, for each turn of reweighting before swaps are tried by their flows


class Finder:
    """It goes on from where it stood."""

    def __init__(self, pool: Pool, sites: Places) -> None:
        self.sites, self._pool, self._random, self._turn = sites, pool, np.random.default_rng(1), 0
        self._covers = Covers(len(pool.reach), len(sites), self._random)
        self._stride = 0.5  # how far towards the bound a threshold is sought
        self._weight = np.ones(len(pool.reach))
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
        until, value, best, covers = watch.steps + steps, standing.value, standing.plan, self._covers
        while watch.steps < until and value > standing.bound:
            target, met = value, None
            while True:  # assigning clients is dear, so a test with capacities first goes as low as it can
                before, target = target, self._target(standing, target, most)
                problem, left = standing.at(target), max(until - watch.steps, steps // 4)
                if (sites := self._sought(standing, problem, point, best, left, watch)) is not None:
                    met = problem, sites
                is_dear = sites is not None and problem.is_test and problem.capacities is not None
                if not (is_dear and standing.bound < target < before < math.inf and watch.steps < until):
                    break
            if met is not None:
                key, first = (
                    met[1].tobytes(),
                    steps // (4 if not problem.is_test and len(self._weight) < _PER_TURN else 16),
                )
                effort = self._tried[key] = min(2 * self._tried.get(key, first), 4 * steps)
                found.append(plan := self._pool.plan(*met, effort, self._random, watch, covers.spare * problem.is_test))
                if (measured := standing.measure(plan)) < value:
                    value, best = measured, plan
                else:
                    self._stride, covers.spare = 0.4 * self._stride, min(2 * covers.spare + 0.1, 4)

    def _sought(
        self, standing: Standing, problem: Problem, point: Point, best: Plan | None, steps: int, watch: Watch
    ) -> Places | None:
        """Sites that have a wanted plan, if clients may be split."""
        core, self._turn = self._pool.core(problem, self._pool.sites, watch), self._turn + 1
        is_open = self._start(core, problem, point, best)
        if problem.is_test:
            is_met, is_open = self._covers.sought(core, is_open, min(10 * self._stride, 1), steps, watch)
            self.sites = core.sites[is_open]
        elif core.has_capacities and problem.costs.slope.any() and self._turn <= len(core.clients) // _PER_TURN:
            is_met, is_open = True, balanced(core, core.marks(self.sites), self._weight, steps, self._random, watch)
            self.sites = core.sites[is_open]
        else:
            if standing.is_sum and not core.has_capacities and len(core.cost) < 100_000:  # quick descents first
                steps = min(steps, int(12 * len(core.cost) * 1.15 ** min(self._turn, 99)) + 1000)
            enough = max(standing.bound, 0.0) if standing.is_sum else problem.ceiling
            cost, is_open = self._anneal(core, is_open, point, steps, enough, watch)
            is_met = cost <= problem.ceiling and cost < math.inf
        self._stride = min(1.5 * self._stride + 0.002, 0.5) if is_met else 0.6 * self._stride
        return core.sites[is_open] if is_met else None

    def holes(self, standing: Standing, most: float, watch: Watch) -> tuple[Problem, Values]:
        """What it seeks, capacities aside, and what each client would pay with a few of its centers closed."""
        problem = standing.at(self._target(standing, standing.value, most))._replace(capacities=None)
        sites = self.sites[problem.limits.fixed[self.sites] | (self._random.random(len(self.sites)) > 0.25)]
        paid = problem.costs.of(slice(None), self._pool.nearest(problem, sites, watch).trip)
        fine = self._covers.fines if problem.is_test else np.maximum(problem.costs.step, 1)
        return problem, np.where(paid < np.inf, paid, fine)

    def _start(self, core: Core, problem: Problem, point: Point, best: Plan | None) -> Marks:
        """In turn from the relaxation's sites, and from the best plan or the last."""
        openness, own = point.openness_of(core.sites), self.sites
        if not problem.is_test and best is not None:
            own = best.sites
        is_fresh = not problem.is_test and self._turn % 2 == 0 and openness.any()
        rank = openness * self._random.uniform(0.7, 1, len(openness)) + (0 if is_fresh else 2 * core.marks(own))
        return core.marks(core.sites[core.limits.filled(np.argsort(-rank, kind="stable"))])

    def _anneal(
        self, core: Core, is_open: Marks, point: Point, steps: int, enough: float, watch: Watch
    ) -> tuple[float, Marks]:
        multiplier, centers = point.multiplier, max(int(is_open.sum()), 1)
        uses = core.limits.uses[is_open & ~core.fixed]
        worth = max(float((uses @ point.by_limit).mean()) if len(uses) else 0.0, 0.05 * multiplier.sum() / centers)
        fine = np.maximum(core.dearest, multiplier) * (1.1 + 2 * core.has_capacities) + 0.01 * worth + 1e-300
        core = core.rows(rows := core.penalty > 0) if not core.has_capacities else core
        fine = fine if core.has_capacities else fine[rows]
        search = (Relocation if core.has_capacities else Interchange)(core, is_open, fine, self._random, watch)
        warmest = worth * 10 ** self._random.uniform(-2.5, -1.0) * (0.3 if core.has_capacities else 1)
        surcharge = float(point.by_limit[PRICE]) * self._random.uniform(0.5, 1)
        until = watch.steps + 2 * steps
        for stage in takewhile(lambda _: watch.steps <= until, range(_STAGES)):  # one swap's flows may take longer
            temperature = warmest * 0.7**stage * (stage < _STAGES - 1)
            search.run(steps // _STAGES + 1, temperature, surcharge, 0.005 * worth, enough)
        self.sites = core.sites[search.is_open]
        return search.best
