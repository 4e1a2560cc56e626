"""A solver with a primal heuristic, its *descent*, and a relaxation. `closing` runs the two side by side."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from opuntia.base.arrays import Places, places
from opuntia.base.watch import Watch
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.goals import Test
from opuntia.solvers.search.ground import Plan
from opuntia.solvers.search.solver import Solver

NEVER = 2**200  # steps


class Report(NamedTuple):
    """A descent's `best` plan after so many `steps`. It is `stalled` once it has long failed to gain anything.

    It has posed so many `covers`, in which `clients` mattered.
    """

    steps: int
    best: Plan
    stalled: bool
    covers: int = 0
    clients: Places = places(0)


class Rule(Solver):
    """When centers are enough."""

    @abstractmethod
    def descent(self, bracket: Bracket, watch: Watch) -> Iterable[Report]:
        """Ever better plans, with a report every 30 million steps or so. Only one with `NEVER` steps may be the last.

        It may be run by another thread, so it counts on this `watch`, and shares nothing that changes.
        """

    @abstractmethod
    def hear(self, report: Report) -> None:
        """Learn from the descent."""

    @abstractmethod
    def refute(self, test: Test, bracket: Bracket, patience: int) -> bool:
        """Whether the relaxation refutes the test. `patience` grows from 0 to 40. What is proved goes to `bracket`."""

    def next_cost(self, cost: float) -> float:
        """No plan has a cost from this one up to, but not including, what is returned."""
        return cost
