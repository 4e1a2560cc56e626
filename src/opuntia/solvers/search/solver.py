"""What the search asks of a solver, and the task that it sets: to close one bracket by feasibility tests."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from opuntia.base.outcome import Stats
from opuntia.base.watch import OutOfTime, Watch
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.goals import Test

MORE_EFFORT = 4  # times as much, once an effort has decided nothing
_SPLIT = 1 / 3  # of the bracket, where it is bisected: a success costs several sweeps, and a failure one
_NARROW = 1e-5  # a bracket in which every second test of the bisection is the last one


class GivenUp(Exception):
    """The next solver has to take over."""


class Solver(ABC):
    """Its work is counted on `watch`, whose `check` may end it anywhere.

    It must do the same in every run, so its budgets are steps and never seconds. At `ceiling` a center serves all
    that it can reach.
    """

    watch: Watch
    ceiling: float

    @abstractmethod
    def start(self, bracket: Bracket) -> None:
        """A first plan, if one is easily had, and a first bound. For `Fewest` there must be a plan."""

    @abstractmethod
    def narrow(self, task: Task) -> None:
        """Work on the task until it is over."""

    @abstractmethod
    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        """Whether the test was decided, by a plan or a proof for `bracket`. With enough `effort` it is."""

    def wind_up(self, bracket: Bracket) -> None:  # noqa: B027
        """Time is out: do what is still owed, quickly."""

    @property
    @abstractmethod
    def stats(self) -> Stats: ...


@dataclass
class Task:
    """It is over once the bracket is within `gap`, a value is good `enough`, or the watch has counted `until`.

    Unless it `proves`, only plans that are easily had are wanted.
    """

    solver: Solver
    bracket: Bracket
    gap: float = 0.0
    enough: float = -1
    until: float = math.inf
    proves: bool = True
    _is_done: bool = field(default=False, init=False)

    def run(self) -> None:
        try:
            self.solver.narrow(self)
        except (OutOfTime, KeyboardInterrupt) as stop:
            self.solver.watch.stopped_by(stop)
            self.solver.wind_up(self.bracket)

    def goes_on(self) -> bool:
        """It looks at the clock."""
        bracket, watch = self.bracket, self.solver.watch
        is_settled = self._is_done or bracket.is_crossed or bracket.high <= self.enough or bracket.is_closed(self.gap)
        if is_settled or watch.steps >= self.until:
            return False
        watch.check()
        return True

    def decide(self, value: float, effort: int) -> bool:
        """Whether the test at `value` was decided, and that told something new."""
        bracket = self.bracket
        low, high, last = bracket.low, bracket.high, bracket.last
        is_decided = self.solver.decide(bracket.goal.test(value), bracket, effort)
        if is_decided and bracket.high == high:
            # That was the last proof; or rounding has spoilt a placement, and would again.
            self._is_done = value == last or (bracket.low == low and value > low)
        bracket.tell(self.solver.watch)
        return is_decided and (bracket.low, bracket.high, self._is_done) != (low, high, False)

    def decide_below(self, value: float, effort: int) -> bool:
        """The same for a value short of the last. False if there is none."""
        bracket = self.bracket
        return (value := bracket.goal.below(bracket.high, value)) != bracket.last and self.decide(value, effort)

    def bisect(self) -> None:
        """For as long as tests at effort 0 decide."""
        bracket, at_last = self.bracket, False
        while self.proves and self.goes_on():
            low, high = bracket.low, bracket.high
            at_last = not at_last and high - low < _NARROW * high
            if not self.decide(bracket.goal.below(high, high if at_last else low + (high - low) * _SPLIT), 0):
                return
