"""The feasibility test by dynamic programming on the block-cut tree: one sweep, which solves each meshed block."""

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
from opuntia.solvers.pcenter.decomposition import blocks
from opuntia.solvers.pcenter.decomposition.blocks import Part
from opuntia.solvers.pcenter.decomposition.meshed_block import MeshedBlock
from opuntia.solvers.pcenter.decomposition.subcactus import Handed, Subcactus, joined
from opuntia.solvers.search.ground import Plan, Points
from opuntia.solvers.search.solver import GivenUp


class Count(NamedTuple):
    """At least `least` centers are needed, and `enough` do on these `subcacti`."""

    least: int
    enough: float
    subcacti: list[Subcactus]


class BlockTree:
    """`subcacti` has one for each part. What a test refutes is less than its cost by the share `margin`."""

    def __init__(self, ground: MeshGround, parts: list[Part]) -> None:
        self._ground, mesh, watch = ground, ground.mesh, ground.watch
        self._mesh, self._parts, self._watch, self._sweeper = mesh, parts, watch, Sweeper(mesh.problem.cactus)
        self.meshed = {i: MeshedBlock(mesh, part, watch) for i, part in enumerate(parts) if part.is_meshed}
        self.subcacti = [
            self.meshed[i].first_tree() if p.is_meshed else Subcactus(mesh, p) for i, p in enumerate(parts)
        ]
        self.noise, self.margin = mesh.noise, mesh.noise + sum(block.margin for block in self.meshed.values())
        between = sum(len(part.edges) for part in parts if not part.is_meshed)
        self._most_effort = 1 if between < blocks.FAR.hard * len(parts[-1].edges) else math.inf

    def count(self, cost: float, k: int | None, effort: int) -> Count:
        """As far as it takes to tell whether k centers reach `cost`; without a k, as far as `effort` goes."""
        if effort > self._most_effort:
            raise GivenUp
        spent, need, have = self._fringe(cost)
        subcacti, is_proved, most = self.subcacti.copy(), True, math.inf if k is None else k
        for i, sub in enumerate(subcacti):
            if spent > most:
                return Count(k + 1 if is_proved and k is not None else self.least(cost, most), math.inf, subcacti)
            if block := self.meshed.get(i):
                enough = k - spent if k is not None and i == len(subcacti) - 1 else None
                subcacti[i], handed, is_best = block.best(sub, need, have, effort, enough)
                is_proved &= is_best
            else:
                handed = sub.fold(need, have)
            spent += _hand_over(handed, sub, need, have)
        if k is not None and spent <= k:
            return Count(0, spent, subcacti)
        return Count(int(min(spent, most + 1)) if is_proved else self.least(cost, most), spent, subcacti)

    def least(self, cost: float, most: float = math.inf) -> int:
        """A count that no placement beats, from the quick proofs. It stops once that is more than `most`."""
        spent, need, have = self._fringe(cost)
        for i, sub in enumerate(self.subcacti):
            if spent <= most:
                handed = self.meshed[i].at_best(need, have) if i in self.meshed else sub.fold(need, have)
                spent += _hand_over(handed, sub, need, have)
        return spent

    def enough(self, cost: float) -> int:
        """How many centers the subcacti take as they are."""
        return sum(self._spending(cost))

    def plan(self, k: int, reached: float) -> Plan:
        """The optimum on the subcacti, which are known to reach `reached`. It takes only a few sweeps."""
        return self._by_folds(k, reached) if self._mesh.oneway.any() else self._as_cactus(k, reached)

    def _spending(self, cost: float) -> Iterator[int]:
        """The centers of the fringe, and then of each strand."""
        spent, need, have = self._fringe(cost)
        yield spent
        for i, sub in enumerate(self.subcacti):
            handed = self.meshed[i].fold(sub, need, have) if i in self.meshed else sub.fold(need, have)
            yield _hand_over(handed, sub, need, have)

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
        for sub, spent in zip(self.subcacti, spending[1:], strict=True):
            chosen.append(points := sub.points())
            if spent > len(points.edge):  # at a root's top
                chosen.append(self._mesh.at_vertices(sub.vertex[-1:]))
        plan = ground.plan(Points(*map(np.concatenate, zip(*chosen, strict=True))), ground.demand(high), serves=True)
        if plan.count > k or plan.cost > high * (1 + TOLERANCE):
            raise GivenUp
        return plan

    def _as_cactus(self, k: int, reached: float) -> Plan:
        mesh, inner = self._mesh, Watch()
        problem = joined(mesh, self.subcacti, self._roots)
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


def _hand_over(handed: Handed, sub: Subcactus, need: Values, have: Values) -> int:
    top = sub.vertex[-1]
    need[top], have[top] = min(need[top], handed.need), min(have[top], handed.have)
    return handed.spent
