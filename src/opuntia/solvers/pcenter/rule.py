"""The p-center as a sequence of set covers (Minieka), on rows that are kept from one question to the next."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from opuntia.base.outcome import Stats
from opuntia.base.watch import Watch
from opuntia.solvers.pcenter.approximation import Approximation
from opuntia.solvers.pcenter.covers import Covers
from opuntia.solvers.pcenter.descent import CoverDescent
from opuntia.solvers.pcenter.row_generation import RowGeneration
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.closing import Closing, Schedule
from opuntia.solvers.search.goals import Fewest, Proof, Test
from opuntia.solvers.search.ground import Ground
from opuntia.solvers.search.rule import Report, Rule
from opuntia.solvers.search.solver import Task
from opuntia.solvers.setcover.dominance import reduce
from opuntia.solvers.setcover.lagrangian import MARGIN
from opuntia.solvers.setcover.verdict import Verdict


class _Tuning(NamedTuple):
    swamped: int = 30  # vertices of the fringe to one of the core, from which sweeps cost far more than covers
    rows: int = 50  # to a center: a relaxation with fewer seeks rows of its own
    sparse: int = 20  # if it also has fewer than one client in so many
    first_gain: float = 0.004  # of k, that is expected of a round of cuts before any has been seen,
    least_gain: float = 0.1  # and so much more
    worthwhile: float = 0.01  # of a center: by so much the expected gains must overshoot


TUNING, SCHEDULE = _Tuning(), Schedule()


class Everyone(Rule):
    def __init__(self, ground: Ground) -> None:
        self._ground, self.watch, self.ceiling, self._rows = ground, ground.watch, ground.ceiling, RowGeneration(ground)

    def start(self, bracket: Bracket) -> None:
        ground, goal = self._ground, bracket.goal
        self._rows.relaxation = None  # its cuts would be of little use for another k
        if not isinstance(goal, Fewest):
            return Approximation(ground, goal.k, bracket).run()
        demand = ground.demand(goal.cost)
        if not bracket.has_plan:
            bracket.settle_for(ground.plan(ground.greedy(demand, ground.size), demand, serves=True))
        bracket.accept(Proof(goal.test(demand.spent + len(ground.apart(demand, bracket.best.count)) - 1)))

    def narrow(self, task: Task) -> None:
        if self._ground.fringe > TUNING.swamped * self._ground.size:
            task.bisect()
        Closing(self, task, SCHEDULE).run()

    def descent(self, bracket: Bracket, watch: Watch) -> Iterable[Report]:
        self._heard = 0
        return CoverDescent(
            Covers(self._ground.twin(watch), bracket.goal, bracket.best, self._rows.clients), bracket.low
        )

    def hear(self, report: Report) -> None:
        self._rows.admit(report.clients)
        self._rows.covers, self._heard = self._rows.covers + report.covers - self._heard, report.covers

    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        self._rows.group = self._ground.nearest(bracket.best.points).seed
        demand = self._ground.demand(test.cost)
        found = self._rows.serve(demand, test.k - demand.spent, effort)
        if found is Verdict.IMPOSSIBLE:
            bracket.accept(Proof(test))
        elif not isinstance(found, Verdict):
            bracket.offer(self._ground.plan(found, demand, serves=True))
        return found is not Verdict.UNDECIDED

    def refute(self, test: Test, bracket: Bracket, patience: int) -> bool:
        if is_refuted := self._is_refuted(test, patience):
            bracket.accept(Proof(test))
        return is_refuted

    def _is_refuted(self, test: Test, patience: int) -> bool:
        """Cuts go on for as long as the latest gains, kept up for `patience` rounds, would be enough."""
        demand = self._ground.demand(test.cost)
        k, posed = test.k - demand.spent, self._rows.pose(demand)
        clients, points, incidence = posed
        if k < 0 or not incidence.rows.sizes.all():
            return True
        part = reduce(incidence, self.watch)
        free = k - len(part.forced)
        if not len(part.rows):
            return free < 0
        relaxation = self._rows.relaxed(posed, part)
        best = [relaxation.bound(free + MARGIN)]
        while best[-1] <= free + MARGIN:
            gain = (best[-1] - best[-4]) / 3 if len(best) > 3 else TUNING.first_gain * free + TUNING.least_gain
            if gain * patience <= free - best[-1] + TUNING.worthwhile:
                if patience and len(clients) < min(TUNING.rows * k, len(demand.waiting) / TUNING.sparse):
                    used = np.append(part.forced, part.columns[relaxation.most_used(2 * k)])
                    self._rows.attend(points.take(used), demand, k)
                return False
            relaxation.cut()
            best.append(max(best[-1], relaxation.bound(free + MARGIN)))
        return True

    def next_cost(self, cost: float) -> float:
        return self._ground.next_cost(cost)

    @property
    def stats(self) -> Stats:
        return {**self._ground.stats, "core_clients_used": len(self._rows.clients), "set_covers": self._rows.covers}
