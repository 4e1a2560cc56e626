"""The proof, on the sites that the bound leaves: by branch and bound, and by HiGHS where that is slow."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.watch import OutOfTime, Watch
from opuntia.solvers.sums.assignment import planned
from opuntia.solvers.sums.branching import Node, Tree
from opuntia.solvers.sums.generation import Generation
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.problem import FAR, Marks, Plan
from opuntia.solvers.sums.program import Program, program_of, solved
from opuntia.solvers.sums.standing import MET
from opuntia.solvers.together import together

_FIRST_ROUND, _ROUND = 2e6, 4e8  # steps
_SLOW = 2e10  # steps that a tree seems to need in all, from which HiGHS is asked
_MOST_ENTRIES = 2e6  # of a program, unless there is no other way


class Proof:
    """That `at(trial())` has no wanted plan. The trial may fall meanwhile."""

    def __init__(self, generation: Generation, trial: Callable[[], float]) -> None:
        self._generation, self._trial, self._watch = generation, trial, generation.watch
        self._standing, found, point = generation.standing, generation.dual, generation.master.point
        self._problem = problem = self._standing.at(trial())
        sites, self._pool = generation.candidates(problem.ceiling)[0], Pool(problem.trips)
        self._pool.reach_to(np.minimum(generation.pool.reach, problem.costs.reach))
        self._pool.hold(sites, self._watch)
        is_needed = -found.reduced[sites] > min(problem.ceiling - found.bound, 1e300)
        self._core = self._pool.core(problem, sites, self._watch).opened(is_needed).settled()
        root = Node(lambda: self._core, point._replace(balance=max(point.balance, 0.2)), found.bound)
        self._tree, self._steps = Tree([root], problem.is_test), _FIRST_ROUND
        self._is_whole = problem.capacities is not None and not problem.capacities.split  # which the tree cannot see

    @property
    def _ceiling(self) -> float:
        return self._standing.at(self._trial()).ceiling

    def bounds(self, effort: float) -> Iterator[float]:
        """It ends early if its lists were too short, having lengthened them."""
        watch, tree, began, idle, has_asked = self._watch, self._tree, self._watch.steps, 0, False
        while (spent := watch.steps - began) < effort:
            watch.check()
            is_stuck, value, bound = tree.doubt <= self._ceiling, self._standing.value, -math.inf
            if is_stuck and (self._pool.reach < self._problem.costs.reach).any():
                reach = 1.5 * self._pool.reach + 0.1 * self._pool.reach.clip(min=0).mean() + 1e-9
                self._generation.pool.reach_to(np.minimum(reach, self._problem.costs.reach))
                self._generation.hold(self._trial())
                return
            is_slow = spent > max(_SLOW / 20, _SLOW * (1 - tree.share_left)) or (self._is_whole and spent > 2e7)
            program, most = None, math.inf if is_stuck else min(effort / 3000, _MOST_ENTRIES)
            if is_stuck or (is_slow and not has_asked):
                program, has_asked = program_of(self._core, not self._is_whole, most), True
            if program is None:
                self._branch(searches=idle < 4 or idle % 4 == 0)
            else:
                bound = self._ask_highs(program, effort)
            idle = idle + 1 if self._standing.value == value else 0
            yield min(max(bound, tree.bound), math.nextafter(self._ceiling, math.inf))
            if not self._standing.is_sum:
                self._generation.hold(self._trial())

    def _judge(self, found: list[Plan], sites: Places, watch: Watch) -> float:
        found.append(self._pool.plan(self._problem, sites, 10**6, np.random.default_rng(0), watch))
        measure = self._standing.measure(found[-1])
        if self._standing.is_sum:
            return self._standing.below(measure)
        return -1.0 if measure <= min(self._trial() * MET, FAR) else math.inf

    def _branch(self, searches: bool) -> None:
        """The second core seeks plans, or takes half the tree."""
        tree, steps, ceiling = self._tree, self._steps, self._ceiling
        other = None if searches or len(tree.nodes) < 2 else tree.halved()
        with self._generation.offered() as (one, two):
            second = partial(self._generation.search, steps, two)
            if other is not None:
                second = partial(other.grow, steps, ceiling, partial(self._judge, two))
            together(partial(tree.grow, steps, ceiling, partial(self._judge, one)), second, self._watch)
        if other is not None:
            tree.join(other)
        self._steps = min(2 * steps, _ROUND)

    def _ask_highs(self, program: Program, effort: float) -> float:
        """With no end to the effort, the other core goes on until either has a proof."""
        standing, ceiling, watches, bounds = self._standing, self._ceiling, list[Watch](), list[float]()

        def highs(own: Watch) -> None:
            watches.append(own)
            try:
                with suppress(OutOfTime):
                    bound, chosen = solved(program, ceiling, not standing.is_sum, effort / 3e6, own)
                    with own.overtime():
                        self._take(chosen, one, own)
                    bounds.append(bound)
            finally:
                bounds.append(-math.inf)

        def meanwhile(own: Watch) -> None:
            if effort < math.inf:
                return self._generation.search(self._steps, two, own)
            with suppress(OutOfTime):
                for turn in itertools.takewhile(lambda _: not bounds, itertools.count()):
                    least = min([ceiling, *(standing.below(standing.measure(plan)) for plan in two)])
                    if turn % 2 or self._is_whole or not self._tree.nodes:
                        self._generation.search(self._steps, two, own)
                        continue
                    self._tree.grow(_ROUND / 2, least, partial(self._judge, two), own)
                    if self._tree.bound > least and watches:
                        watches[0].interrupted = True
                        return None
            return None

        with self._generation.offered() as (one, two):
            together(*((meanwhile, highs) if self._watch.threads > 1 else (highs, meanwhile)), self._watch)
        return max(bounds)

    def _take(self, chosen: Marks | None, found: list[Plan], watch: Watch) -> None:
        core, n = self._core, len(self._core.sites)
        if chosen is not None and self._is_whole:
            entry = np.flatnonzero(chosen[n : n + len(core.cost)])
            entry = entry[np.unique(core.row[entry], return_index=True)[1]]
            found.append(planned(core._replace(fixed=chosen[:n]), entry, np.ones(len(entry)), len(self._pool.reach)))
        elif chosen is not None:
            self._judge(found, core.sites[chosen[:n]], watch)
