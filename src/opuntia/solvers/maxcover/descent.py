"""The primal heuristic for a share or for `within`: the memetic search, at ever shorter distances."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.watch import SLICE
from opuntia.solvers.maxcover.memetic import Memetic, pruned, start_for
from opuntia.solvers.maxcover.planner import SUMMING, Planner
from opuntia.solvers.search.goals import Fewest, Goal, LeastCost
from opuntia.solvers.search.ground import Plan
from opuntia.solvers.search.rule import NEVER, Report


class _Tuning(NamedTuple):
    first_aim: float = 0.2  # below the best cost, as a share of it
    least_aim: float = 0.003  # a nearer one is not worth a covering of its own
    finest: float = 0.01  # grain, as a share of the cost, where coverings are dear. The proofs see to the rest
    sweeps: int = 30  # of the first round. They double from round to round, but grow by no more than `more`
    more: int = 400


TUNING = _Tuning()


class AnnealingDescent:
    def __init__(self, planner: Planner, goal: Goal, best: Plan, low: float) -> None:
        self._planner, self._watch, self._goal, self._best = planner, planner.ground.watch, goal, best
        self._sweeps, self._is_stalled = TUNING.sweeps, False
        self._first_aim = min(max((1 - low / best.cost) / 3, TUNING.least_aim), TUNING.first_aim) if best.cost else 0.0

    def __iter__(self) -> Iterator[Report]:
        planner, goal, aim, memetic = self._planner, self._goal, self._first_aim, None
        while (high := goal.value(self._best)) > 0:
            test = goal.test(high * (1 - aim) if isinstance(goal, LeastCost) else goal.below(high))
            if memetic is None or not self._still_serves(memetic, test.k, aim):
                if isinstance(goal, LeastCost):  # nobody need wait to hear that nothing came of making a covering
                    yield Report(self._watch.steps + planner.last_steps, self._best, False, planner.covers)
                grain = planner.grain(goal, test.cost, max(aim, TUNING.finest) * test.cost)
                covering, enough = planner.covering(test.cost, grain), test.missed * SUMMING * isinstance(goal, Fewest)
                if not (test.k and covering.runs.columns):
                    break
                memetic, self._offered = (
                    Memetic(covering, start_for(covering, self._best, test.k), enough, self._watch),
                    np.inf,
                )
            yield from self._round(memetic)
            if isinstance(goal, LeastCost) and self._best.cost:
                # The plan has come out above or below the aim, and the optimum is likely to lie about as far off.
                off = 1 - memetic.covering.cost / self._best.cost
                aim = min(max(-off, off / 2, TUNING.least_aim), TUNING.first_aim)
        yield Report(NEVER, self._best, True, self._planner.covers)

    def _still_serves(self, memetic: Memetic, k: int, aim: float) -> bool:
        if isinstance(self._goal, LeastCost):
            return aim == TUNING.least_aim and memetic.covering.cost < self._best.cost
        return len(memetic.incumbent.best) <= k

    def _round(self, memetic: Memetic) -> Iterator[Report]:
        before, due = self._goal.value(self._best), self._watch.steps + SLICE
        for _ in memetic.round(self._sweeps):
            if self._watch.steps >= due:
                yield self._report(memetic)
                due = self._watch.steps + SLICE
        self._watch.spend(calls=10)
        report = self._report(memetic)
        self._is_stalled = self._goal.value(self._best) == before
        if self._is_stalled or not isinstance(self._goal, Fewest):
            self._sweeps += min(self._sweeps, TUNING.more)
        yield report._replace(stalled=self._is_stalled)

    def _report(self, memetic: Memetic) -> Report:
        goal, covering, incumbent = self._goal, memetic.covering, memetic.incumbent
        if incumbent.missed < self._offered and (incumbent.is_done or not isinstance(goal, Fewest)):
            chosen, self._offered = np.unique(incumbent.best), incumbent.missed
            if isinstance(goal, Fewest):
                chosen = pruned(covering, chosen, 0, goal.missed * SUMMING)
            plan = self._planner.plan(covering.points.take(chosen), goal, covering.cost)
            self._best = min(self._best, plan, key=goal.value)
        return Report(self._watch.steps, self._best, self._is_stalled, self._planner.covers)
