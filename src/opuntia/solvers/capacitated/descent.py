"""The primal heuristic with capacities: the local search at ever lower costs, on ever more sites."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.capacitated.balls import Balls, balls_of
from opuntia.solvers.capacitated.packing import Packing
from opuntia.solvers.capacitated.problem import Instance, Known, Packed
from opuntia.solvers.trips.table import Table


class _Tuning(NamedTuple):
    first: float = 1e6  # trips in the first table: fewer give a plan sooner, and a worse limit to the next table
    growth: int = 16  # from table to table: less takes more tables, each with a shorter limit
    most: float = 2e7  # trips in a table, at 24 bytes each. Beyond that the sites are a sample
    wider: int = 8  # times as many sites as those beside a center, of which as many again are drawn
    stay: int = 60  # steps on a sample for each of its trips, without headway: fewer spend the time on measuring
    headway: float = 0.01  # of the cost
    slice: int = 300  # steps for each trip in a try at one cost: fewer give up a long stride too soon
    stall: int = 3_000  # steps for each trip without a gain, after which proofs get their turn
    stride: float = 0.1  # of the cost, the most by which a try aims lower
    start: float = 2e8  # steps at most in a try at a first plan


TUNING = _Tuning()


class Sample(NamedTuple):
    """Some `sites` in order, the existing among them, with their `balls`."""

    problem: Instance
    sites: Places
    table: Table
    balls: Balls

    @property
    def size(self) -> int:
        return len(self.table.trip) + 1

    def packing(self, start: Packed, seed: int = 0) -> Packing:
        problem, centers = self.problem, np.searchsorted(self.sites, start.sites).astype(np.int32)
        return Packing(self.balls, problem.weight, problem.room[self.sites], problem.built, centers, start.owner, seed)

    def run(self, packing: Packing, cost: float, steps: float, watch: Watch) -> Packed | None:
        if (paid := packing.run(cost, steps, watch)) == math.inf:
            return None
        found = Packed(paid, self.sites[packing.sites], packing.owner.copy())
        return found if self.problem.fits(found) else None


def sample(problem: Instance, centers: Places, limit: float, entries: float, watch: Watch, seed: int = 0) -> Sample:
    sites = sites_around(problem, centers, limit, entries, watch, seed)
    table = problem.table(sites, limit, watch)
    return Sample(problem, sites, table, balls_of(table, len(problem.weight), watch))


def sites_around(problem: Instance, centers: Places, limit: float, entries: float, watch: Watch, seed: int) -> Places:
    """All sites if they have no more than so many trips. Else the centers, sites beside them, and some anywhere."""
    if len(centers) == len(problem.room) or (count := problem.affordable(entries, limit, watch)) >= len(problem.room):
        return problem.sites
    chosen, rng = [centers, problem.spread(count // 3, watch, seed)], np.random.default_rng(seed)
    for width in (1, TUNING.wider):  # among so many seeds, the centers' cells hold `width` thirds of the count
        seeds = problem.any_sites(3 * len(centers) * len(problem.room) // (width * count), seed + 1)
        cell = problem.trips.cells(np.append(centers, seeds), watch)
        chosen.append(rng.permutation(problem.sites[(cell >= 0) & (cell < len(centers))])[: count // 3])
    return np.unique(np.concatenate(chosen))


def padded(problem: Instance, packed: Packed, k: int, watch: Watch) -> Packed:
    """With k new centers, or all that there can be. Those added go where the people are, or to the largest sites."""
    is_free = np.ones(len(problem.room), np.bool_)
    is_free[packed.sites] = False
    free, more = np.flatnonzero(is_free).astype(np.int32), k + problem.built - len(packed.sites)
    if more <= 0 or not len(free):
        return packed
    total = np.cumsum(problem.weight)
    homes = problem.trips.nearest(free, watch).seed[np.searchsorted(total, total[-1] * (np.arange(more) + 0.5) / more)]
    order = np.random.default_rng(0).random(len(free)) - np.isin(np.arange(len(free)), homes)
    is_tight = problem.room[packed.sites].sum() + more * problem.room[free].mean() < 1.2 * total[-1]
    chosen = np.lexsort((order, -problem.room[free] * is_tight))[:more]
    return packed._replace(sites=np.append(packed.sites, free[chosen]))


def _unpacked(problem: Instance, k: int, watch: Watch) -> Packed:
    bare = Packed(math.inf, problem.sites[: problem.built], np.full(len(problem.weight), -1, np.int32))
    return padded(problem, bare, k, watch)


def first_of(problem: Instance, k: int, watch: Watch) -> Packed | None:
    """Some plan with k centers. Short trips are tried first, since all trips may be too many."""
    start = _unpacked(problem, k, watch)
    trips = problem.trips.nearest(start.sites, watch).distance
    reach = float(trips.max(where=trips < math.inf, initial=0))
    for limit in (1.2 * reach, 4 * reach, math.inf):
        if found := _tried(sample(problem, start.sites, limit, TUNING.first, watch), start, limit, watch):
            return found
    return None


def first_at(problem: Instance, cost: float, watch: Watch, effort: int = 1) -> Packed | None:
    """Some plan at this cost, with ever more centers."""
    k, most, some = problem.fewest_by_room(), len(problem.room) - problem.built, None
    while True:
        start = _unpacked(problem, k := min(k + k // 2 + 1, most), watch)
        if some is None or len(some.sites) < len(problem.room):
            some = sample(problem, start.sites, cost, TUNING.most if some else TUNING.first, watch)
        if (found := _tried(some, start, cost, watch, effort)) or k == most:
            return found


def _tried(some: Sample, start: Packed, cost: float, watch: Watch, effort: int = 1) -> Packed | None:
    packing, until = some.packing(start), watch.steps + effort * min(TUNING.stall * some.size, TUNING.start)
    while watch.steps < until:
        if found := some.run(packing, cost, min(until - watch.steps, SLICE), watch):
            return found
    return None


class PackingDescent:
    """It yields `best` after each try. `is_stalled` says that it has long gained nothing."""

    def __init__(self, problem: Instance, best: Packed, watch: Watch) -> None:
        self._problem, self._watch, self.best, self.is_stalled = problem, watch, best, False
        self.known: tuple[float, Known] = math.inf, Known()  # after so many steps

    def cheaper(self, k: int) -> Iterator[Packed]:
        self.best = padded(self._problem, self.best, k, self._watch)
        for some, seed in self._samples(lambda: self.best.cost):
            packing, stride = some.packing(self.best, seed), TUNING.stride / 2
            while self._watch.steps < self._until:
                if self._gains(some, packing, math.nextafter(self.best.cost * (1 - stride), -1)):
                    stride = min(2 * stride + 1e-4, TUNING.stride)
                else:
                    self.is_stalled &= not stride
                    stride = stride / 4 if stride > 1e-4 else 0.0
                yield self.best

    def fewer(self, cost: float) -> Iterator[Packed]:
        problem = self._problem
        for some, seed in self._samples(lambda: cost):
            packing = None
            while self._watch.steps < self._until:
                if len(self.best.sites) <= max(problem.built + problem.fewest_by_room(), 1):
                    return
                if packing is None:
                    emptiest = problem.built + problem.loads(self.best)[problem.built :].argmin()
                    packing = some.packing(self.best.keeping(np.arange(len(self.best.sites)) != emptiest), seed)
                if self._gains(some, packing, cost):
                    self.best, packing = problem.without_idle(self.best), None
                yield self.best

    def _samples(self, limit: Callable[[], float]) -> Iterator[tuple[Sample, int]]:
        entries, watch = TUNING.most if limit() <= self._problem.known.limit else TUNING.first, self._watch
        for seed in count(0, 2):
            some = sample(self._problem, self.best.sites, limit(), entries, watch, seed)
            is_all, self._gained = len(some.sites) == len(self._problem.room), watch.steps
            if is_all:
                self.known = watch.steps, Known(limit(), some.table)
            self._stay = math.inf if is_all else TUNING.stay * entries
            self._until, self._mark = watch.steps + self._stay, self.best.cost
            self._stall = min(TUNING.stall * some.size, 1e9) if is_all or entries == TUNING.most else math.inf
            yield some, seed
            entries = min(entries * TUNING.growth, TUNING.most)

    def _gains(self, some: Sample, packing: Packing, cost: float) -> bool:
        in_vain = self._watch.steps - self._gained
        if found := some.run(packing, cost, min(max(TUNING.slice * some.size, in_vain / 4), SLICE), self._watch):
            self.best, self._gained = found, self._watch.steps
            if found.cost < self._mark * (1 - TUNING.headway):
                self._until, self._mark = self._gained + self._stay, found.cost
        self.is_stalled = self._watch.steps - self._gained > self._stall
        return found is not None
