"""What `solve`, `cover` and `curve` ask of a rule's folder."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace

from opuntia.base.numbers import Number
from opuntia.base.outcome import Outcome
from opuntia.base.watch import Watch
from opuntia.model.location import Location
from opuntia.model.solution import Solution
from opuntia.questions.posing.polishing import Polisher
from opuntia.questions.posing.setting import Setting


class Driver(ABC):
    """A rule on a ground. It raises `InfeasibleError` in the user's terms."""

    def __init__(self, setting: Setting, watch: Watch) -> None:
        self.setting, self.watch, self.options = setting, watch, setting.options

    @property
    def most_centers(self) -> int:
        """More than these gain nothing."""
        return len(self.setting.weight)

    @abstractmethod
    def best_for_each(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        """Outcomes for the sorted `ks`, each with those that it holds for. In any order, and until Ctrl-C."""

    @abstractmethod
    def fewest_for(self, cost: Number) -> tuple[int, Outcome]:
        """The fewest centers found that reach `cost`. If that is not proved, `fewest_bound` in the stats is."""

    def prepare_polish(self, placements: int) -> None:
        """Called before the search, so that time can be kept for so many."""
        self._polisher = Polisher(self.setting, self.watch, placements)

    @property
    def polishes(self) -> bool:
        return self._polisher.is_wanted

    def polished(self, outcome: Outcome, k: int) -> Outcome:
        """With a shorter mean trip, or all k centers, as the options ask. It need not lower the cost that it says."""
        return self._polisher.polish(outcome, k)

    def centers(self, outcome: Outcome, exact: bool) -> tuple[Location, ...]:
        return self.setting.centers(outcome.placement, outcome.cost, exact)

    def completed(self, solution: Solution, outcome: Outcome) -> Solution:
        """With the fields that only this rule knows."""
        share = self.options.share
        return solution if share is None else replace(solution, share=share, served=math.nan, served_bound=math.nan)
