"""The least distance within which k centers serve a share, and the fewest centers that serve it within a distance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from opuntia.base.outcome import JUST_BELOW, TOLERANCE, Outcome
from opuntia.base.watch import OutOfTime
from opuntia.search.curves import in_turns
from opuntia.search.goals import Fewest, Goal, LeastCost
from opuntia.search.ground import Plan
from opuntia.setcover.verdict import Verdict
from opuntia.share.decision import Decider

_FINEST = 0.002  # of a cost: a narrower bracket is not worth splitting


class OutOfReach(Exception):
    """No k centers were found that reach the share at any distance. It is `proved` that there are none, or not."""

    def __init__(self, k: int, proved: bool) -> None:
        self.k, self.proved = k, proved


class ShareSearch:
    """`floor` is the cost with a center at every site, and must be finite."""

    def __init__(self, decider: Decider, gap: float) -> None:
        self._decider, self._ground, self._watch, self._gap = decider, decider.ground, decider.ground.watch, gap
        self.floor = decider.cost(self._ground.least_trips())

    def least_costs(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        for alike, plan, low in in_turns(ks, self._least_cost, self._gap, self._watch):
            yield alike, self._outcome(plan, low)

    def cover(self, cost: float) -> tuple[int, Outcome]:
        """As `Search.cover`. `cost` is not below the floor."""
        cost = min(cost, self._ground.ceiling)
        start = self._enough_for(cost)
        best, fewest = self._close(Fewest(cost, max(cost, start.cost)), start, 0, math.inf)
        outcome = self._outcome(*self._close(LeastCost(best.count), best, self.floor, 1))
        return best.count, outcome._replace(stats={**outcome.stats, "fewest_bound": int(fewest)})

    def _least_cost(self, k: int, best: Plan | None, low: float) -> tuple[Plan, float]:
        if best is None or best.count < k:
            best = min(filter(None, (best, self._guess(k))), key=lambda plan: plan.cost)
        if best.cost == math.inf:
            best = self._reaching_enough(k, best)
        best, low = self._close(LeastCost(k), best, max(low, self.floor), math.inf)
        if not self._watch.expired and low >= best.cost * JUST_BELOW**2:  # fewer centers may reach the same cost
            cost = best.cost / JUST_BELOW
            start = min(best, self._enough_for(cost), key=lambda plan: plan.count if plan.cost <= cost else math.inf)
            fewer = self._close(Fewest(cost, cost), start, 0, 0, last_first=True)[0]
            best = fewer if fewer.cost <= cost / JUST_BELOW else best
        return best, low

    def _close(
        self, goal: Goal, best: Plan, low: float, most_effort: float, last_first: bool = False
    ) -> tuple[Plan, float]:
        """Bisect with the quick test on both sides of the values that it cannot decide, and then with more effort."""
        effort, unsure = 0, list[float]()
        try:
            while (high := goal.value(best)) > low * (1 + self._gap) and low < goal.bound(last := goal.below(high)):
                self._watch.check()
                unsure = [value for value in unsure if low <= value < high]
                value = last if last_first else _next(goal, low, high, unsure, effort)
                if value is None:
                    if effort >= most_effort or (self._decider.is_merged and not self._decider.refine()):
                        break
                    effort, unsure = 0 if self._decider.is_merged else max(4 * effort, 1), []
                    continue
                plan, verdict = self._decider.decide(*goal.test(value), best, effort)
                if plan is not None and goal.value(plan) < high:
                    best = plan
                elif verdict is None or (last_first and verdict is Verdict.UNDECIDED):
                    break  # in the first case, rounding has spoilt the placement and would again
                low = goal.bound(value) if verdict is Verdict.IMPOSSIBLE else low
                unsure += [value] * (verdict is Verdict.UNDECIDED)
                last_first = False
                if isinstance(goal, LeastCost):
                    self._watch.tested(goal.k, min(low, best.cost), best.cost)
                else:
                    self._watch.counted(int(low), best.count)
        except (OutOfTime, KeyboardInterrupt) as stop:
            self._watch.interrupted |= isinstance(stop, KeyboardInterrupt)
        return best, low

    def _guess(self, k: int) -> Plan:
        """Of centers that serve everyone at some distance, the k with most weight. No time limit cuts this short."""
        best = self._heaviest(self._ground.ceiling, k)
        cost = best.cost if best.cost < math.inf else self._ground.ceiling
        for _ in range(12):
            if not self.floor < best.cost or (self._watch.expired and cost < best.cost / 3 < math.inf):
                break
            cost = max(min(cost, best.cost) * 0.7, self.floor)
            best = min(best, self._heaviest(cost, k), key=lambda plan: plan.cost)
            if cost < best.cost / 4 < math.inf:
                break
        return best

    def _heaviest(self, cost: float, k: int | None) -> Plan:
        """Without k, as many as it takes to serve the share at `cost`."""
        ground, decider = self._ground, self._decider
        demand = ground.demand(cost)
        servable = demand.waiting[ground.least_trips()[demand.waiting] <= demand.need[demand.waiting]]
        points = ground.greedy(demand._replace(waiting=servable), ground.size)
        load = np.bincount(ground.nearest(points).seed[servable], decider.mass[servable], len(points.edge))
        order = np.argsort(-load, kind="stable")
        if k is None:
            lacking = decider.wanted * (1 + 1e-13) - (decider.mass.sum() - decider.mass[demand.waiting].sum())
            k = int(np.count_nonzero(np.cumsum(load[order]) < lacking)) + (lacking > 0)
        return decider.plan(points.take(order[:k]), cost)

    def _enough_for(self, cost: float) -> Plan:
        plan = self._heaviest(cost, None)
        return plan if plan.cost <= cost * (1 + TOLERANCE) else self._heaviest(cost, self._ground.size)

    def _reaching_enough(self, k: int, near: Plan) -> Plan:
        """Where trips are missing, even reaching the share is a covering problem. It gets one try whatever the time."""
        watch, effort = self._watch, 1
        deadline, watch.deadline = watch.deadline, math.inf
        while True:
            plan, verdict = self._decider.decide(self._ground.ceiling, k, near, effort)
            watch.deadline, effort = deadline, 4 * effort
            if plan is not None and plan.cost < math.inf:
                return plan
            if (
                verdict is Verdict.IMPOSSIBLE
                or deadline < math.inf
                or (self._decider.is_merged and not self._decider.refine())
            ):
                raise OutOfReach(k, verdict is Verdict.IMPOSSIBLE)

    def _outcome(self, plan: Plan, low: float) -> Outcome:
        stats = {"method": "bisection", **self._ground.stats, "set_covers": self._decider.covers}
        return Outcome(plan.cost, low, plan.placement, stats)


def _next(goal: Goal, low: float, high: float, unsure: list[float], effort: int) -> float | None:
    """The value to test, or None if this effort has done what it can."""
    last = goal.below(high)
    if not unsure:
        return last if effort or high - low <= 3 * _FINEST * high else goal.below(high, (low + 2 * high) / 3)
    above, below = goal.below(high, (max(unsure) + high) / 2), goal.below(high, (low + min(unsure)) / 2)
    if not effort and high - max(unsure) > max(_FINEST * high, max(unsure) - min(unsure)) / 2 and above not in unsure:
        return above
    if min(unsure) - low > max(_FINEST * high, (high - low) / (3 if effort else 8)) and below not in unsure:
        return below
    return None if effort or last in unsure else last
