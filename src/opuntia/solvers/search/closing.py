"""The primal-dual loop that closes a bracket: the heuristic on one core, and bounds and exact tests on the other."""

from __future__ import annotations

import math
from typing import NamedTuple

from opuntia.base.watch import OutOfTime
from opuntia.solvers.search.climb import Climb
from opuntia.solvers.search.goals import LeastCost, Proof
from opuntia.solvers.search.relay import Relay
from opuntia.solvers.search.rule import Report, Rule
from opuntia.solvers.search.solver import MORE_EFFORT, Task

_QUICK = 2e8  # steps for tries at the last proof with effort 0, and an eighth of all further ones


class Schedule(NamedTuple):
    """How the steps are shared out."""

    pace: int = 2  # steps of the proofs to one of the descent. If too few, the proofs wait for it
    head_start: float = 2e8  # steps in which the descent works alone: most questions need no more
    hopeful: float = 0.015  # a gap that effort 1 may close, for 100 centers. Across a wider one it goes part way
    ripe: float = 0.0  # a gap within which exact tests do not wait for the descent to stall
    boldness: float = 0.5  # how far from the bound to the best value the climb aims, unless it has just failed


class Closing:
    def __init__(self, rule: Rule, task: Task, schedule: Schedule) -> None:
        self._rule, self._task, self._schedule = rule, task, schedule
        self._bracket, self._watch, self._began = task.bracket, rule.watch, rule.watch.steps
        self._quickly_tried, self._quick_steps, self._effort = math.inf, 0, 1
        self._climb, self._rests = Climb(rule, task.bracket, schedule.boldness), 0
        self._relay: Relay | None = None

    def run(self) -> None:
        """A task that wants no proofs ends when the descent stalls."""
        task, watch, schedule = self._task, self._watch, self._schedule
        try:
            while task.goes_on():
                report = self._hear(watch.threads if task.proves else 1)
                if not task.goes_on() or (report.stalled and not task.proves):
                    break
                steps = self._steps
                if task.proves and (report.stalled or steps >= schedule.head_start):
                    self._prove(report.stalled)
                if steps == self._steps and not report.stalled:  # else the next report would never fall due
                    watch.spend(looks=schedule.pace * (report.steps + 1) - self._steps)
                if self._bracket.high < self._bracket.goal.value(report.best):
                    self._end_descent()
        except (OutOfTime, KeyboardInterrupt):
            if self._relay is not None and self._relay.newest is not None:
                self._bracket.offer(self._relay.newest.best)
            raise
        finally:
            self._end_descent()

    @property
    def _steps(self) -> int:
        return self._watch.steps - self._began

    def _hear(self, threads: int) -> Report:
        """The report that is due. A new descent starts from the best plan."""
        if self._relay is None:
            own = self._watch.aside(self._steps // self._schedule.pace)
            self._relay = Relay(self._rule.descent(self._bracket, own), own, threads)
        report = self._relay.at(max(self._steps // self._schedule.pace, 1), self._watch)
        self._rule.hear(report)
        if self._bracket.offer(report.best):
            self._bracket.tell(self._watch)
        return report

    def _end_descent(self) -> None:
        if self._relay is not None:
            self._relay.close()
        self._relay = None

    def _prove(self, stalled: bool) -> None:
        """One piece of work on the bound: a quick try at the last proof, an exact test, or a step of the climb."""
        bracket, steps = self._bracket, self._watch.steps
        stalled |= bracket.is_closed(self._schedule.ripe)
        if stalled and self._quick_steps <= _QUICK + self._steps / 8 and bracket.high < self._quickly_tried:
            self._quickly_tried = bracket.high
            self._task.decide(bracket.last, 0)
            self._quick_steps += self._watch.steps - steps
        elif stalled and self._climb.rests > self._rests:
            if not self._test_exactly():
                self._effort *= MORE_EFFORT  # so this ends
                self._rests = self._climb.rests
        else:
            self._climb.step()
            bracket.tell(self._watch)

    def _test_exactly(self) -> bool:
        """Ask for the last proof if that has a chance, and else for part of the way. Whether either was decided."""
        task, bracket, goal, last = self._task, self._bracket, self._bracket.goal, self._bracket.last
        if isinstance(goal, LeastCost):
            bracket.accept(Proof(goal.test(self._rule.next_cost(bracket.low))))
        hopeful = self._schedule.hopeful * 100 / max(goal.test(last).k, 1) * self._effort**0.25
        if not task.goes_on() or (goal.is_near(bracket.low, last, hopeful) and task.decide(last, self._effort)):
            return True
        part = min(bracket.low * (1 + hopeful / 3) or math.inf, (bracket.low + bracket.high) / 2)
        return task.decide_below(part, self._effort)
