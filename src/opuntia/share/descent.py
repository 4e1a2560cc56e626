"""Ever better placements for a share, or for the most weight within a distance."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places
from opuntia.search.goals import Fewest, Goal, LeastCost
from opuntia.search.ground import Plan
from opuntia.search.rule import NEVER, Report
from opuntia.share.annealing import Annealing
from opuntia.share.covering import Covering
from opuntia.share.planner import Planner


class _Tuning(NamedTuple):
    first_aim: float = 0.15  # below the best cost, as a share of it
    least_aim: float = 0.002  # a nearer one is not worth a covering of its own
    sweeps: int = 30  # of the first cooling
    longer: float = 1.6  # times as many in each that follows
    most_sweeps: int = 20_000
    hot: tuple[float, ...] = (0.06, 0.02)  # the first temperatures, in turn: to begin anew, and to mend the best


TUNING = _Tuning()


class Descent:
    def __init__(self, planner: Planner, goal: Goal, best: Plan) -> None:
        self._planner, self._watch, self._goal, self._best = planner, planner.ground.watch, goal, best
        self._sweeps, self._rounds, self._is_stalled = float(TUNING.sweeps), 0, False

    def __iter__(self) -> Iterator[Report]:
        goal, step = self._goal, TUNING.first_aim
        while (high := goal.value(self._best)) > 0:
            test = goal.test(high * (1 - step) if isinstance(goal, LeastCost) else goal.below(high))
            covering = self._planner.covering(test.cost)
            if not (test.k and covering.runs.columns):
                if step == TUNING.least_aim or not isinstance(goal, LeastCost):
                    break
                step = max(step / 3, TUNING.least_aim)
                continue
            annealing = Annealing(covering, start_for(covering, self._best, test.k), self._watch)
            is_patient = step == TUNING.least_aim or not isinstance(goal, LeastCost)
            while not (yield from self._cool(covering, annealing)) and is_patient:
                self._sweeps = min(self._sweeps * TUNING.longer, TUNING.most_sweeps)
            # The plan has come out above or below the aim, and the optimum is likely to lie about as far off.
            off = abs(1 - test.cost / self._best.cost) if self._best.cost else 0.0
            step = max(min(off if self._best.cost <= test.cost else off / 2, TUNING.first_aim), TUNING.least_aim)
        yield Report(NEVER, self._best, True, self._planner.covers)

    def _cool(self, covering: Covering, annealing: Annealing) -> Generator[Report, None, bool]:
        """Whether the best plan now calls for another covering, or another k."""
        goal, before = self._goal, self._goal.value(self._best)
        hot, self._rounds, offered = TUNING.hot[self._rounds % len(TUNING.hot)], self._rounds + 1, np.inf
        for _ in annealing.cool(int(self._sweeps), hot, enough=goal.missed if isinstance(goal, Fewest) else 0.0):
            if annealing.missed < offered:
                offered = self._offer(covering, annealing)
            yield Report(self._watch.steps, self._best, self._is_stalled, self._planner.covers)
        if annealing.missed < offered:
            self._offer(covering, annealing)
        self._is_stalled = (after := goal.value(self._best)) == before
        self._watch.spend(calls=10)
        yield Report(self._watch.steps, self._best, self._is_stalled, self._planner.covers)
        return (
            self._best.cost <= covering.cost
            if isinstance(goal, LeastCost)
            else not after or (isinstance(goal, Fewest) and after < before)
        )

    def _offer(self, covering: Covering, annealing: Annealing) -> float:
        goal, chosen = self._goal, np.unique(annealing.best)
        if isinstance(goal, Fewest):
            if annealing.missed > goal.missed * (1 + 1e-14):
                return annealing.missed
            chosen = pruned(covering, chosen, 0, goal.missed)
        plan = self._planner.plan(covering.points.take(chosen), goal, covering.cost)
        self._best = min(self._best, plan, key=goal.value)
        return annealing.missed


def start_for(covering: Covering, plan: Plan, k: int) -> Places:
    """k columns: those at the plan's points, less the idlest or with more from all over."""
    chosen = pruned(covering, np.unique(covering.column_at[plan.points.vertex]), k, np.inf)
    k = min(k, covering.runs.columns)
    return np.append(chosen, np.linspace(0, covering.runs.columns - 1, k - len(chosen))).astype(np.int32)


def pruned(covering: Covering, chosen: Places, least: int, allowed: float) -> Places:
    """Drop the idlest columns, for as long as more than `least` are left and they miss no more than is `allowed`."""
    stride = len(chosen)
    while len(chosen) > least and stride:
        runs, stride = covering.runs.take(chosen), min(stride, (len(chosen) - least + 7) // 8)
        loss = runs.sums(covering.weight * (runs.covers(len(covering.weight)) == 1))
        fewer = chosen[np.sort(np.argsort(loss, kind="stable")[stride:])]
        chosen, stride = (fewer, stride) if covering.missed(fewer) <= allowed else (chosen, stride // 2)
    return chosen
