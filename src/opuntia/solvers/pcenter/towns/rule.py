"""Where towns lie far apart: solve the cactus that their trees leave, and seek trees that do better."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from opuntia.base.outcome import JUST_BELOW, Stats
from opuntia.solvers.cactus.precision import blurs
from opuntia.solvers.mesh.ground import MeshGround
from opuntia.solvers.pcenter.towns.country import Country
from opuntia.solvers.pcenter.towns.division import far_apart
from opuntia.solvers.search.goals import Fewest, Proof, Test
from opuntia.solvers.search.ground import Ground
from opuntia.solvers.search.rule import Bracket, GivenUp, Habits, Rule


class _Tuning(NamedTuple):
    first_step: float = 0.1  # below a test, at most. It is about what a center gained in each town would give
    rough_halvings: int = 4  # for the bound, once time is out


TUNING = _Tuning()


def town_rules(ground: Ground) -> list[Rule]:
    """One, if it suits the ground."""
    if isinstance(ground, MeshGround) and (parts := far_apart(ground.mesh)):
        country = Country(ground, parts)
        if not any(blurs(strand.cactus).any() for strand in country.strands):
            return [Towns(ground, country)]
    return []


class Towns(Rule):
    """The country's strands reach the cost `_reached`, until that has become a plan."""

    habits = Habits(quick=math.inf, hopeful=1e100, climbs=False)

    def __init__(self, ground: Ground, country: Country) -> None:
        self._ground, self._country, self.watch, self.ceiling = ground, country, ground.watch, ground.ceiling

    def start(self, bracket: Bracket) -> None:
        goal, country, self._reached, self._rounds = bracket.goal, self._country, math.inf, 0
        if not isinstance(goal, Fewest):
            bracket.accept(Proof(goal.test(self._ground.floor)))
            self._plan(goal.k, bracket)
        elif not bracket.has_plan:
            cost = goal.cost * (1 + country.noise)
            bracket.settle_for(country.plan(country.enough(cost), cost))

    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        if isinstance(bracket.goal, Fewest):
            return self._count(test, bracket, effort)
        if (reaches := self._test(test, bracket, effort)) is not False:
            self._rounds += 1
            self._explore(
                test, bracket, lambda cost: self._test(Test(cost, test.k), bracket, effort) is reaches, 1 + self._rounds
            )
            if self._reached < math.inf:
                self._plan(test.k, bracket)
        return reaches is not None

    def wind_up(self, bracket: Bracket) -> None:
        goal, country = bracket.goal, self._country
        if isinstance(goal, Fewest):
            return bracket.accept(Proof(goal.test(country.least(goal.cost * (1 + country.noise)) - 1)))
        if self._reached < math.inf:
            self._plan(goal.k, bracket)

        def stays_open(cost: float) -> bool:
            return not self._refutes(goal.test(cost), country.least(cost, goal.k), bracket)

        self._explore(goal.test(bracket.high), bracket, stays_open, TUNING.rough_halvings)
        if not self.watch.interrupted and bracket.high > (self._ground.factor or 2) * bracket.low:
            raise GivenUp

    @property
    def stats(self) -> Stats:
        towns = self._country.towns.values()
        return {"set_covers": sum(t.covers for t in towns), "core_clients_used": sum(t.clients_used for t in towns)}

    def _count(self, test: Test, bracket: Bracket, effort: int) -> bool:
        country = self._country
        found = country.count(cost := test.cost * (1 + country.noise), None, effort)
        bracket.accept(Proof(test._replace(k=found.least - 1)))
        if found.enough < bracket.high:
            country.strands = found.strands
            bracket.settle_for(country.plan(int(found.enough), cost))
        return not found.least <= test.k < found.enough

    def _plan(self, k: int, bracket: Bracket) -> None:
        reached, self._reached = self._reached, math.inf
        if not bracket.offer(self._country.plan(k, reached)) and reached < math.inf and not self.watch.interrupted:
            raise GivenUp
        bracket.tell(self.watch)

    def _test(self, test: Test, bracket: Bracket, effort: int) -> bool | None:
        """Whether it passes, if that could be told."""
        found = self._country.count(test.cost, test.k, effort)
        if found.enough <= test.k:
            self._reached, self._country.strands = test.cost, found.strands
        is_refuted = self._refutes(test, found.least, bracket)
        bracket.tell(self.watch)
        return True if found.enough <= test.k else False if is_refuted else None

    def _refutes(self, test: Test, least: int, bracket: Bracket) -> bool:
        if least > test.k:
            bracket.accept(Proof(test._replace(cost=test.cost * (1 - self._country.margin))))
        return least > test.k

    def _explore(self, test: Test, bracket: Bracket, holds: Callable[[float], bool], halvings: int) -> None:
        """Go ever further below the test for as long as something `holds`, and then close in on where that ends."""
        low, high = bracket.low, test.cost
        step = min(len(self._country.towns) / max(test.k, 1), TUNING.first_step)
        while (cost := high / (1 + step)) > low and step < 1e20 and holds(cost):
            high, step = cost, 2 * step * (1 + step)
        low = max(low, cost)
        for _ in range(halvings):
            if low < (cost := (low + high) / 2) < high * JUST_BELOW:
                low, high = (low, cost) if holds(cost) else (cost, high)
