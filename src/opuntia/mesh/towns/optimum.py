"""The optimum where towns lie far apart: solve the cactus that their trees leave, and seek trees that do better."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

from opuntia.base.outcome import JUST_BELOW, Outcome
from opuntia.base.watch import OutOfTime
from opuntia.cactus.precision import blurs
from opuntia.mesh.ground import MeshGround
from opuntia.mesh.towns.country import Country
from opuntia.mesh.towns.division import far_apart
from opuntia.mesh.towns.town import GivenUp
from opuntia.search.ground import Ground, Plan
from opuntia.search.optimum import Search

_ROUGH_HALVINGS = 4


def search_for(ground: Ground, gap: float) -> Search:
    if isinstance(ground, MeshGround) and (parts := far_apart(ground.mesh)):
        country = Country(ground.mesh, parts, ground.watch)
        if not any(blurs(strand.cactus).any() for strand in country.strands):
            return _TownSearch(ground, gap, country)
    return Search(ground, gap)


class _TownSearch(Search):
    """What is given up here is left to the search of the whole core."""

    def __init__(self, ground: Ground, gap: float, country: Country) -> None:
        super().__init__(ground, gap)
        self._country = country

    def cover(self, cost: float) -> tuple[int, Outcome]:
        country, cost, effort = self._country, min(cost, self._ground.ceiling) * (1 + self._country.noise), 0
        least, count = 0, country.enough(cost)
        try:
            while count > least * (1 + self._gap):
                found = country.count(cost, None, effort)
                least, effort = max(least, found.least), max(4 * effort, 1)
                if found.enough < count:
                    count, country.strands = int(found.enough), found.strands
                self._watch.counted(least, count)
        except (OutOfTime, KeyboardInterrupt) as stop:
            self._watch.interrupted |= isinstance(stop, KeyboardInterrupt)
            least = max(least, country.least(cost))
        except GivenUp:
            return super().cover(cost)
        try:
            return self._covered(country.plan(count, cost), least)
        except GivenUp:
            return super().cover(cost)

    def _least_cost(self, k: int, best: Plan | None, low: float, most_steps: float = math.inf) -> tuple[Plan, float]:
        descent = _Descent(self._country, self._ground, k, best, low)
        with suppress(GivenUp):
            descent.run(self._gap, most_steps)
            is_rough = self._watch.expired and not self._watch.interrupted
            if descent.best and not (is_rough and descent.best.cost > self._ground.factor * descent.low):
                return descent.best, descent.low
        return super()._least_cost(k, descent.best, descent.low, most_steps)

    def _outcome(self, plan: Plan, low: float) -> Outcome:
        outcome, towns = super()._outcome(plan, low), self._country.towns.values()
        covers = outcome.stats["set_covers"] + sum(town.covers for town in towns)
        used = outcome.stats["core_clients_used"] + sum(town.clients_used for town in towns)
        return outcome._replace(stats={**outcome.stats, "set_covers": covers, "core_clients_used": used})


class _Descent:
    """The country's strands reach `_reached`, and no k centers cost less than `low`."""

    def __init__(self, country: Country, ground: Ground, k: int, best: Plan | None, low: float) -> None:
        self._country, self._watch, self._k = country, ground.watch, k
        self.best, self.low = best, max(low, ground.floor)
        self._high = math.inf if best is None else best.cost
        self._reached, self._effort, self._rounds = math.inf, 0, 0

    def run(self, gap: float, most_steps: float) -> None:
        """Each round lowers the cost, proves it, or raises the effort."""
        watch, until = self._watch, self._watch.steps + most_steps
        try:
            self._plan()
            while watch.steps < until and self.low < (aim := self._aim(gap)) * (1 - self._country.margin):
                if (reaches := self._test(aim)) is False:
                    return
                self._explore(aim, lambda cost: self._test(cost) is reaches, 2 + self._rounds)
                if self._reached < math.inf:
                    self._plan()
                self._rounds, self._effort = self._rounds + 1, self._effort if reaches else max(4 * self._effort, 1)
        except (OutOfTime, KeyboardInterrupt) as stop:
            if self.best is None:
                raise
            watch.interrupted |= isinstance(stop, KeyboardInterrupt)
            if self._reached < math.inf:
                self._plan()
            self._explore(
                self._high, lambda cost: not self._refutes(cost, self._country.least(cost, self._k)), _ROUGH_HALVINGS
            )

    def _aim(self, gap: float) -> float:
        return self._high * min(JUST_BELOW, (1 + 1e-9) / (1 + gap))

    def _plan(self) -> None:
        plan = self._country.plan(self._k, self._reached)
        if plan.cost < self._high:
            self.best, self._high = plan, plan.cost
        elif self._reached < math.inf and not self._watch.interrupted:
            raise GivenUp
        self._reached = math.inf
        self._watch.tested(self._k, min(self.low, self._high), self._high)

    def _test(self, cost: float) -> bool | None:
        """Whether k centers reach `cost`, if that could be told."""
        found = self._country.count(cost, self._k, self._effort)
        if found.enough <= self._k:
            self._reached, self._country.strands = cost, found.strands
        is_refuted = self._refutes(cost, found.least)
        self._watch.tested(self._k, min(self.low, self._high), self._high)
        return True if found.enough <= self._k else False if is_refuted else None

    def _refutes(self, cost: float, least: int) -> bool:
        if least > self._k:
            self.low = max(self.low, cost * (1 - self._country.margin))
        return least > self._k

    def _explore(self, high: float, holds: Callable[[float], bool], halvings: int) -> None:
        """Test ever further below `high` for as long as something `holds`, and then close in on where that ends."""
        low, step = self.low, min(len(self._country.towns) / max(self._k, 1), 0.1)  # a center gained in each town
        while (cost := high / (1 + step)) > low and step < 1e20 and holds(cost):
            high, step = cost, 2 * step * (1 + step)
        low = max(low, cost)
        for _ in range(halvings):
            if low < (cost := (low + high) / 2) < high * JUST_BELOW:
                low, high = (low, cost) if holds(cost) else (cost, high)
