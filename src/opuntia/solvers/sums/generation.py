"""Column generation: the relaxation runs on a few sites, and pricing makes its bound true for all (Avella, Sassano
and Vasil'ev, 2007). The second core seeks plans meanwhile, on those sites and more."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.finder import Finder
from opuntia.solvers.sums.lagrangian import Dual, dual, worth_in
from opuntia.solvers.sums.master import Master
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.pricing import Pricing
from opuntia.solvers.sums.problem import NEW, Plan, Problem
from opuntia.solvers.sums.seeding import sampled
from opuntia.solvers.sums.standing import Standing
from opuntia.solvers.together import together
from opuntia.solvers.trips.nearby import Nearby

_FEW_PAIRS = 60_000  # of clients and sites, up to which all are held
_AGE = 3  # rounds for which a site stays in the relaxation with no use for it


class Generation:
    """For one standing. `start` are sites to begin with, the likeliest first. `dual` is the best since `restart`."""

    def __init__(
        self, standing: Standing, problem: Problem, nearby: Nearby, pool: Pool, start: Places, watch: Watch
    ) -> None:
        self.standing, self.pool, self.watch, self._nearby, self._start = standing, pool, watch, nearby, start
        n, self._random = len(problem.trips.sites), np.random.default_rng(0)
        self.is_small, self._round, self._overhead = n * len(problem.trips.clients) <= _FEW_PAIRS, 0, 0
        self._wanted_at = np.full(n, -math.inf)  # the last round in which the relaxation had a use for each site
        self._began, self._horizon = watch.steps, 0.0  # the horizon is the measure up to which trips are held
        self._entries = 0.0  # that a site has
        self._steadiest: Values | None = None  # the multipliers of `dual`
        self.dual = Dual(-math.inf, np.zeros(n))
        self._sample(problem)
        self.master = Master(problem, self.first)

    def _sample(self, problem: Problem) -> None:
        limits, self._centers = problem.limits, problem.limits.centers
        old = self._random.permutation(np.flatnonzero(limits.uses[:, NEW] == 0))
        order = np.concatenate([self._start, old, sampled(problem, self._random, self.watch)])
        self.first, self._wanted_at[order] = problem.nearest(limits.filled(order), self.watch), self._round
        self._longest = _longest_in(self.standing.plan or self.first, len(self.first.trip))
        self._finder = Finder(self.pool, self.first.sites)

    def offer_first(self, trial: float) -> None:
        """The plan of sampled sites. They are sampled again if the limits have grown."""
        if (problem := self.standing.at(trial)).limits.centers > self._centers:
            self._sample(problem)
        plan = self.first
        if problem.capacities is not None:
            self._reach_for(problem, trial)
            self.pool.hold(np.union1d(self.pool.sites, plan.sites).astype(np.int32), self.watch)
            plan = self.pool.plan(problem, plan.sites, 20_000 * len(plan.trip), self._random, self.watch)
        self.standing.offer(plan)

    def restart(self, problem: Problem) -> None:
        """For a problem that the last bound does not hold for."""
        self.dual, self._centers, self._steadiest = Dual(-math.inf, self.dual.reduced), problem.limits.centers, None
        self.master.restart()

    def candidates(self, ceiling: float) -> tuple[Places, float]:
        """The sites that a wanted plan may have, and about how many entries they have."""
        sites = np.flatnonzero(self.dual.reduced <= min(ceiling - self.dual.bound, 1e300)).astype(np.int32)
        return sites, len(sites) * self._entries

    def stretches(self, problem: Problem) -> tuple[float, float]:
        """About how many times its limits the relaxation needs, at the least and at the most. 0 for unknown."""
        left = problem.limits.left
        if not (worth := float(self.master.point.by_limit @ np.where(left < np.inf, left, 0))) > 0:
            return 0.0, 0.0
        least, most = (
            max(1 + (bound - problem.ceiling) / worth, 0.0) for bound in (self.dual.bound, self.master.bound)
        )
        return least, max(least, most)

    @contextmanager
    def offered(self) -> Iterator[tuple[list[Plan], list[Plan]]]:
        """A list for each core's plans. They count even if the time runs out."""
        found: tuple[list[Plan], list[Plan]] = [], []
        try:
            yield found
        finally:
            for plan in found[0] + found[1]:
                self.standing.offer(plan)
                self._longest = _longest_in(plan, len(self._longest))

    def search(self, steps: float, found: list[Plan], watch: Watch) -> None:
        """On the sites that are held."""
        self._finder.search(self.standing, self._horizon, self._point, int(steps), found, watch)

    def round(self, trial: float, age: int) -> None:
        """The `age`-th for this trial."""
        problem, watch, master, began = self.standing.at(trial), self.watch, self.master, self.watch.steps
        self._round += 1
        relaxed, period = self.hold(trial), int(min(30 * 1.35 ** min(age, 20), 300))
        held, step = watch.steps - began, master.step(problem, len(relaxed) / max(len(self.first.sites), 1))
        self._overhead = self._overhead or (watch.steps - self._began) // 2
        steps = int(max(self._overhead + held, 3 * period * step))  # iterating gets no less than measuring
        with self.offered() as (_, found):
            core, _ = together(
                lambda own: master.run(problem, self.pool, relaxed, period, steps, own),
                lambda own: self.search(steps, found, own),
                watch,
            )
        began, self._entries = watch.steps, len(core.cost) / max(len(relaxed), 1)
        self._price(problem, core)
        self._overhead = (watch.steps - began + held) // 2

    def hold(self, trial: float) -> Places:
        """Measure the trips of the sites to search on. Returns those to iterate on."""
        problem, finder, self._point = self.standing.at(trial), self._finder, self.master.point
        limits, wanted_at = problem.limits, self._wanted_at
        self._reach_for(problem, trial)
        wanted_at[limits.fixed] = self._round
        is_relaxed = (limits.free | limits.fixed) & (self.is_small | (wanted_at >= self._round - _AGE))
        most = 3 * self._centers + 300 + int(is_relaxed.sum())
        used = np.flatnonzero(wanted_at > -math.inf)
        is_held = np.full(len(wanted_at), self.is_small or most >= len(wanted_at))
        is_held[used[np.argsort(-wanted_at[used], kind="stable")[:most]]] = True
        is_held[(self.standing.plan or self.first).sites] = is_held[finder.sites] = True
        self.pool.hold(np.flatnonzero(is_held | is_relaxed).astype(np.int32), self.watch)
        return np.flatnonzero(is_relaxed).astype(np.int32)

    def _reach_for(self, problem: Problem, trial: float) -> None:
        """Long lists are dear, so neither a poor plan nor a far site sets their length."""
        costs, pool, standing = problem.costs, self.pool, self.standing
        if self.is_small or standing.is_sum or 1.05 * trial > self._horizon:
            self._horizon = math.inf if self.is_small or standing.is_sum else 1.3 * trial
        self._horizon = max(min(self._horizon, standing.value), trial) if standing.plan else trial
        if self.is_small or not costs.slope.any():
            needed = standing.at(self._horizon).costs.reach
            if (needed > pool.reach).any() or (1.05 * needed < pool.reach)[needed > 0].any():
                pool.reach_to(needed)
            return
        # To make whole clients fit, a few small ones may have been sent very far.
        longest = (
            self._longest
            if problem.capacities is None
            else self._longest.clip(max=np.quantile(self._longest, 0.98, method="lower"))
        )
        needed = np.minimum(np.maximum(1.02 * costs.radius(self.master.point.multiplier), longest), costs.reach)
        if (is_short := needed > pool.reach).any():
            rank = 2 + (problem.capacities is not None) + (len(needed) < 10_000) + (len(needed) < 2_000)
            spare = problem.trips.nearest((standing.plan or self.first).sites, self.watch, rank).distance
            needed = np.where(is_short & (pool.reach > 0), 1.3 * needed + 0.1 * np.median(needed), needed)
            needed = np.maximum(1.25 * needed, spare * (1.2 if rank == 2 else 1)) + 1e-300
            pool.reach_to(np.minimum(needed, costs.reach))

    def _price(self, problem: Problem, core: Core) -> None:
        point, limits, best, watch = self.master.point, problem.limits, self.dual.bound, self.watch
        multiplier, charged = point.multiplier, (limits.uses * point.by_limit).sum(axis=1)
        worth, pricing = np.zeros(len(charged)), Pricing(problem, self._nearby, self.pool.reach, watch)

        def bounded(multiplier: Values, worth: Values) -> Dual:
            worth[core.sites] = worth_in(core, multiplier, watch)
            if (found := dual(float(multiplier.sum()), worth, limits, point.by_limit)).bound > self.dual.bound:
                self.dual, self._steadiest = found, None if problem.is_test else multiplier
            return found

        if is_partial := len(core.sites) < (limits.free | limits.fixed).sum():
            # Wentges's smoothing: far from the end, the master's multipliers swing too much to price the rest.
            if self._steadiest is not None and self.master.bound - best > 0.5 * abs(problem.ceiling - best):
                multiplier = np.minimum(0.5 * (multiplier + self._steadiest), core.penalty)
            worth = pricing.worth(multiplier, core.demand, float(charged[limits.free].min()))
        found = bounded(multiplier, worth)
        if is_partial:
            # That bound takes all its centers from the one spot that is worth most. So lower the multipliers there.
            ratio = np.where(limits.free & (worth > charged), worth / np.maximum(charged, 1e-30 * worth + 1e-300), 1.0)
            ratio[core.sites[point.openness > 0.99]] = 1.0
            bounded(multiplier / pricing.greatest_near(multiplier, ratio), worth / ratio)
        if not self.is_small:
            self._choose(problem, core, np.where(limits.free, charged - worth, np.inf), found)

    def _choose(self, problem: Problem, core: Core, reduced: Values, found: Dual) -> None:
        """Keep the sites in use, and add the best of each neighbourhood."""
        wanted_at, count, now = self._wanted_at, self._centers + 10, self._round
        wanted_at[core.sites[self.master.point.openness > 1e-3]] = now
        wanted_at[core.sites[np.argsort(reduced[core.sites])[: 2 * count]]] = now
        wanted_at[np.flatnonzero((found.reduced < 0) & (reduced < np.inf))[: 2 * count]] = now
        reduced[core.sites], cells = np.inf, problem.trips.cells(core.sites, self.watch)
        most = 2 * count if problem.costs.slope.any() else max(2 * count, min(6 * count, 400))
        best = _best_in_each(cells, reduced)[:most]
        wanted_at[best[reduced[best] < 0]] = now
        # The search wants a wider choice than the relaxation does.
        if (problem.is_test or problem.capacities is None) and not problem.costs.slope.any() and now > _AGE:
            plain, multiplier = self._finder.holes(self.standing, self._horizon, self.watch)
            worth = Pricing(plain, self._nearby, self.pool.reach, self.watch).worth(multiplier, core.demand, 0.0)
            best = _best_in_each(cells, np.where(problem.limits.free, -worth, np.inf))
        wanted_at[best[:count]] = np.maximum(wanted_at[best[:count]], now - _AGE + 0.5)


def _longest_in(plan: Plan, clients: int) -> Values:
    np.maximum.at(longest := np.zeros(clients), plan.client, plan.trip)
    return longest


def _best_in_each(cells: Places, reduced: Values) -> Values:
    """The site of least reduced cost in each cell, the best first. Those in no cell are dealt into a few more."""
    cells = np.where(cells >= 0, cells, cells.max() + 1 + np.arange(len(cells)) % 64)
    least = np.full(cells.max() + 1, np.inf)
    np.minimum.at(least, cells, reduced)
    ties = np.flatnonzero((reduced == least[cells]) & (reduced < np.inf))
    best = ties[np.unique(cells[ties], return_index=True)[1]]
    return best[np.argsort(reduced[best], kind="stable")]
