"""Close the gap between a plan and a bound: the descent on one core, and the proofs on the other."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from opuntia.base.watch import OutOfTime, Watch
from opuntia.search.decision import decide
from opuntia.search.descent import Descent, Report
from opuntia.search.goals import Goal
from opuntia.search.ground import Plan
from opuntia.search.relay import Relay
from opuntia.search.rows import Rows
from opuntia.setcover.verdict import Verdict

if TYPE_CHECKING:
    from opuntia.search.climb import Climb

_PACE = 2  # a step of the descent takes about as long as two of the proofs
_HEAD_START = 2 * 10**8  # steps in which the descent works alone: most questions need no more
_SWAMPED = 30  # vertices of the fringe to one of the core
_HOPEFUL = 0.015  # a gap that HiGHS may close, for 100 centers


class Closing:
    """Nothing is better than `low`, and `best` is the best known. Both only ever improve."""

    def __init__(self, rows: Rows, goal: Goal, best: Plan, low: float, tell: Callable[[float, float], None]) -> None:
        self.best, self.low = best, low
        self._rows, self._goal, self._tell, self._watch = rows, goal, tell, rows.ground.watch
        self._quickly_tried, self._quick_steps, self._effort, self._is_stuck = math.inf, 0, 1, False
        self._climb: Climb | None = None

    @property
    def high(self) -> float:
        return self._goal.value(self.best)

    def run(
        self, gap: float = 0.0, threads: int = 1, most_steps: float = math.inf, proves: bool = True, enough: float = -1
    ) -> None:
        """Until the gap is closed, a value is good `enough`, or time or steps run out.

        Without `proves`, until the descent stalls.
        """
        self._gap, self._enough = gap, enough
        if self._is_over:
            return
        self._began, self._rests = self._watch.steps, 0
        self._relay = self._descend(threads)
        try:
            if proves and self._rows.ground.fringe > _SWAMPED * self._rows.ground.size:
                self._bisect(self._began + most_steps)
                self._began = self._watch.steps
                self._relay = self._descend(threads)
            while not self._is_over and (steps := self._watch.steps - self._began) < most_steps:
                self._watch.check()
                report = self._hear(max(steps // _PACE, 1))
                if self._is_over or (report.stalled and not proves):
                    break
                if proves and (report.stalled or steps >= _HEAD_START):
                    self._prove(report.stalled)
                else:
                    self._watch.steps = self._began + _PACE * (report.steps + 1)
                if self.high < self._goal.value(report.best):
                    self._relay.close()
                    self._relay = self._descend(threads)
        except (OutOfTime, KeyboardInterrupt) as stop:
            self._watch.interrupted |= isinstance(stop, KeyboardInterrupt)
            if self._relay.newest is not None:
                self._take(self._relay.newest.best)
        finally:
            self._relay.close()

    @property
    def _is_over(self) -> bool:
        if self.high <= max(self.low * (1 + self._gap), self._enough):
            return True
        return self._is_stuck or self.low >= self._goal.bound(self._goal.below(self.high))

    def _bisect(self, until: float) -> None:
        """Where sweeps cost far more than covers, the quick test does best alone, for as long as it decides."""
        goal, at_last = self._goal, False
        while not self._is_over and self._watch.steps < until:
            self._watch.check()
            low, high = self.low, self.high
            at_last = not at_last and high - low < 1e-5 * high
            # A success costs several sweeps, and a failure one.
            if not self._decide(goal.below(high, high if at_last else low + (high - low) / 3), 0):
                return

    def _descend(self, threads: int) -> Relay:
        watch = Watch()
        watch.deadline, watch.steps, self._covers = self._watch.deadline, (self._watch.steps - self._began) // _PACE, 0
        ground, clients = self._rows.ground.twin(watch), self._rows.clients
        return Relay(Descent(ground, self._goal, self.best, self.low, clients), watch, threads)

    def _hear(self, steps: int) -> Report:
        report = self._relay.at(steps, self._watch)
        self._rows.admit(report.clients)
        self._rows.covers, self._covers = self._rows.covers + report.covers - self._covers, report.covers
        if self._take(report.best):
            self._tell(self.low, self.high)
        return report

    def _take(self, plan: Plan) -> bool:
        if is_better := self._goal.value(plan) < self.high:
            self.best = plan
        return is_better

    def _prove(self, stalled: bool) -> None:
        """One piece of work on the bound: a quick try at the last proof, a step of the climb, or HiGHS."""
        last, steps = self._goal.below(self.high), self._watch.steps
        if stalled and self.high < self._quickly_tried and self._quick_steps <= _HEAD_START + (steps - self._began) / 8:
            self._quickly_tried = self.high
            self._decide(last, 0)
            self._quick_steps += self._watch.steps - steps
            return
        if self._climb is None:
            from opuntia.search.climb import Climb  # it loads SciPy, which small questions do without

            self._climb = Climb(self._rows, self._goal)
        if stalled and self._climb.rests > self._rests:
            self._exhaust(last)
            self._rests = self._climb.rests
        else:
            self.low = self._climb.step(self.low, self.high)
            self._tell(self.low, self.high)

    def _exhaust(self, last: float) -> None:
        """Ask for the last proof if that has a chance, and else for part of the way. Effort grows, so this ends."""
        share = _HOPEFUL * 100 / max(self._goal.test(last)[1], 1) * self._effort**0.25
        if self.low * (1 + share) >= last and self._decide(last, self._effort):
            return
        part = self._goal.below(self.high, min(self.low * (1 + share / 3), (self.low + self.high) / 2))
        if part == last or not self._decide(part, self._effort):
            self._effort *= 4

    def _decide(self, value: float, effort: int) -> bool:
        """Whether the test at `value` was decided."""
        self._rows.group = self._rows.ground.nearest(self.best.points).seed
        found = decide(self._rows, *self._goal.test(value), effort)
        if found is Verdict.IMPOSSIBLE:
            self.low = max(self.low, self._goal.bound(value))
        elif not isinstance(found, Verdict) and not self._take(found):
            self._is_stuck = True  # rounding has spoilt the placement, and would again: the bounds stay as they are
        self._tell(self.low, self.high)
        return found is not Verdict.UNDECIDED
