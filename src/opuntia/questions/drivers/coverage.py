"""The least distance for a share of the weight, and the most weight within a distance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from opuntia.base.numbers import Number
from opuntia.base.outcome import COVER_MARGIN, TOLERANCE, Outcome
from opuntia.base.shares import REACHED, absent_weight, wanted
from opuntia.base.watch import Watch
from opuntia.base.wording import count, number, percent
from opuntia.errors import InfeasibleError, OpuntiaError
from opuntia.model.solution import Solution
from opuntia.questions.drivers.driver import Driver
from opuntia.questions.drivers.obstacles import no_cover_within
from opuntia.questions.posing.remedies import require_share
from opuntia.questions.posing.setting import Setting
from opuntia.solvers.maxcover.planner import ROUNDING, Planner
from opuntia.solvers.maxcover.rule import Share
from opuntia.solvers.maxcover.tables import MatrixTables, MeshTables
from opuntia.solvers.mesh.ground import MeshGround
from opuntia.solvers.search.goals import LeastCost, MostServed
from opuntia.solvers.search.matrix_ground import MatrixGround
from opuntia.solvers.search.search import CutOff, Search


class _Some(Driver):
    """Only those who are served count in the mean trip."""

    def __init__(self, setting: Setting, watch: Watch) -> None:
        super().__init__(setting, watch)
        ground, weight = setting.ground(watch), setting.summed(setting.network.weight)
        assert isinstance(ground, MeshGround | MatrixGround)
        tables = MeshTables(ground.mesh, weight) if isinstance(ground, MeshGround) else MatrixTables(ground)
        if self.options.within is not None:  # those whom no site reaches would only cost digits
            weight = weight * (ground.least_trips() <= self.options.within * REACHED)
        self._planner = Planner(ground, weight, tables)
        self._search = Search([Share(self._planner)], self.options.gap)

    def polished(self, outcome: Outcome, k: int) -> Outcome:
        trips = self._planner.ground.trips(outcome.placement)
        return self._polisher.polish(outcome, k, trips <= outcome.cost * (1 + TOLERANCE))


class ShareDriver(_Some):
    def __init__(self, setting: Setting, watch: Watch) -> None:
        super().__init__(setting, watch)
        network, share, least = setting.network, self.options.share or 1, self._planner.ground.least_trips()
        require_share(network, setting.by_client(least < math.inf), share, "The allowed sites")
        self._missed = max(float(network.weight.sum()) - wanted(network.weight, share, absent_weight(network)), 0.0)
        self._floor, self._share = self._planner.cost(least, self._missed), percent(share, 1)

    def best_for_each(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        try:
            yield from self._search.best_for_each(LeastCost(0, self._missed), ks)
        except CutOff as found:
            what = f"{count(found.k, 'new center')} that reaches {self._share} of the weight at any distance"
            remedy = f"k = {found.plan.count} works. Allow more centers, or ask for a smaller share."
            if found.least > found.k:
                raise InfeasibleError(f"There is no placement of {what}. {remedy}") from None
            raise OpuntiaError(f"Time ran out before a placement was found of {what}. {remedy}") from None

    def fewest_for(self, cost: Number) -> tuple[int, Outcome]:
        if cost * COVER_MARGIN < self._floor:
            raise InfeasibleError(
                f"The allowed sites cannot serve {self._share} of the weight within {number(cost)}. "
                f"The least cost that can be reached is {number(self._floor)}."
            )
        return self._search.fewest(float(cost) * COVER_MARGIN, self._missed)

    def polished(self, outcome: Outcome, k: int) -> Outcome:
        """Unless far clients have come within the cost, and lengthened the mean."""
        better = super().polished(outcome, k)
        after, before = (self._planner.mean(each.placement, self._missed) for each in (better, outcome))
        return better if after <= before or len(better.placement.anchor) > len(outcome.placement.anchor) else outcome


class WithinDriver(_Some):
    def __init__(self, setting: Setting, watch: Watch) -> None:
        super().__init__(setting, watch)
        weight, self._within = self._planner.weight, self.options.within or 0.0
        is_whole = bool(weight.sum() < 2**44 and (weight % 1 == 0).all())
        self._goal = MostServed(0, self._within * REACHED / ROUNDING, float(weight.sum()), is_whole)

    def best_for_each(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        return self._search.best_for_each(self._goal, ks)

    def fewest_for(self, cost: Number) -> tuple[int, Outcome]:
        raise no_cover_within()

    def polished(self, outcome: Outcome, k: int) -> Outcome:
        return super().polished(outcome._replace(cost=max(outcome.cost, self._within)), k)

    def completed(self, solution: Solution, outcome: Outcome) -> Solution:
        assert outcome.missed is not None
        served, bound = (self._goal.total - missed for missed in outcome.missed)
        is_optimal = bool(outcome.missed[0] == outcome.missed[1])
        return replace(
            solution, within=self._within, served=served, served_bound=bound, optimal=is_optimal, lower_bound=0.0
        )
