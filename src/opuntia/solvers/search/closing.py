"""The loop that closes a bracket: the descent on one core, and the proofs on the other."""

from __future__ import annotations

import math
from typing import NamedTuple

from opuntia.base.watch import OutOfTime
from opuntia.solvers.search.climb import Climb
from opuntia.solvers.search.goals import LeastCost, Proof
from opuntia.solvers.search.relay import Relay
from opuntia.solvers.search.rule import Bracket, Report, Rule


class _Tuning(NamedTuple):
    quick_share: float = 1 / 8  # of all steps, that quick tries may take beyond the rule's habit
    more_effort: int = 4  # times as much, once an effort has decided nothing
    more_hope: float = 0.25  # the power of the effort with which the hopeful gap widens
    part_way: float = 1 / 3  # of the hopeful gap, by which a proof short of the last raises the bound
    split: float = 1 / 3  # of the bracket, where it bisects: a success costs several sweeps, and a failure one
    narrow: float = 1e-5  # a bracket in which every second test of the bisection is the last one


TUNING = _Tuning()


class Closing:
    """It ends once the bracket is within `gap` or a value is good `enough`, or when time or steps run out."""

    def __init__(self, rule: Rule, bracket: Bracket, gap: float = 0.0, enough: float = -1) -> None:
        self._rule, self._bracket, self._watch, self._gap, self._enough = rule, bracket, rule.watch, gap, enough
        self._quickly_tried, self._quick_steps, self._effort, self._is_done = math.inf, 0, 1, False
        self._climb, self._rests = Climb(rule, bracket), 0
        self._relay: Relay | None = None

    def run(self, most_steps: float = math.inf, proves: bool = True) -> None:
        """Without `proves`, until the descent stalls."""
        watch, habits = self._watch, self._rule.habits
        try:
            if proves and habits.bisects:
                self._bisect(watch.steps + most_steps)
            self._began = watch.steps
            while not self._is_over and self._steps < most_steps:
                watch.check()
                report = self._hear(watch.threads if proves else 1)
                if self._is_over or (report.stalled and not proves):
                    break
                steps = self._steps
                if proves and (report.stalled or steps >= habits.head_start):
                    self._prove(report.stalled)
                if steps == self._steps and not report.stalled:  # else the next report would never fall due
                    watch.spend(looks=habits.pace * (report.steps + 1) - self._steps)
                if self._bracket.high < self._bracket.goal.value(report.best):
                    self._end_descent()
        except (OutOfTime, KeyboardInterrupt) as stop:
            watch.stopped_by(stop)
            if self._relay is not None and self._relay.newest is not None:
                self._bracket.offer(self._relay.newest.best)
            self._rule.wind_up(self._bracket)
        finally:
            self._end_descent()

    @property
    def _steps(self) -> int:
        return self._watch.steps - self._began

    @property
    def _is_over(self) -> bool:
        bracket = self._bracket
        return self._is_done or bracket.is_crossed or bracket.high <= self._enough or bracket.is_closed(self._gap)

    def _bisect(self, until: float) -> None:
        bracket, at_last = self._bracket, False
        while not self._is_over and self._watch.steps < until:
            self._watch.check()
            low, high = bracket.low, bracket.high
            at_last = not at_last and high - low < TUNING.narrow * high
            if not self._decide(bracket.goal.below(high, high if at_last else low + (high - low) * TUNING.split), 0):
                return

    def _hear(self, threads: int) -> Report:
        """The report that is due. A new descent starts from the best plan."""
        if self._relay is None:
            own = self._watch.aside(self._steps // self._rule.habits.pace)
            self._relay = Relay(self._rule.descent(self._bracket, own), own, threads)
        report = self._relay.at(max(self._steps // self._rule.habits.pace, 1), self._watch)
        self._rule.hear(report)
        if self._bracket.offer(report.best):
            self._bracket.tell(self._watch)
        return report

    def _end_descent(self) -> None:
        if self._relay is not None:
            self._relay.close()
        self._relay = None

    def _prove(self, stalled: bool) -> None:
        """One piece of work on the bound: a quick try at the last proof, a step of the climb, or an effort."""
        habits, steps = self._rule.habits, self._watch.steps
        may_try = self._quick_steps <= habits.quick + TUNING.quick_share * self._steps
        stalled |= self._bracket.is_closed(habits.ripe)
        if stalled and may_try and self._bracket.high < self._quickly_tried:
            self._quickly_tried = self._bracket.high
            self._decide(self._bracket.last, 0)
            self._quick_steps += self._watch.steps - steps
        elif not habits.climbs or (stalled and self._climb.rests > self._rests):
            if not self._exhaust():
                self._effort *= TUNING.more_effort  # so this ends
                self._rests = self._climb.rests
        else:
            self._climb.step()
            self._bracket.tell(self._watch)

    def _exhaust(self) -> bool:
        """Ask for the last proof if that has a chance, and else for part of the way. Whether either was decided."""
        bracket, goal, last = self._bracket, self._bracket.goal, self._bracket.last
        share = self._rule.habits.hopeful * 100 / max(goal.test(last).k, 1) * self._effort**TUNING.more_hope
        if isinstance(goal, LeastCost):
            bracket.accept(Proof(goal.test(self._rule.next_cost(bracket.low))))
        if self._is_over or (goal.is_near(bracket.low, last, share) and self._decide(last, self._effort)):
            return True
        part = min(bracket.low * (1 + share * TUNING.part_way) or math.inf, (bracket.low + bracket.high) / 2)
        return (value := goal.below(bracket.high, part)) != last and self._decide(value, self._effort)

    def _decide(self, value: float, effort: int) -> bool:
        """Whether the test at `value` was decided."""
        bracket = self._bracket
        low, high, last = bracket.low, bracket.high, bracket.last
        is_decided = self._rule.decide(bracket.goal.test(value), bracket, effort)
        if is_decided and bracket.high == high:
            # That was the last proof; or rounding has spoilt a placement, and would again.
            self._is_done = value == last or (bracket.low == low and value > low)
        bracket.tell(self._watch)
        return is_decided and (bracket.low, bracket.high, self._is_done) != (low, high, False)
