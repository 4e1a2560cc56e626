"""What the search asks of a rule: better plans, bounds, and a verdict at a value."""

from __future__ import annotations

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from opuntia.base.arrays import Places, places
from opuntia.base.outcome import TOLERANCE, Stats
from opuntia.base.watch import Watch
from opuntia.solvers.search.goals import Fewest, Goal, Proof, Test
from opuntia.solvers.search.ground import Plan

NEVER = 2**200  # steps


class Bracket:
    """No plan has a value below `low`, and `best` has the value `high`. Only a proof and a plan can narrow it.

    A plan that beats a proof shows a fault in one of them. The bracket then believes no proof, and the search ends.
    """

    def __init__(self, goal: Goal, best: Plan | None = None) -> None:
        self.goal, self._best, self._low = goal, best, 0.0
        self.proof: Proof | None = None
        self.is_crossed = False

    @property
    def low(self) -> float:
        return 0.0 if self.is_crossed else min(self._low, self.high)

    @property
    def high(self) -> float:
        return math.inf if self._best is None else self.goal.value(self._best)

    @property
    def has_plan(self) -> bool:
        return self._best is not None

    @property
    def best(self) -> Plan:
        assert self._best is not None
        return self._best

    @property
    def last(self) -> float:
        """The value whose refutation closes the bracket."""
        return self.goal.below(self.high)

    def offer(self, plan: Plan) -> bool:
        """Whether it is the best yet."""
        if is_better := self.goal.value(plan) < self.high:
            self._best = plan
            self._compare()
        return is_better

    def settle_for(self, plan: Plan) -> None:
        """A first plan for `Fewest`. It reaches the cost as nearly as floats allow, and so must what follows it."""
        assert isinstance(self.goal, Fewest)
        self.goal = self.goal._replace(most_paid=max(self.goal.most_paid, plan.cost * (1 + TOLERANCE)))
        self.offer(plan)

    def accept(self, proof: Proof | None) -> None:
        if proof is not None and not self.is_crossed and (bound := self.goal.bound(proof.test)) > self._low:
            self._low, self.proof = bound, proof
            self._compare()

    def _compare(self) -> None:
        if self.has_plan and not self.is_crossed and self.goal.beats(self.best, self._low):
            self.is_crossed, self.proof = True, None
            warnings.warn(
                f"A bound of {self._low} was beaten by a placement with {self.high}, and so none is given. This is a "
                "fault in Opuntia and not in your input. Please report it, with the input and the question.",
                RuntimeWarning,
                stacklevel=1,
            )

    def tell(self, watch: Watch) -> None:
        self.goal.tell(watch, self.low, self.high)

    def is_closed(self, gap: float = 0.0) -> bool:
        goal = self.goal
        return self.has_plan and (
            goal.is_near(self.low, self.high, gap) or self.low >= goal.bound(goal.test(self.last))
        )


class Report(NamedTuple):
    """A descent's `best` plan after so many `steps`. It is `stalled` once it has long failed to gain anything.

    It has posed so many `covers`, in which `clients` mattered.
    """

    steps: int
    best: Plan
    stalled: bool
    covers: int = 0
    clients: Places = places(0)


class Habits(NamedTuple):
    """How the search shares out its steps for one rule."""

    pace: int = 2  # steps of the proofs to one of the descent. If too few, the proofs wait for it
    head_start: float = 2e8  # steps in which the descent works alone: most questions need no more
    quick: float = 2e8  # steps for tries at the last proof with effort 0, and an eighth of all further ones
    hopeful: float = 0.015  # a gap that effort 1 may close, for 100 centers. Across a wider one it goes part way
    ripe: float = 0.0  # a gap within which exact tests do not wait for the descent to stall
    climbs: bool = True  # `refute` is worth asking
    boldness: float = 0.5  # how far from the bound to the best value the climb aims, unless it has just failed
    bisects: bool = False  # the test at effort 0 does best alone, for as long as it decides


class GivenUp(Exception):
    """The next rule has to take over."""


class Rule(ABC):
    """When centers are enough. Its work is counted on `watch`, whose `check` may end it anywhere.

    It must do the same in every run, so its budgets are steps and never seconds. At `ceiling` a center serves all
    that it can reach.
    """

    watch: Watch
    ceiling: float
    habits = Habits()

    @abstractmethod
    def start(self, bracket: Bracket) -> None:
        """A first plan, if one is easily had, and a first bound. For `Fewest` there must be a plan."""

    def descent(self, bracket: Bracket, watch: Watch) -> Iterable[Report]:
        """Ever better plans, with a report every 30 million steps or so. Only one with `NEVER` steps may be the last.

        It may be run by another thread, so it counts on this `watch`, and shares nothing that changes.
        """
        return [Report(NEVER, bracket.best, True)]

    def hear(self, report: Report) -> None:  # noqa: B027
        """Learn from the descent."""

    def refute(self, test: Test, bracket: Bracket, patience: int) -> bool:
        """Whether a relaxation refutes the test. `patience` grows from 0 to 40. What is proved goes to `bracket`."""
        return False

    @abstractmethod
    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        """Whether the test was decided, by a plan or a proof for `bracket`. With enough `effort` it is."""

    def next_cost(self, cost: float) -> float:
        """No plan has a cost from this one up to, but not including, what is returned."""
        return cost

    def wind_up(self, bracket: Bracket) -> None:  # noqa: B027
        """Time is out: do what is still owed, quickly."""

    @property
    @abstractmethod
    def stats(self) -> Stats: ...
