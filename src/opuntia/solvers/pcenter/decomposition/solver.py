"""Block decomposition: solve the cactus that spanning trees of the meshed blocks leave, and seek better trees."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from opuntia.base.outcome import JUST_BELOW, Stats
from opuntia.solvers.cactus.precision import blurs
from opuntia.solvers.mesh.ground import MeshGround
from opuntia.solvers.pcenter.decomposition.block_tree import BlockTree
from opuntia.solvers.pcenter.decomposition.blocks import far_apart
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.goals import Fewest, Proof, Test
from opuntia.solvers.search.ground import Ground
from opuntia.solvers.search.solver import MORE_EFFORT, GivenUp, Solver, Task


class _Tuning(NamedTuple):
    first_step: float = 0.1  # below a test, at most. It is about what a center gained in each meshed block would give
    rough_halvings: int = 4  # for the bound, once time is out


TUNING = _Tuning()


def decomposed(ground: Ground) -> list[Solver]:
    """One, if it suits the ground."""
    if isinstance(ground, MeshGround) and (parts := far_apart(ground.mesh)):
        tree = BlockTree(ground, parts)
        if not any(blurs(sub.cactus).any() for sub in tree.subcacti):
            return [Decomposition(ground, tree)]
    return []


class Decomposition(Solver):
    """The tree's subcacti reach the cost `_reached`, until that has become a plan."""

    def __init__(self, ground: Ground, tree: BlockTree) -> None:
        self._ground, self._tree, self.watch, self.ceiling = ground, tree, ground.watch, ground.ceiling

    def start(self, bracket: Bracket) -> None:
        goal, tree, self._reached, self._rounds = bracket.goal, self._tree, math.inf, 0
        if not isinstance(goal, Fewest):
            bracket.accept(Proof(goal.test(self._ground.floor)))
            self._plan(goal.k, bracket)
        elif not bracket.has_plan:
            cost = goal.cost * (1 + tree.noise)
            bracket.settle_for(tree.plan(tree.enough(cost), cost))

    def narrow(self, task: Task) -> None:
        """Each better plan is tested for being the best: at first quickly, and then with ever more effort."""
        bracket, tried, effort = task.bracket, math.inf, 1
        while task.proves and task.goes_on():
            if bracket.high < tried:
                tried = bracket.high
                task.decide(bracket.last, 0)
            elif not (task.decide(bracket.last, effort) or task.decide_below((bracket.low + tried) / 2, effort)):
                effort *= MORE_EFFORT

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
        goal, tree = bracket.goal, self._tree
        if isinstance(goal, Fewest):
            return bracket.accept(Proof(goal.test(tree.least(goal.cost * (1 + tree.noise)) - 1)))
        if self._reached < math.inf:
            self._plan(goal.k, bracket)

        def stays_open(cost: float) -> bool:
            return not self._refutes(goal.test(cost), tree.least(cost, goal.k), bracket)

        self._explore(goal.test(bracket.high), bracket, stays_open, TUNING.rough_halvings)
        if not self.watch.interrupted and bracket.high > (self._ground.factor or 2) * bracket.low:
            raise GivenUp

    @property
    def stats(self) -> Stats:
        meshed = self._tree.meshed.values()
        return {"set_covers": sum(t.covers for t in meshed), "core_clients_used": sum(t.clients_used for t in meshed)}

    def _count(self, test: Test, bracket: Bracket, effort: int) -> bool:
        tree = self._tree
        found = tree.count(cost := test.cost * (1 + tree.noise), None, effort)
        bracket.accept(Proof(test._replace(k=found.least - 1)))
        if found.enough < bracket.high:
            tree.subcacti = found.subcacti
            bracket.settle_for(tree.plan(int(found.enough), cost))
        return not found.least <= test.k < found.enough

    def _plan(self, k: int, bracket: Bracket) -> None:
        reached, self._reached = self._reached, math.inf
        if not bracket.offer(self._tree.plan(k, reached)) and reached < math.inf and not self.watch.interrupted:
            raise GivenUp
        bracket.tell(self.watch)

    def _test(self, test: Test, bracket: Bracket, effort: int) -> bool | None:
        """Whether it passes, if that could be told."""
        found = self._tree.count(test.cost, test.k, effort)
        if found.enough <= test.k:
            self._reached, self._tree.subcacti = test.cost, found.subcacti
        is_refuted = self._refutes(test, found.least, bracket)
        bracket.tell(self.watch)
        return True if found.enough <= test.k else False if is_refuted else None

    def _refutes(self, test: Test, least: int, bracket: Bracket) -> bool:
        if least > test.k:
            bracket.accept(Proof(test._replace(cost=test.cost * (1 - self._tree.margin))))
        return least > test.k

    def _explore(self, test: Test, bracket: Bracket, holds: Callable[[float], bool], halvings: int) -> None:
        """Go ever further below the test for as long as something `holds`, and then close in on where that ends."""
        low, high = bracket.low, test.cost
        step = min(len(self._tree.meshed) / max(test.k, 1), TUNING.first_step)
        while (cost := high / (1 + step)) > low and step < 1e20 and holds(cost):
            high, step = cost, 2 * step * (1 + step)
        low = max(low, cost)
        for _ in range(halvings):
            if low < (cost := (low + high) / 2) < high * JUST_BELOW:
                low, high = (low, cost) if holds(cost) else (cost, high)
