"""Bounds and plans side by side, by column generation; and then the proof, on the sites that the bound leaves."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from opuntia.base.arrays import Places, Values, distinct
from opuntia.base.watch import OutOfTime, Watch
from opuntia.solvers.sums.assignment import planned
from opuntia.solvers.sums.branching import Judge, Node, Tree
from opuntia.solvers.sums.core import Core, Pool
from opuntia.solvers.sums.finder import Finder, beside, plan_of, sampled, within_limits
from opuntia.solvers.sums.lagrangian import Dual, core_dual, dual, worth_in, worth_of_all
from opuntia.solvers.sums.problem import NEW, Plan, Problem
from opuntia.solvers.sums.program import Program, program_of, solved
from opuntia.solvers.sums.relaxation import Point, Relaxation
from opuntia.solvers.sums.standing import MET, Standing
from opuntia.solvers.together import together
from opuntia.solvers.trips.nearby import Nearby


def log(*figures: object) -> None:
    logging.getLogger("opuntia.sums").debug("%s", figures)


_FEW_PAIRS = 60_000  # of clients and sites, up to which all are held
_MOST_ENTRIES = 20_000_000  # in a core for the proof
_ROUND = 400_000_000  # steps at most, while a proof is sought


class Solver:
    """For one standing. `start` are sites to begin with, the likeliest first."""

    def __init__(
        self, standing: Standing, problem: Problem, nearby: Nearby, pool: Pool, start: Places, watch: Watch
    ) -> None:
        self.standing, self._nearby, self._watch, self._random = standing, nearby, watch, np.random.default_rng(0)
        n, m = len(problem.trips.sites), len(problem.trips.clients)
        self._is_small, self._round, self._overhead, self._pool, self._start = n * m <= _FEW_PAIRS, 0, 0, pool, start
        self._wanted_at = np.full(n, -math.inf)  # the last round in which the relaxation had a use for each site
        self._is_active, self._dual = np.zeros(m, np.bool_), Dual(-math.inf, np.zeros(n))
        self._point: Point | None = None
        self._horizon = self._column = 0.0  # the measure up to which trips are held, and how many a site has
        self._steadiest: Values | None = None  # the multipliers of the best bound
        self._sample(problem)

    def _sample(self, problem: Problem) -> None:
        costs, limits, m, self._centers = problem.costs, problem.limits, len(self._is_active), problem.limits.centers
        old = self._random.permutation(np.flatnonzero(limits.uses[:, NEW] == 0)).astype(np.int32)
        weight = costs.slope if costs.slope.any() else np.ones(m)
        sample = sampled(problem, weight, 4 * self._centers + 20, self._random, self._watch)
        if problem.demand > 1:  # each of the first has its neighbours beside it
            sample = np.append(beside(problem, sample[: self._centers // problem.demand + 1], self._watch), sample)
        self.first = problem.nearest(within_limits(problem, np.concatenate([self._start, old, sample])), self._watch)
        self._wanted_at[np.concatenate([sample, old, self._start, self.first.sites])] = self._round
        self._held, self._longest = self.first.sites, self.first.trip
        self._finder = Finder(self._pool, self.first.sites, m, 1)

    def sample_for(self, trial: float) -> None:
        """Start afresh, where the limits have grown."""
        if (problem := self.standing.at(trial)).limits.centers > self._centers:
            self._sample(problem)
            self.first_plan(trial)

    def search(self, trial: float) -> None:
        """A round with no bound."""
        problem, steps = self.standing.at(trial), 20_000 * len(self._longest)
        point = self._point = self._point or self._first_point(problem)
        self._hold(problem, trial)
        self._pool.crowds(problem, self._watch)
        with self._offered() as (found, _):
            self._finder.search(self.standing, self._horizon, self._held, point, steps, found, self._watch)

    def attack(self, trial: Callable[[], float], effort: float) -> Iterator[float]:
        """Bounds on what the plans cost that `at(trial())` wants, until none is left or the `effort` is spent.

        With no effort it ends with the relaxation. Plans go to the standing.
        """
        bounds, self._dual = [-math.inf] * 2, Dual(-math.inf, self._dual.reduced)
        self._centers, self._steadiest = self.standing.at(trial()).limits.centers, None
        if self._point is not None and self._point.stretch > 1 and self.standing.at(trial()).is_test:
            self._point = self._first_point(self.standing.at(trial()))
        while True:
            inner = self._generate(trial(), len(bounds) - 2)
            bounds.append(self._dual.bound)
            yield bounds[-1]
            problem = self.standing.at(trial())
            slack, proved = problem.ceiling - bounds[-1], self._proof_size(problem)
            log(
                "round",
                trial(),
                "inner",
                inner,
                "outer",
                bounds[-1],
                "value",
                self.standing.value,
                "held",
                len(self._held),
                "size",
                proved,
                "bal",
                self._point.balance,
            )
            if not bounds[-1] - bounds[-3] > 0.03 * slack and (inner - bounds[-1] < 0.2 * slack or len(bounds) > 12):
                break
            if not self.standing.is_sum and not effort and len(bounds) > 3 and self._is_feasible:
                break
            if effort and (self._is_small or proved < 0.3 * len(self._held) * self._column):
                break
        until = self._watch.steps + effort
        while self._watch.steps < until:
            if self._proof_size(self.standing.at(trial())) <= min(_MOST_ENTRIES, effort / 300):
                yield from self._prove(trial, until)
            else:
                self._generate(trial(), 20)
                log("more", self._dual.bound, self.standing.value, self._proof_size(self.standing.at(trial())))
                yield self._dual.bound

    def first_plan(self, trial: float) -> None:
        """Offer that of the first sites."""
        problem, plan = self.standing.at(trial), self.first
        if problem.capacities is not None:
            self._point = self._point or self._first_point(problem)
            self._reach_for(problem, trial)
            self._pool.hold(np.union1d(self._pool.sites, plan.sites).astype(np.int32), self._watch)
            plan = plan_of(problem, plan.sites, self._pool, 2000 * len(plan.trip), self._random, self._watch)
        self.standing.offer(plan)

    @property
    def stretch(self) -> float:
        """How many times the limits the last test seemed to need. Infinite if that is not known."""
        return 1 + self._point.stretch if self._point is not None and self._point.stretch else math.inf

    @contextmanager
    def _offered(self) -> Iterator[tuple[list[Plan], list[Plan]]]:
        """A list for each core's plans. They count even if the time runs out."""
        found: tuple[list[Plan], list[Plan]] = [], []
        try:
            yield found
        finally:
            for plan in found[0] + found[1]:
                self.standing.offer(plan)
                self._longest = np.zeros(len(self._longest))
                np.maximum.at(self._longest, plan.client, plan.trip)

    def _generate(self, trial: float, age: int) -> float:
        """One round of column generation, beside a search. Returns the bound of the few sites that were iterated on."""
        problem, watch, began = self.standing.at(trial), self._watch, self._watch.steps
        self._round += 1
        point = self._point = self._point or self._first_point(problem)
        relaxed, _ = self._hold(problem, trial), self._pool.crowds(problem, watch)
        period = int(min(30 * 1.35 ** min(age, 20), 300))
        steps, spent = (
            max(self._overhead + watch.steps - began, 3 * period * self._step(problem, relaxed)),
            watch.steps - began,
        )
        with self._offered() as (_, found):
            (core, inner), _ = together(
                lambda own: self._relax(problem, relaxed, period, steps, own),
                lambda own: self._finder.search(self.standing, self._horizon, self._held, point, steps, found, own),
                watch,
            )
        point, began = self._point, watch.steps
        multiplier, limits, best = point.multiplier, problem.limits, self._dual.bound
        # Wentges's smoothing: far from the end, the multipliers of a few sites swing too much to price the rest.
        if self._steadiest is not None and inner - best > 0.5 * abs(problem.ceiling - best) and not self._is_small:
            multiplier = np.minimum(0.5 * (multiplier + self._steadiest), core.penalty)
        charged = (limits.uses * point.by_limit).sum(axis=1)
        worth = np.zeros(len(charged))
        if len(relaxed) < (limits.free | limits.fixed).sum():
            bar = float(charged[limits.free].min())
            worth = worth_of_all(problem, self._nearby, core, multiplier, bar, self._pool.reach, watch)
        worth[relaxed] = worth_in(core, multiplier, watch)
        outer = dual(float(multiplier.sum()), worth, limits, point.by_limit)
        if outer.bound > best:
            self._dual, self._steadiest = outer, multiplier
        self._choose(problem, core, charged - worth, outer)
        self._overhead = (watch.steps - began + spent) // 2
        return inner

    def _step(self, problem: Problem, sites: Places) -> int:
        """About the work of one step of the iteration."""
        rows = int(self._is_active.sum()) + 50 if problem.is_test and problem.capacities is None else len(self._longest)
        near = min(len(sites), 1.5 * problem.demand * len(sites) / max(len(self.first.sites), 1))
        return (
            int(rows * (20 + near * (2 if problem.capacities is None else 12)))
            // (1 if self._pool.crowds(problem, self._watch) is None else 3)
            + 3000
        )

    def _first_point(self, problem: Problem) -> Point:
        costs, m = problem.costs, len(self._longest)
        trip = np.where(self.first.trip < np.inf, self.first.trip, 0)
        multiplier = costs.slope * (trip + trip.mean()) * 0.7 + 0.5 * costs.step
        multiplier += np.where((costs.penalty < np.inf) & (costs.slope == 0), 0.5 * costs.penalty, 0)
        if problem.is_test and problem.capacities is not None:
            multiplier = problem.capacities.people * len(self.first.sites) / problem.capacities.people.sum()
        return Point(np.arange(m, dtype=np.int32), np.minimum(multiplier, costs.penalty))

    def _hold(self, problem: Problem, trial: float) -> Places:
        """Measure the trips of the sites to search on. Returns those to iterate on."""
        limits, plan = problem.limits, self.standing.plan or self.first
        self._reach_for(problem, trial)
        self._wanted_at[limits.fixed] = self._round
        is_allowed = limits.free | limits.fixed
        recent = np.argsort(-self._wanted_at, kind="stable")[: 24 * self._centers + 300 + int(limits.fixed.sum())]
        is_held = np.full(len(is_allowed), self._is_small or len(recent) == len(is_allowed))
        is_held[recent[self._wanted_at[recent] > -math.inf]] = True
        is_relaxed = is_allowed & (self._is_small | (self._wanted_at > self._round - 3.1))
        is_held[plan.sites] = is_held[self._finder.sites] = is_held[self._finder.covering] = True
        self._held = np.flatnonzero(is_held | is_relaxed).astype(np.int32)
        self._pool.hold(self._held, self._watch)
        return np.flatnonzero(is_relaxed).astype(np.int32)

    def _reach_for(self, problem: Problem, trial: float) -> None:
        costs, pool, standing = problem.costs, self._pool, self.standing
        self._horizon = math.inf if standing.is_sum else self._horizon
        if not costs.slope.any() or self._is_small:
            # Long lists are dear, so a poor plan does not set their length.
            if self._is_small or 1.05 * trial > self._horizon:
                self._horizon = math.inf if self._is_small else 1.3 * trial
            self._horizon = max(min(self._horizon, standing.value), trial) if standing.plan else trial
            needed = standing.at(self._horizon).costs.reach
            if (needed > pool.reach).any() or (1.05 * needed < pool.reach)[needed > 0].any():
                pool.reach_to(needed)
            return
        assert self._point is not None
        needed = np.minimum(np.maximum(1.02 * costs.radius(self._point.multiplier), self._longest), costs.reach)
        if (is_short := needed > pool.reach).any():
            rank = 2 + (problem.capacities is not None) + (len(needed) < 10_000) + (len(needed) < 2_000)
            second = problem.trips.nearest((standing.plan or self.first).sites, self._watch, rank).distance
            needed = np.where(is_short & (pool.reach > 0), 1.3 * needed + 0.1 * np.median(needed), needed)
            pool.reach_to(
                np.minimum(np.maximum(1.25 * needed, second * (1.2 if rank == 2 else 1)) + 1e-300, costs.reach)
            )
            log("clear", is_short.sum())

    def _relax(self, problem: Problem, sites: Places, period: int, steps: int, watch: Watch) -> tuple[Core, float]:
        """A test without capacities iterates only on the rows that it has found wanting."""
        point = self._point
        assert point is not None
        until, reach, costs = watch.steps + steps, None, problem.costs
        if problem.capacities is not None and costs.slope.any() and not self._is_small:
            reach = 1.4 * costs.radius(point.multiplier)
            reach = np.maximum(reach, np.median(reach))
        core = self._pool.core(problem, sites, watch, reach)
        self._column, relaxation, bounds = len(core.cost) / max(len(sites), 1), None, [-math.inf] * 2
        whole, crowds = core, self._pool.crowds(problem, watch)
        if crowds is not None:
            core = core.merged(crowds, False)
            point = point._replace(clients=core.clients, multiplier=np.bincount(crowds, point.multiplier))
        is_lazy, self._is_feasible = problem.is_test and not core.has_capacities, False
        is_bare = (core.sizes < core.demand) & (core.penalty > 0) & (len(sites) < problem.limits.free.sum())
        while len(bounds) < 4 or (watch.steps < until and len(bounds) < 40):
            if is_lazy:
                short = core.short_rows(point.openness_of(sites) * 1.02)
                watch.spend(looks=4 * len(core.cost), calls=20)
                if len(short := short[~self._is_active[short] & ~is_bare[short]]):
                    self._is_active[core.hardest(short, self._random)], relaxation = True, None
            relaxation = relaxation or Relaxation(
                core.rows(self._is_active & ~is_bare) if is_lazy else core, point, problem.is_test
            )
            relaxation.run(period, watch)
            point = relaxation.point
            bounds.append(core_dual(relaxation.core, point.multiplier, point.by_limit, watch).bound)
            if bounds[-1] > problem.ceiling and len(sites) == len(problem.trips.sites):
                break
            if abs(bounds[-1] - bounds[-3]) < 0.003 * abs(problem.ceiling - bounds[-1]) < math.inf:
                break
        self._is_feasible = max(bounds[-2:]) + 10 * abs(bounds[-1] - bounds[-2]) < problem.ceiling
        self._point = point._replace(clients=core.clients, multiplier=point.multiplier_of(core.clients))
        if crowds is not None:
            multiplier = (self._point.multiplier / core.people)[crowds] * whole.people
            self._point, core = self._point._replace(clients=whole.clients, multiplier=multiplier), whole
        if is_lazy:  # their multipliers would have no end. Pricing needs only to notice them
            self._point.multiplier[core.hardest(np.flatnonzero(is_bare), self._random)] = 1.0
            self._is_feasible &= not is_bare.any()
        return core, bounds[-1]

    def _choose(self, problem: Problem, core: Core, reduced: Values, outer: Dual) -> None:
        """Keep the sites in use, and add the best of each neighbourhood."""
        assert self._point is not None
        is_free, count, now = problem.limits.free, self._centers + 10, self._round
        self._wanted_at[core.sites[self._point.openness > 1e-3]] = now
        if self._is_small or not len(core.sites):
            self._wanted_at[is_free] = now
            return
        self._wanted_at[core.sites[np.argsort(reduced[core.sites])[: 2 * count]]] = now
        reduced = np.where(is_free, reduced, np.inf)
        reduced[core.sites] = np.inf
        cells = problem.trips.cells(core.sites, self._watch)
        best = _best_in_each(cells, reduced)
        self._wanted_at[best[: 2 * count][reduced[best[: 2 * count]] < 0]] = now
        self._wanted_at[np.flatnonzero(outer.reduced < 0)[: 2 * count]] = now
        # The search wants a wider choice than the relaxation does.
        if (problem.capacities is None and not problem.costs.slope.any() and now > 3) or len(self._finder.covering):
            best = _best_in_each(cells, np.where(is_free, -self._worth_in_holes(problem, core), np.inf))
        self._wanted_at[best[:count]] = np.maximum(self._wanted_at[best[:count]], now - 3)

    def _worth_in_holes(self, problem: Problem, core: Core) -> Values:
        """Of every site, to the clients who lack a center once a few of the search's are closed."""
        standing, finder = self.standing, self._finder
        if standing.plan is not None:
            problem = standing.at(finder.target(standing, standing.value, self._horizon))
        problem, sites = problem._replace(capacities=None), finder.covering if len(finder.covering) else finder.sites
        is_kept = problem.limits.fixed[sites] | (self._random.random(len(sites)) > 0.25)
        paid = problem.costs.of(slice(None), self._pool.nearest(problem, sites[is_kept], self._watch).trip)
        fine = (1 + finder.fine) * finder.is_active if problem.is_test else np.maximum(problem.costs.step, 1)
        return worth_of_all(
            problem, self._nearby, core, np.where(paid < np.inf, paid, fine), 0.0, self._pool.reach, self._watch
        )

    def _proof_size(self, problem: Problem) -> float:
        return float((self._dual.reduced <= min(problem.ceiling - self._dual.bound, 1e300)).sum()) * self._column

    def _prove(self, trial: Callable[[], float], until: float) -> Iterator[float]:
        """By branch and bound, and by HiGHS where that is slow. It starts again if its lists were too short."""
        standing, watch, problem, point = self.standing, self._watch, self.standing.at(trial()), self._point
        assert point is not None
        slack, pool = min(problem.ceiling - self._dual.bound, 1e300), Pool(problem.trips)
        sites = np.flatnonzero(self._dual.reduced <= slack).astype(np.int32)
        pool.reach_to(np.minimum(self._pool.reach, problem.costs.reach))
        pool.hold(sites, watch)
        core = pool.core(problem, sites, watch).opened(-self._dual.reduced[sites] > slack).settled()
        tree, began, value = (
            Tree(
                [Node(lambda: core, point._replace(balance=max(point.balance, 0.2)), self._dual.bound)], problem.is_test
            ),
            watch.steps,
            standing.value,
        )
        split, steps, idle, has_raced = problem.capacities is None or problem.capacities.split, 2e7, 0, False
        log("prove", len(sites), len(core.clients), len(core.cost))

        def judge(found: list[Plan]) -> Judge:
            def ceiling_after(chosen: Places, own: Watch) -> float:
                found.append(plan_of(problem, chosen, pool, 10**6, np.random.default_rng(0), own))
                if standing.is_sum:
                    return standing.below(standing.measure(found[-1]))
                return -1.0 if standing.measure(found[-1]) <= trial() * MET else math.inf

            return ceiling_after

        def search(found: list[Plan], own: Watch) -> None:
            self._finder.search(standing, self._horizon, self._held, point, int(steps), found, own)

        while watch.steps < until:
            ceiling, spent = standing.at(trial()).ceiling, watch.steps - began
            is_slow = spent > 1e9 and spent > 2e10 * (1 - tree.share_left)
            if not has_raced and (tree.doubt <= ceiling or is_slow or (not split and spent > 2e7)):
                if tree.doubt <= ceiling and (pool.reach < problem.costs.reach).any():
                    self._pool.reach_to(np.minimum(1.5 * pool.reach + 0.1 * pool.reach.mean(), problem.costs.reach))
                    self._pool.hold(self._held, watch)
                    log("again")
                    return
                has_raced, room = True, min((until - began) / 3000, 2e6) if tree.doubt > ceiling else math.inf
                if (program := program_of(core, split, room)) is not None:
                    yield self._by_highs(program, core, ceiling, tree, judge, search, until - began)
                    watch.check()  # HiGHS returns at once when time is out, and would be asked for ever
                    has_raced = tree.doubt > ceiling
                    continue
            searches = idle < 4 or idle % 4 == 0 or len(tree.nodes) < 2
            other = Tree([], False) if searches else tree.halved()
            with self._offered() as (one, two):
                together(
                    lambda own: tree.grow(steps, ceiling, judge(one), own),  # noqa: B023
                    lambda own: search(two, own) if searches else other.grow(steps, ceiling, judge(two), own),  # noqa: B023
                    watch,
                )
            tree.join(other)
            idle, value, steps = idle + 1 if standing.value == value else 0, standing.value, min(1.5 * steps, _ROUND)
            log("tree", tree.bound, standing.value, len(tree.nodes), tree.share_left)
            yield min(tree.bound, math.nextafter(standing.at(trial()).ceiling, math.inf))
            if not standing.is_sum:
                self._reach_for(problem, trial())
                self._pool.hold(self._held, watch)

    def _by_highs(
        self,
        program: Program,
        core: Core,
        ceiling: float,
        tree: Tree,
        judge: Callable[[list[Plan]], Judge],
        search: Callable[[list[Plan], Watch], None],
        effort: float,
    ) -> float:
        """With no end to the effort, the other core goes on meanwhile. Its plans count only if HiGHS does not finish."""
        standing, watch, n, watches, ended = self.standing, self._watch, len(core.sites), [], []
        given = standing.at(0.0).capacities
        log("highs", program.matrix.shape, program.matrix.nnz)

        def highs(own: Watch) -> float:
            watches.append(own)
            try:
                bound, chosen = solved(program, ceiling, not standing.is_sum, effort / 3e6, own)
            except OutOfTime:
                return -math.inf
            finally:
                ended.append(True)
            with own.overtime():
                if chosen is not None and given is not None and not given.split:
                    entry = np.flatnonzero(chosen[n : n + len(core.cost)])
                    entry = entry[np.unique(core.row[entry], return_index=True)[1]]
                    one.append(planned(core._replace(fixed=chosen[:n]), entry, np.ones(len(entry)), len(given.people)))
                elif chosen is not None:
                    judge(one)(core.sites[chosen[:n]], own)
            return bound

        def meanwhile(own: Watch) -> None:
            with suppress(OutOfTime):
                for turn in range(1 if effort < math.inf else 10**9):
                    if ended and effort == math.inf:
                        return
                    least = min([ceiling, *(standing.below(standing.measure(plan)) for plan in two if standing.is_sum)])
                    if effort < math.inf or turn % 2 or not tree.nodes or not (given is None or given.split):
                        search(two, own)
                    elif tree.grow(_ROUND / 2, least, judge(two), own) or (tree.bound > least and watches):
                        watches[0].interrupted = True
                        return

        with self._offered() as (one, two):
            order = (meanwhile, highs) if watch.threads > 1 else (highs, meanwhile)
            bound = max(result for result in together(*order, watch) if result is not None)
            if bound > ceiling and standing.is_sum:
                two.clear()
        log("highs done", bound, standing.value)
        ceiling = standing.below(standing.value) if standing.is_sum else ceiling
        return min(max(bound, tree.bound), math.nextafter(ceiling, math.inf))


def _best_in_each(cells: Places, reduced: Values) -> Places:
    """The site of least reduced cost in each cell, the best first. One in no cell is its own."""
    cells = np.where(cells >= 0, cells, cells.max() + 1 + np.arange(len(cells)) % 64)
    least = np.full(cells.max() + 1, np.inf)
    np.minimum.at(least, cells, reduced)
    ties = np.flatnonzero((reduced == least[cells]) & (reduced < np.inf))
    best = distinct(ties[np.unique(cells[ties], return_index=True)[1]].astype(np.int32))
    return best[np.argsort(reduced[best], kind="stable")]
