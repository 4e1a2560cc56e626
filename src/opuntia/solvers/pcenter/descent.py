"""Ever better placements, from one local search that keeps its centers and its weights as it aims lower."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places
from opuntia.base.watch import SLICE
from opuntia.solvers.pcenter.rows import Rows
from opuntia.solvers.search.goals import Goal, LeastCost
from opuntia.solvers.search.ground import Demand, Ground, Plan, Points
from opuntia.solvers.search.rule import NEVER, Report
from opuntia.solvers.setcover.swaps import Swaps


class _Aims(NamedTuple):
    """How far below the best value it aims, as a share of that."""

    first: float = 0.15
    least: float = 0.002  # below this, any gain will do
    most: float = 0.5
    bolder: float = 1.5  # times as far, after wins that were cheap
    meeker: float = 1 / 3  # after a failure
    small: float = 1 / 8  # a gain beside the aim, or a win's steps beside all so far


class _Patience(NamedTuple):
    """How long one cover is searched, in passes over its entries."""

    least: int = 50
    entries: int = 20  # for each further pass
    most: int = 1000
    each_center: int = 12  # at most, in a short search, where a proof is likely to be cheaper than more swaps
    long: int = 10**8  # steps, from which a search is not short
    last_short: int = 16  # at the last aim, it also gets this part of all steps so far
    last_long: int = 4
    mean_weight: int = 8  # that rows take into a new cover, at most, so that old lessons fade


class _Crowds(NamedTuple):
    """Where each center has very many clients, it pays to plunge and balance first."""

    clients: int = 80  # to a center, from which they are a crowd
    rows: int = 250  # that must have gathered, and `rows_each` to a center
    rows_each: int = 7
    near: float = 0.025  # the share of the cost at which a miss is near enough to end a plunge
    plunge: int = 30_000  # steps a client, for one plunge: about what the balancing after it takes
    growth: float = 1.3  # and its steps may grow to so many times all so far
    stride: float = 0.04  # of the aim, at first
    least_rise: float = 0.01
    least_fall: float = 0.005
    easy: float = 1.3  # a cover is, if posing and solving it took no more than so many times the posing
    idle: int = 12  # rounds of balancing without a gain, and a third of all


AIMS, PATIENCE, CROWDS = _Aims(), _Patience(), _Crowds()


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
        goal, step, least, wins = self._goal, AIMS.first, AIMS.least, 0
        while (high := goal.value(self._best)) and (last := goal.below(high)) >= self._low:
            aim = goal.below(high, max(high * (1 - step), (high + self._low) / 2)) if step >= least else last
            before = self._watch.steps
            if (yield from self._reach(aim, is_last=aim == last)):
                wins += 1
                if aim == last and 1 - goal.value(self._best) / high < step * AIMS.small:
                    least = step  # a large fringe has countless tiny gains, and it would creep through them all
                elif wins >= 2 and self._watch.steps - before < before * AIMS.small:
                    step = min(max(AIMS.bolder * step, least), AIMS.most)
            elif aim == last:
                break
            elif aim < high * (1 - CROWDS.near) and self._is_crowded:
                yield from self._among_crowds(goal.test(high).k)
                step, wins = CROWDS.near, 0
            else:
                step, wins = (1 - aim / high) * AIMS.meeker, 0
            yield self._report(False)
        yield self._report(True)._replace(steps=NEVER)

    @property
    def _is_crowded(self) -> bool:
        """Rows have become many, with far more to come."""
        goal = self._goal
        if self._has_plunged or not isinstance(goal, LeastCost):
            return False
        has_rows = len(self._rows.clients) > max(CROWDS.rows, CROWDS.rows_each * goal.k)
        return has_rows and self._ground.size > CROWDS.clients * goal.k

    def _among_crowds(self, k: int) -> Iterator[Report]:
        before, aim, self._has_plunged = math.inf, self._best.cost * (1 - AIMS.first), True
        while self._best.cost < before * (1 - CROWDS.near / 2):
            before, until = self._best.cost, CROWDS.growth * self._watch.steps + CROWDS.plunge * self._ground.size
            aim = yield from self._plunge(k, aim, until)
            yield from self._balance(k)

    def _plunge(self, k: int, aim: float, until: float) -> Generator[Report, None, float]:
        """Among crowds, a cover of the rows fails other clients by much the same share at any aim, and covers are dear.

        So aim as low as the rows allow, and keep the near misses. They come nearer as rows join.
        Returns the last aim.
        """
        rows, watch, stride = self._rows, self._watch, CROWDS.stride
        rows.attend(self._latest, self._ground.demand(aim), k)
        while aim < self._best.cost * (1 - CROWDS.near) and watch.steps < until:
            demand, before = self._ground.demand(aim), watch.steps
            cover = self._cover(demand, k - demand.spent) if k > demand.spent else None
            if cover is None or not self._swap(cover, 2 * (posing := watch.steps - before)):
                aim, stride = aim * (1 + max(stride, CROWDS.least_rise)), stride / 2
            else:
                is_easy = watch.steps - before < CROWDS.easy * posing
                if aim / max(rows.attend(self._latest, demand, 2 * k), 1e-9) < self._best.cost:
                    self._offer(self._latest, demand, serves=False)
                aim *= 1 - max(stride, CROWDS.least_fall) * is_easy
            yield self._report(False)
        return aim

    def _balance(self, k: int) -> Iterator[Report]:
        """Until the worst center is no nearer to the mean one, or the mean itself gains no more."""
        demand = self._ground.demand(self._best.cost * (1 - CROWDS.near))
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
            if idle > CROWDS.idle + rounds // 3:
                break
        self._latest = self._best.points

    def _cover(self, demand: Demand, k: int) -> _Cover | None:
        """None if a row has no column."""
        clients, points, incidence = self._rows.pose(demand)
        if not incidence.rows.sizes.all():
            return None
        weight, size = self._rows.weight[clients], len(incidence.rows.member)
        most = PATIENCE.mean_weight * len(weight)
        weight = np.maximum(weight * most // max(weight.sum(), most, 1), 1)
        self._watch.spend(looks=20 * size, calls=10)
        return _Cover(clients, points, weight, size, Swaps(incidence, k, self._rows.group[clients], weight))

    def _swap(self, cover: _Cover, steps: int) -> bool:
        """Whether these steps solve the cover. Its answer is then the latest."""
        if (chosen := cover.swaps.run(steps, self._watch)) is not None:
            self._rows.weight[cover.clients], self._latest = cover.weight, cover.points.take(chosen)
        return chosen is not None

    def _reach(self, value: float, is_last: bool) -> Generator[Report, None, bool]:
        """Whether a better plan was found at this value. At the last, only a sure failure is given up."""
        (cost, k, _), rows, watch = self._goal.test(value), self._rows, self._watch
        demand = self._ground.demand(cost)
        k -= demand.spent
        if k < min(1, len(demand.waiting)):
            return False
        rows.attend(self._latest, demand, k)
        nearest_miss, began = (0.0, self._latest), watch.steps
        while (cover := self._cover(demand, k)) is not None:
            until = watch.steps + _budget(cover.size, k, began, is_last)
            while not self._swap(cover, min(until - watch.steps, SLICE) if watch.steps < until else SLICE):
                if watch.steps >= until and not is_last:
                    if nearest_miss[0]:
                        self._offer(nearest_miss[1], demand, serves=False)
                    return False
                yield self._report(watch.steps >= until)
            if (share := rows.attend(self._latest, demand, k)) == 1:
                return self._offer(self._latest, demand, serves=True)
            is_bold = not is_last and value < self._goal.value(self._best) * (1 - CROWDS.near)
            if is_bold and self._is_crowded:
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
        return Report(self._watch.steps, self._best, stalled, self._rows.covers, self._rows.clients)


def _budget(size: int, k: int, steps: int, is_last: bool) -> int:
    """For a cover with `size` entries, after so many `steps`."""
    is_long = steps > PATIENCE.long
    passes = min(PATIENCE.least + size // PATIENCE.entries, PATIENCE.most)
    more = steps // (PATIENCE.last_long if is_long else PATIENCE.last_short) if is_last else 0
    return size * (passes if is_long else min(passes, PATIENCE.each_center * k)) + more
