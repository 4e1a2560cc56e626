"""The least cost for each k, and the fewest centers for a cost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from opuntia.base.outcome import JUST_BELOW, Outcome
from opuntia.search.closing import Closing
from opuntia.search.curves import in_turns
from opuntia.search.fewest import fewest
from opuntia.search.goals import LeastCost
from opuntia.search.ground import CutOff, Ground, Plan
from opuntia.search.rows import Rows
from opuntia.search.start import Start

_ONE_TRY = 2 * 10**9  # steps, at least, for placing the centers of a cover well


class Search:
    """The clients that mattered to one question are kept for the next."""

    def __init__(self, ground: Ground, gap: float) -> None:
        self._ground, self._watch, self._rows, self._gap = ground, ground.watch, Rows(ground), gap

    def least_costs(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        for alike, plan, low in in_turns(ks, self._least_cost, self._gap, self._watch):
            yield alike, self._outcome(plan, low)

    def cover(self, cost: float) -> tuple[int, Outcome]:
        """The fewest centers found; `fewest_bound` in the stats is what is proved. Placing them well gets one try."""
        (counting := fewest(self._rows, min(cost, self._ground.ceiling))).run(self._gap, self._watch.threads)
        return self._covered(counting.best, int(counting.low))

    def _covered(self, plan: Plan, least: int) -> tuple[int, Outcome]:
        outcome = self._outcome(*self._least_cost(plan.count, plan, 0.0, max(_ONE_TRY, self._watch.steps // 2)))
        return plan.count, outcome._replace(stats={**outcome.stats, "fewest_bound": least})

    def _least_cost(self, k: int, best: Plan | None, low: float, most_steps: float = math.inf) -> tuple[Plan, float]:
        watch, start = self._watch, Start(self._ground, k, best)
        try:
            if not (watch.interrupted and best):
                start.run()
        except KeyboardInterrupt:
            if start.best is None:
                raise
            watch.interrupted = True
        best = start.best or self._reaching_all(k)
        closing = Closing(
            self._rows, LeastCost(k), best, max(low, start.low), lambda low, high: watch.tested(k, min(low, high), high)
        )
        closing.run(self._gap, self._watch.threads, most_steps)
        if most_steps == math.inf and not watch.expired and closing.low >= closing.high * JUST_BELOW**2:
            return self._trimmed(closing.best), closing.low
        return closing.best, closing.low

    def _trimmed(self, plan: Plan) -> Plan:
        """Fewer centers, if a short search finds that they reach the same cost."""
        try:
            trimming = fewest(self._rows, plan.cost / JUST_BELOW, plan)
        except KeyboardInterrupt:
            self._watch.interrupted = True
            return plan
        trimming.run(proves=False)
        return trimming.best if trimming.best.cost <= plan.cost / JUST_BELOW**2 else plan

    def _reaching_all(self, k: int) -> Plan:
        """Where trips are missing, even reaching every client is a set cover. It gets one try whatever the time."""
        watch, ground = self._watch, self._ground
        counting, deadline = fewest(self._rows, ground.ceiling), watch.deadline
        watch.deadline = math.inf
        counting.run(threads=self._watch.threads, most_steps=_ONE_TRY, enough=k)
        watch.deadline = deadline
        if counting.low <= k:
            counting.run(threads=self._watch.threads, enough=k)
        if counting.high <= k:
            return counting.best
        if watch.interrupted:
            raise KeyboardInterrupt
        waiting = ground.demand(ground.ceiling).waiting
        center = ground.nearest(counting.best.points).seed[waiting]
        loneliest = int(waiting[np.bincount(center)[center].argmin()]) if len(waiting) else -1
        raise CutOff(loneliest, int(counting.low), int(counting.high))

    def _outcome(self, plan: Plan, low: float) -> Outcome:
        counts = {"core_clients_used": int(np.count_nonzero(self._rows.weight)), "set_covers": self._rows.covers}
        return Outcome(plan.cost, low, plan.placement, {"method": "bisection", **self._ground.stats, **counts})
