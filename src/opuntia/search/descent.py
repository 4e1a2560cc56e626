"""Ever better placements, from one local search that keeps its centers and its weights as it aims lower."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places
from opuntia.search.goals import Goal, LeastCost
from opuntia.search.ground import Demand, Ground, Plan, Points
from opuntia.search.rows import Rows
from opuntia.setcover.swaps import Swaps

_FIRST_STEP, _LEAST_STEP = 0.15, 0.002  # as shares of the best value. Below the least, any gain will do
_MANY_ROWS = 250
_CROWD = 80  # clients to a center, from which it pays to plunge and balance first
_NEAR = 0.025  # the share of the cost at which a miss is near enough to end a plunge
_PLUNGE = 30_000  # steps a client, for one plunge: about what the balancing after it takes
_LONG = 10**8  # steps. In a shorter search a proof is likely to be cheaper than more swaps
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


class _Cover(NamedTuple):
    clients: Places
    points: Points
    weight: Indices
    size: int
    swaps: Swaps


class Descent:
    """It hears nothing from outside, so its reports are the same however they are read."""

    def __init__(self, ground: Ground, goal: Goal, best: Plan, low: float, clients: Places) -> None:
        self._ground, self._watch, self._goal, self._best, self._low = ground, ground.watch, goal, best, low
        self._rows, self._latest, self._has_plunged = Rows(ground), best.points, False
        self._rows.admit(clients)

    def __iter__(self) -> Iterator[Report]:
        """It ends only where nothing better can exist, with a report that nobody need wait beyond."""
        goal, step, least, wins = self._goal, _FIRST_STEP, _LEAST_STEP, 0
        while (high := goal.value(self._best)) and (last := goal.below(high)) >= self._low:
            aim = goal.below(high, max(high * (1 - step), (high + self._low) / 2)) if step >= least else last
            before = self._watch.steps
            if (yield from self._reach(aim, is_last=aim == last)):
                wins += 1
                if aim == last and 1 - goal.value(self._best) / high < step / 8:
                    least = step  # a large fringe has countless tiny gains, and it would creep through them all
                elif wins >= 2 and self._watch.steps - before < before / 8:
                    step = min(max(1.5 * step, least), 0.5)
            elif aim == last:
                break
            elif aim < high * (1 - _NEAR) and self._is_crowded:
                yield from self._among_crowds(goal.test(high)[1])
                step, wins = _NEAR, 0
            else:
                step, wins = (1 - aim / high) / 3, 0
            yield self._report(False)
        yield self._report(True)._replace(steps=NEVER)

    @property
    def _is_crowded(self) -> bool:
        """Rows have become many, with far more to come."""
        goal = self._goal
        if self._has_plunged or not isinstance(goal, LeastCost):
            return False
        return self._ground.size > _CROWD * goal.k and len(self._rows.clients) > max(_MANY_ROWS, 7 * goal.k)

    def _among_crowds(self, k: int) -> Iterator[Report]:
        before, aim, self._has_plunged = math.inf, self._best.cost * (1 - _FIRST_STEP), True
        while self._best.cost < before * (1 - _NEAR / 2):
            before, until = self._best.cost, 1.3 * self._watch.steps + _PLUNGE * self._ground.size
            aim = yield from self._plunge(k, aim, until)
            yield from self._balance(k)

    def _plunge(self, k: int, aim: float, until: float) -> Generator[Report, None, float]:
        """Among crowds, a cover of the rows fails other clients by much the same share at any aim, and covers are dear.

        So aim as low as the rows allow, and keep the near misses. They come nearer as rows join.
        Returns the last aim.
        """
        rows, watch, stride = self._rows, self._watch, 0.04
        rows.attend(self._latest, self._ground.demand(aim), k)
        while aim < self._best.cost * (1 - _NEAR) and watch.steps < until:
            demand, before = self._ground.demand(aim), watch.steps
            cover = self._cover(demand, k - demand.spent) if k > demand.spent else None
            if cover is None or not self._swap(cover, 2 * (posing := watch.steps - before)):
                aim, stride = aim * (1 + max(stride, 0.01)), stride / 2
            else:
                is_easy = watch.steps - before < 1.3 * posing
                if aim / max(rows.attend(self._latest, demand, 2 * k), 1e-9) < self._best.cost:
                    self._offer(self._latest, demand, serves=False)
                aim *= 1 - max(stride, 0.005) * is_easy
            yield self._report(False)
        return aim

    def _balance(self, k: int) -> Iterator[Report]:
        """Until the worst center is no nearer to the mean one, or the mean itself gains no more."""
        demand = self._ground.demand(self._best.cost * (1 - _NEAR))
        if not (len(self._latest.edge) and len(demand.waiting) and k > demand.spent):
            return
        least, least_mean, idle = math.inf, math.inf, 0
        for rounds, (points, excess, mean) in enumerate(self._ground.balanced(self._latest, demand, k - demand.spent)):
            self._watch.check()
            idle = 0 if excess < least or mean < least_mean - (least - mean) / 20 else idle + 1
            if excess < least:
                self._offer(points, demand, serves=False)
            least, least_mean = min(least, excess), min(least_mean, mean)
            yield self._report(False)
            if idle > 12 + rounds // 3:
                break
        self._latest = self._best.points

    def _cover(self, demand: Demand, k: int) -> _Cover | None:
        """None if a row has no column."""
        clients, points, incidence = self._rows.pose(demand)
        if not incidence.rows.sizes.all():
            return None
        weight, size = self._rows.weight[clients], len(incidence.rows.member)
        weight = np.maximum(weight * _MEAN_WEIGHT * len(weight) // max(weight.sum(), _MEAN_WEIGHT * len(weight), 1), 1)
        self._watch.steps += 20 * size + 100_000
        return _Cover(clients, points, weight, size, Swaps(incidence, k, self._rows.group[clients], weight))

    def _swap(self, cover: _Cover, steps: int) -> bool:
        """Whether these steps solve the cover. Its answer is then the latest."""
        if (chosen := cover.swaps.run(steps, self._watch)) is not None:
            self._rows.weight[cover.clients], self._latest = cover.weight, cover.points.take(chosen)
        return chosen is not None

    def _reach(self, value: float, is_last: bool) -> Generator[Report, None, bool]:
        """Whether a better plan was found at this value. At the last, only a sure failure is given up."""
        (cost, k), rows, watch = self._goal.test(value), self._rows, self._watch
        demand = self._ground.demand(cost)
        k -= demand.spent
        if k < min(1, len(demand.waiting)):
            return False
        rows.attend(self._latest, demand, k)
        nearest_miss, began = (0.0, self._latest), watch.steps
        while (cover := self._cover(demand, k)) is not None:
            passes = min(50 + cover.size // 20, 1000, 1000 if began > _LONG else 12 * k)
            until = watch.steps + cover.size * passes + is_last * began // (4 if began > _LONG else 16)
            while not self._swap(cover, min(until - watch.steps, _SLICE) if watch.steps < until else _SLICE):
                if watch.steps >= until and not is_last:
                    if nearest_miss[0]:
                        self._offer(nearest_miss[1], demand, serves=False)
                    return False
                yield self._report(watch.steps >= until)
            if (share := rows.attend(self._latest, demand, k)) == 1:
                return self._offer(self._latest, demand, serves=True)
            if value < self._goal.value(self._best) * (1 - _NEAR) and not is_last and self._is_crowded:
                return False
            if share > nearest_miss[0]:
                nearest_miss = share, self._latest
                is_halfway = not is_last and cost / share <= (cost + self._best.cost) / 2
                if is_halfway and self._offer(self._latest, demand, serves=False):
                    return True
            yield self._report(False)
        return False

    def _offer(self, points: Points, demand: Demand, serves: bool) -> bool:
        plan = self._ground.plan(points, demand, serves)
        if is_better := self._goal.value(plan) < self._goal.value(self._best):
            self._best = plan
        return is_better

    def _report(self, stalled: bool) -> Report:
        return Report(self._watch.steps, self._best, self._rows.clients, stalled, self._rows.covers)
