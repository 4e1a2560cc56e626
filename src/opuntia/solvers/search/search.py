"""The best plan for each k, and the fewest centers for a cost."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from opuntia.base.outcome import Outcome, Stats
from opuntia.base.watch import OutOfTime
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.curves import in_turns
from opuntia.solvers.search.goals import Fewest, LeastCost, MostServed
from opuntia.solvers.search.ground import Plan
from opuntia.solvers.search.solver import GivenUp, Solver, Task

ONE_TRY = 2 * 10**9  # steps


class CutOff(Exception):
    """No k centers were found that are enough at any cost. Those of `plan` are, and fewer than `least` cannot be."""

    def __init__(self, k: int, least: int, plan: Plan) -> None:
        self.k, self.least, self.plan = k, least, plan


class Search:
    """The `solvers` say the same in different ways: each takes over where the one before it gives up."""

    def __init__(self, solvers: Sequence[Solver], gap: float) -> None:
        self._solvers, self._watch, self._gap = solvers, solvers[0].watch, gap

    def best_for_each(self, goal: LeastCost | MostServed, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        for alike, bracket in in_turns(goal, ks, self._close, self._gap, self._watch):
            yield alike, goal.outcome(self._trimmed(goal, bracket), bracket.low, self._stats)

    def fewest(self, cost: float, missed: float = 0.0) -> tuple[int, Outcome]:
        """`cost` can be reached. `fewest_bound` in the stats is what is proved. Placing them well gets one try."""
        self._close(counting := Bracket(Fewest.at(min(cost, self._solvers[0].ceiling), missed)))
        goal = LeastCost(counting.best.count, missed)
        self._close(placing := Bracket(goal, counting.best), max(ONE_TRY, self._watch.steps // 2))
        return goal.k, goal.outcome(placing.best, placing.low, {**self._stats, "fewest_bound": int(counting.low)})

    def _close(self, bracket: Bracket, most_steps: float = math.inf, proves: bool = True) -> None:
        for solver in self._solvers:
            with suppress(GivenUp):
                self._start(solver, bracket)
                gap, until = self._gap if proves else 0.0, self._watch.steps + most_steps
                return Task(solver, bracket, gap, until=until, proves=proves).run()

    def _start(self, solver: Solver, bracket: Bracket) -> None:
        """It leaves a plan, or raises."""
        try:
            with self._watch.overtime():
                if not (bracket.has_plan and self._watch.expired):
                    solver.start(bracket)
                if not bracket.has_plan:
                    assert isinstance(bracket.goal, LeastCost)
                    bracket.offer(self._enough_at_all(solver, bracket.goal))
            bracket.tell(self._watch)
        except (OutOfTime, KeyboardInterrupt) as stop:
            if not bracket.has_plan:
                raise
            self._watch.stopped_by(stop)

    def _enough_at_all(self, solver: Solver, goal: LeastCost) -> Plan:
        """Where trips are missing, even a first plan takes a search. To say how many centers would do gets one try."""
        solver.start(counting := Bracket(Fewest.at(solver.ceiling, goal.missed)))
        Task(solver, counting, enough=goal.k, until=self._watch.steps + ONE_TRY).run()
        if counting.low <= goal.k:
            Task(solver, counting, enough=goal.k).run()
        if counting.high <= goal.k:
            return counting.best
        if self._watch.interrupted:
            raise KeyboardInterrupt
        raise CutOff(goal.k, int(counting.low), counting.best)

    def _trimmed(self, goal: LeastCost | MostServed, bracket: Bracket) -> Plan:
        """Fewer centers, if the plan is the best and a short search finds that they do as well."""
        if self._watch.expired or not bracket.is_closed(1e-10):
            return bracket.best
        self._close(trimming := Bracket(goal.fewer(bracket.best), bracket.best), proves=False)
        return trimming.best

    @property
    def _stats(self) -> Stats:
        counts = Counter[str]()
        for solver in self._solvers:
            counts.update(solver.stats)
        return {"method": "bisection", **counts}
