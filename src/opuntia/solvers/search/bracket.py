"""The best plan and the best bound, which only a scored plan and a proof can move."""

from __future__ import annotations

import math
import warnings

from opuntia.base.outcome import TOLERANCE
from opuntia.base.watch import Watch
from opuntia.solvers.search.goals import Fewest, Goal, Proof
from opuntia.solvers.search.ground import Plan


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
