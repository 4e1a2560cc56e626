"""The feasibility test on towns and the stretches between them: one sweep, which stops at each town to solve it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.outcome import TOLERANCE
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.bisection import bisect
from opuntia.solvers.cactus.placement import locate
from opuntia.solvers.cactus.problem import cost_of, stance_of
from opuntia.solvers.cactus.sweep import Sweeper
from opuntia.solvers.mesh.ground import MeshGround
from opuntia.solvers.pcenter.towns import division
from opuntia.solvers.pcenter.towns.division import Part
from opuntia.solvers.pcenter.towns.strands import Handed, Strand, joined
from opuntia.solvers.pcenter.towns.town import Town
from opuntia.solvers.search.ground import Plan, Points
from opuntia.solvers.search.rule import GivenUp


class Count(NamedTuple):
    """At least `least` centers are needed, and `enough` do on these `strands`."""

    least: int
    enough: float
    strands: list[Strand]


class Country:
    """`strands` has one for each part. What a test refutes is less than its cost by the share `margin`."""

    def __init__(self, ground: MeshGround, parts: list[Part]) -> None:
        self._ground, mesh, watch = ground, ground.mesh, ground.watch
        self._mesh, self._parts, self._watch, self._sweeper = mesh, parts, watch, Sweeper(mesh.problem.cactus)
        self.towns = {i: Town(mesh, part, watch) for i, part in enumerate(parts) if part.is_town}
        self.strands = [self.towns[i].first_tree() if p.is_town else Strand(mesh, p) for i, p in enumerate(parts)]
        self.noise, self.margin = mesh.noise, mesh.noise + sum(town.margin for town in self.towns.values())
        stretches = sum(len(part.edges) for part in parts if not part.is_town)
        self._most_effort = 1 if stretches < division.FAR.hard * len(parts[-1].edges) else math.inf

    def count(self, cost: float, k: int | None, effort: int) -> Count:
        """As far as it takes to tell whether k centers reach `cost`; without a k, as far as `effort` goes."""
        if effort > self._most_effort:
            raise GivenUp
        spent, need, have = self._fringe(cost)
        strands, is_proved, most = self.strands.copy(), True, math.inf if k is None else k
        for i, strand in enumerate(strands):
            if spent > most:
                return Count(k + 1 if is_proved and k is not None else self.least(cost, most), math.inf, strands)
            if town := self.towns.get(i):
                enough = k - spent if k is not None and i == len(strands) - 1 else None
                strands[i], handed, is_best = town.best(strand, need, have, effort, enough)
                is_proved &= is_best
            else:
                handed = strand.fold(need, have)
            spent += _hand_over(handed, strand, need, have)
        if k is not None and spent <= k:
            return Count(0, spent, strands)
        return Count(int(min(spent, most + 1)) if is_proved else self.least(cost, most), spent, strands)

    def least(self, cost: float, most: float = math.inf) -> int:
        """A count that no placement beats, from the quick proofs. It stops once that is more than `most`."""
        spent, need, have = self._fringe(cost)
        for i, strand in enumerate(self.strands):
            if spent <= most:
                handed = self.towns[i].at_best(need, have) if i in self.towns else strand.fold(need, have)
                spent += _hand_over(handed, strand, need, have)
        return spent

    def enough(self, cost: float) -> int:
        """How many centers the strands take as they are."""
        return sum(self._spending(cost))

    def plan(self, k: int, reached: float) -> Plan:
        """The optimum on the strands, which are known to reach `reached`. No time limit cuts this short."""
        return self._by_folds(k, reached) if self._mesh.oneway.any() else self._as_cactus(k, reached)

    def _spending(self, cost: float) -> Iterator[int]:
        """The centers of the fringe, and then of each strand."""
        spent, need, have = self._fringe(cost)
        yield spent
        for i, strand in enumerate(self.strands):
            handed = self.towns[i].fold(strand, need, have) if i in self.towns else strand.fold(need, have)
            yield _hand_over(handed, strand, need, have)

    def _by_folds(self, k: int, reached: float) -> Plan:
        """The cactus's own search knows no directions. Floats of one sign are bisected as their bits are."""
        ground, noise = self._ground, self._mesh.noise
        low, high = ground.floor, min(reached, ground.ceiling)
        if self.enough(low * (1 + noise)) <= k:
            high = low
        while low * (1 + noise) < (cost := _between(low, high)) < high:
            low, high = (low, cost) if self.enough(cost) <= k else (cost, high)
        if sum(spending := list(self._spending(high * (1 + noise)))) > k:
            raise GivenUp
        chosen = []
        for strand, spent in zip(self.strands, spending[1:], strict=True):
            chosen.append(points := strand.points())
            if spent > len(points.edge):  # at a root's top
                chosen.append(self._mesh.at_vertices(strand.vertex[-1:]))
        plan = ground.plan(Points(*map(np.concatenate, zip(*chosen, strict=True))), ground.demand(high), serves=True)
        if plan.count > k or plan.cost > high * (1 + TOLERANCE):
            raise GivenUp
        return plan

    def _as_cactus(self, k: int, reached: float) -> Plan:
        mesh, inner = self._mesh, Watch()
        problem = joined(mesh, self.strands, self._roots)
        (bounds,) = bisect(problem, [k], inner, reached)
        self._watch.interrupted |= inner.interrupted
        sweeper, cost, margin = Sweeper(problem.cactus), bounds.high, 2 * mesh.noise
        while (swept := sweeper.on_lines(cost * (1 + margin))).count > k:
            if (margin := 8 * margin) > TOLERANCE:
                raise GivenUp
        placement = locate(problem, swept.centers, cost)
        if (paid := float(cost_of(mesh.problem, placement))) > cost * (1 + TOLERANCE):
            raise GivenUp
        vertex = stance_of(mesh.problem, placement).vertex
        points = mesh.at_vertices(vertex[vertex >= mesh.first] - mesh.first)
        return Plan(cost if paid >= cost * (1 - TOLERANCE) else paid, swept.count, points, placement)

    @property
    def _roots(self) -> Values:
        return np.array([part.vertices[-1] for part in self._parts if part.is_root])

    def _fringe(self, cost: float) -> tuple[int, Values, Values]:
        spent, state = self._sweeper.on_numbers(cost)
        self._watch.spend(folds=len(state.need))
        return spent, state.need[self._mesh.first :], state.have[self._mesh.first :]


def _between(low: float, high: float) -> float:
    return float((np.array([low, high]).view(np.uint64).sum() >> np.uint64(1)).view(np.float64))


def _hand_over(handed: Handed, strand: Strand, need: Values, have: Values) -> int:
    top = strand.vertex[-1]
    need[top], have[top] = min(need[top], handed.need), min(have[top], handed.have)
    return handed.spent
