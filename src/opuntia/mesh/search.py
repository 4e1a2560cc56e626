"""The optimal cost on a meshed network.

Proofs near the optimum are the dear part, so the search aims to need one: it walks the cost down with the local
search alone, and then proves that nothing lies just below its best.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from opuntia.base.watch import Watch
from opuntia.cactus.placement import locate
from opuntia.cactus.problem import Outcome, Placement, Problem, cost_of, floor
from opuntia.cactus.solver import TOLERANCE
from opuntia.mesh.balls import packing
from opuntia.mesh.core import Mesh, Points
from opuntia.mesh.decision import Decider
from opuntia.mesh.fewest import fewer, greedy_cover
from opuntia.mesh.tighten import Tightened, joined_placement
from opuntia.setcover.verdict import Verdict

JUST_BELOW = 1 - 2e-11  # no k centers at this share of a cost: that cost is optimal, to this precision


def solve_mesh(problem: Problem, ks: Sequence[int], watch: Watch) -> Iterator[tuple[int, Outcome]]:
    """Each k starts from the placement of the k before it, and from the clients that mattered there."""
    decider, previous = Decider(Mesh(problem), watch), None
    for k in ks:
        previous = Search(decider, k, previous).run()
        yield k, previous


def cover_mesh(problem: Problem, cost: float, watch: Watch) -> tuple[int, Outcome]:
    """The fewest centers found; `fewest_bound` in the stats is what is proved. Placing them well gets one try."""
    mesh = Mesh(problem)
    decider, fold = Decider(mesh, watch), mesh.fold(cost)
    greedy = greedy_cover(mesh, fold)
    points, bound = fewer(decider, fold, fold.centers + len(greedy.edge), prove=True)
    best = Tightened(mesh, points or greedy, cost)
    placement = best.placement(best.cost)
    count = len(placement.edge)
    outcome = Search(decider, count, Outcome(cost_of(problem, placement), 0.0, placement, {})).run(most_effort=1)
    return count, outcome._replace(stats={**outcome.stats, "fewest_bound": bound})


class Search:
    """No k centers cost less than `low`, and `best` costs `high`."""

    def __init__(self, decider: Decider, k: int, start: Outcome | None) -> None:
        self.decider, self.mesh, self.watch, self.k = decider, decider.mesh, decider.watch, k
        self.low = float(floor(self.mesh.problem.cactus)[1])
        self.high = start.cost if start else math.inf
        self.best: Tightened | Placement | None = start.placement if start else None

    def run(self, most_effort: float = math.inf) -> Outcome:
        try:
            self._start_greedily()
            self._descend(most_effort)
            if most_effort == math.inf and not self.watch.expired:
                self._trim()
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.watch.interrupted = True
        return self._outcome()

    @property
    def _closed(self) -> bool:
        return self.low >= self.high * JUST_BELOW

    def _start_greedily(self) -> None:
        """Bisect on the packing test until its placement is within a factor of 2 of its bound; 3 with sites."""
        mesh, cactus = self.mesh, self.mesh.problem.cactus
        factor = 3 if len(mesh.problem.nearest_site) else 2
        total = cactus.length.sum() + cactus.closing.sum() + mesh.length.sum()
        total += np.max(cactus.built, where=cactus.built < np.inf, initial=0)
        passes = min(self.high, 2 * float(cactus.weight.max() * total))
        cost, cut, points, aimed = self.low, 4.0, None, False
        while self.high > factor * self.low:
            fold = mesh.fold(cost)
            spare = self.k - fold.centers
            if spare >= 0 and len(apart := packing(mesh, fold, spare)) <= spare:
                passes, points = cost, mesh.at_vertices(apart)
            else:
                self.low = self.high / factor if aimed else cost
            if points is not None and passes <= 1.3 * self.low:
                self._offer(points, passes)
                points = None
            self.watch.tested(self.k, self.low, self.high)
            if passes * JUST_BELOW <= self.low and self.best is not None:
                self.low = max(self.low, min(passes * (1 + 4 * mesh.noise), self.high / factor))
                return
            # Every other test aims just below the bound that would be enough, so that a tie there fails it.
            aimed = not aimed and self.high / factor * JUST_BELOW <= passes
            middle = math.sqrt(self.low) * math.sqrt(passes) if self.low else passes / cut
            cost, cut = self.high / factor * JUST_BELOW if aimed else middle, min(cut * 2, 1e20)

    def _offer(self, points: Points, cost: float) -> None:
        """Keep the fringe's centers for `cost` and these points, if they are the best yet whatever they cost."""
        mesh = self.mesh
        fringe = locate(mesh.problem, mesh.fold_lines(cost).centers, cost)
        placement = joined_placement(mesh, fringe, points, points.distance, mesh.length[points.edge] - points.distance)
        if len(placement.edge) <= self.k and (paid := cost_of(mesh.problem, placement)) < self.high:
            self.best, self.high = placement, paid

    def _descend(self, most_effort: float) -> None:
        failed, effort, halve = self.low, 1, True  # the quick test failed at `failed`, which proves nothing
        while not self._closed and not self.watch.expired and effort <= most_effort:
            if failed >= self.high * JUST_BELOW:
                failed = max(self.low, 0.98 * self.high)
            if halve or failed < 0.97 * self.high:
                cost = (failed + 2 * self.high) / 3  # a failure costs more than a success, and yields less
                if self._test(min(cost, self.high * JUST_BELOW), 0):
                    failed = cost
                halve = False
            elif self._test(self.high * JUST_BELOW, effort) is Verdict.UNDECIDED:
                self._raise_low(effort)
                effort *= 4
            else:
                halve = True

    def _trim(self) -> None:
        """Use fewer centers, if the quick test finds that they reach the same cost."""
        cost = self.high / JUST_BELOW
        points = fewer(self.decider, self.mesh.fold(cost), len(self._placement(self.high).edge), prove=False)[0]
        if points is not None:
            self.best = Tightened(self.mesh, points, cost)

    def _placement(self, cost: float) -> Placement:
        assert self.best is not None
        return self.best.placement(cost) if isinstance(self.best, Tightened) else self.best

    def _raise_low(self, effort: int) -> None:
        """While the last proof is out of reach, prove what this effort can, in case time runs out."""
        beyond = self.high
        for _ in range(4):
            cost = (self.low + min(beyond, self.high)) / 2
            if not self._closed and self._test(cost, effort // 4) is Verdict.UNDECIDED:
                beyond = cost

    def _test(self, cost: float, effort: int) -> Verdict | None:
        """Move the bound that a test at `cost` moves. None means that it found a placement."""
        found = self.decider.decide(self.mesh.fold(cost), self.k, effort)
        if found is Verdict.IMPOSSIBLE:
            self.low = cost
        elif not isinstance(found, Verdict):
            best = Tightened(self.mesh, found, cost)
            self.best, self.high = best, best.cost
        if isinstance(found, Verdict) and self.decider.nearly is not None:
            self._offer(self.decider.nearly, cost)
        self.watch.tested(self.k, min(self.low, self.high), self.high)
        return found if isinstance(found, Verdict) else None

    def _outcome(self) -> Outcome:
        """The cost of the placement is worked out again from the network, and only then called optimal."""
        problem, placement = self.mesh.problem, self._placement(self.high)
        paid = cost_of(problem, placement)
        if paid > self.high * (1 + TOLERANCE):
            # At a tie between very unequal weights, rounding can put a center on the wrong side of the heavier.
            placement = self._placement(self.high * (1 + TOLERANCE / 3))
            paid = cost_of(problem, placement)
        cost = self.high if abs(paid - self.high) <= self.high * TOLERANCE else paid
        low = self.low if paid >= self.low * (1 - TOLERANCE) else 0.0  # a bound that is beaten proves nothing
        stats = {
            "method": "bisection",
            "core_vertices": self.mesh.size,
            "core_clients_used": int(self.decider.active.sum()),
            "set_covers": self.decider.covers,
        }
        return Outcome(cost, cost if low >= cost * JUST_BELOW else low, placement, stats)
