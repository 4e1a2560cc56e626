"""Ever better placements, from one local search that keeps its centers and its weights as it aims lower."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places
from opuntia.search.goals import Goal
from opuntia.search.ground import Demand, Ground, Plan, Points
from opuntia.search.rows import Rows
from opuntia.setcover.swaps import Swaps

_FIRST_STEP, _LEAST_STEP = 0.15, 0.002  # as shares of the best value. Below the least, any gain will do
NEVER = 2**200
_SLICE = 30_000_000  # steps between two reports
_MEAN_WEIGHT = 8  # that rows take into a new cover, at most, so that old lessons fade


class Report(NamedTuple):
    """The `best` plan after so many `steps`. It is `stalled` once it has long failed to gain anything at all."""

    steps: int
    best: Plan
    clients: Places
    stalled: bool
    covers: int


class Descent:
    """It hears nothing from outside, so its reports are the same however they are read."""

    def __init__(self, ground: Ground, goal: Goal, best: Plan, low: float, clients: Places) -> None:
        self._ground, self._watch, self._goal, self._best, self._low = ground, ground.watch, goal, best, low
        self._rows, self._latest = Rows(ground), best.points
        self._rows.admit(clients)

    def __iter__(self) -> Iterator[Report]:
        """It ends only where nothing better can exist, with a report that nobody need wait beyond."""
        goal, step, wins = self._goal, _FIRST_STEP, 0
        while (high := goal.value(self._best)) and (last := goal.below(high)) >= self._low:
            aim = goal.below(high, max(high * (1 - step), (high + self._low) / 2)) if step >= _LEAST_STEP else last
            before = self._watch.steps
            if (yield from self._reach(aim, is_last=aim == last)):
                wins += 1
                if wins >= 2 and self._watch.steps - before < before / 8:
                    step = min(max(1.5 * step, _LEAST_STEP), 0.5)
            elif aim == last:
                break
            else:
                step, wins = (1 - aim / high) / 3, 0
            yield self._report(False)
        yield self._report(True)._replace(steps=NEVER)

    def _reach(self, value: float, is_last: bool) -> Generator[Report, None, bool]:
        """Whether a better plan was found at this value. At the last, only a sure failure is given up."""
        (cost, k), rows, watch = self._goal.test(value), self._rows, self._watch
        demand = self._ground.demand(cost)
        k -= demand.spent
        if k < min(1, len(demand.waiting)):
            return False
        rows.attend(self._latest, demand, k)
        nearest_miss, began = (0.0, self._latest), watch.steps
        while True:
            clients, points, incidence = rows.pose(demand)
            if not incidence.rows.sizes.all():
                return False
            weight = rows.weight[clients]
            weight = np.maximum(
                weight * _MEAN_WEIGHT * len(weight) // max(weight.sum(), _MEAN_WEIGHT * len(weight), 1), 1
            )
            swaps, size = Swaps(incidence, k, rows.group[clients], weight), len(incidence.rows.member)
            watch.steps += 20 * size + 100_000
            until = watch.steps + size * min(50 + size // 20, 1000) + (began // 4 if is_last else 0)
            while (
                chosen := swaps.run(min(until - watch.steps, _SLICE) if watch.steps < until else _SLICE, watch)
            ) is None:
                if watch.steps >= until and not is_last:
                    if nearest_miss[0]:
                        self._offer(nearest_miss[1], demand, serves=False)
                    return False
                yield self._report(watch.steps >= until)
            rows.weight[clients], self._latest = weight, points.take(chosen)
            if (share := rows.attend(self._latest, demand, k)) == 1:
                return self._offer(self._latest, demand, serves=True)
            if share > nearest_miss[0]:
                nearest_miss = share, self._latest
            yield self._report(False)

    def _offer(self, points: Points, demand: Demand, serves: bool) -> bool:
        plan = self._ground.plan(points, demand, serves)
        if is_better := self._goal.value(plan) < self._goal.value(self._best):
            self._best = plan
        return is_better

    def _report(self, stalled: bool) -> Report:
        return Report(self._watch.steps, self._best, self._rows.clients, stalled, self._rows.covers)
