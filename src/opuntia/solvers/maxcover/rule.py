"""Maximal covering: annealing for plans, Lagrangian bounds, and HiGHS on the columns that reduced costs leave."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.outcome import TOLERANCE, Stats
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.covering import Covering
from opuntia.solvers.maxcover.descent import AnnealingDescent
from opuntia.solvers.maxcover.lagrangian import Lagrangian
from opuntia.solvers.maxcover.memetic import Memetic, start_for
from opuntia.solvers.maxcover.mip import cover_by_mip
from opuntia.solvers.maxcover.planner import ROUNDING, SUMMING, Planner
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.closing import Closing, Schedule
from opuntia.solvers.search.goals import Fewest, LeastCost, Proof, Test
from opuntia.solvers.search.rule import Report, Rule
from opuntia.solvers.search.solver import Task
from opuntia.solvers.setcover.verdict import Verdict


class _Tuning(NamedTuple):
    large: int = 5000  # vertices or rows, from which the bound is worked on from the start
    boldness: float = 0.85  # each test takes a covering of its own, and the bound is seldom far from the best
    ripe: float = 0.02  # the multipliers of an exact test lead to better placements too
    grain: float = 0.2  # of the bracket, that a proof may give away for a cheaper covering
    rounds: int = 25  # of new multipliers for one test, and `more_rounds` for each unit of patience
    more_rounds: int = 5
    settled: float = 0.1  # of the way to a refutation: patient multipliers stop once no more than this is left to gain
    sweeps: int = 60  # of annealing from the columns most in use; four times as many for a unit of effort
    most_sweeps: int = 3000
    hot: float = 0.03  # so that not all of their lead is forgotten
    tiny: int = 3000  # entries, up to which HiGHS is as quick as anything
    entries: int = 20_000  # that it is given for each unit of effort
    most_entries: int = 20_000_000
    nodes: int = 300


TUNING = _Tuning()


class Share(Rule):
    def __init__(self, planner: Planner) -> None:
        self._planner, self.watch, self.ceiling = planner, planner.ground.watch, planner.ground.ceiling
        self._multiplier, self._heard = planner.weight / 2, 0
        self._lagrangian: Lagrangian | None = None

    def start(self, bracket: Bracket) -> None:
        planner, goal = self._planner, bracket.goal
        if isinstance(goal, LeastCost):
            bracket.accept(Proof(goal.test(floor := planner.cost(planner.ground.least_trips(), goal.missed))))
            if not bracket.has_plan or bracket.best.count < goal.k:
                bracket.offer(planner.guess(goal, goal.k, floor))
        elif isinstance(goal, Fewest):
            plan = planner.heaviest(goal, goal.cost, None)
            if plan.cost > goal.cost * (1 + TOLERANCE):
                plan = planner.heaviest(goal, goal.cost, planner.ground.size)
            elif goal.cost >= self.ceiling and planner.ground.factor:  # each center serves a whole component
                bracket.accept(Proof(goal.test(plan.count - 1)))
            bracket.offer(plan) if bracket.has_plan else bracket.settle_for(plan)
        else:
            bracket.offer(planner.heaviest(goal, goal.cost, goal.k))

    def narrow(self, task: Task) -> None:
        head_start = 1e8 * (self._planner.ground.size < TUNING.large)
        Closing(self, task, Schedule(pace=1, head_start=head_start, ripe=TUNING.ripe, boldness=TUNING.boldness)).run()

    def descent(self, bracket: Bracket, watch: Watch) -> Iterable[Report]:
        goal, before, self._heard = bracket.goal, self.watch.steps, 0
        if not isinstance(goal, LeastCost):  # both cores have the one covering
            self._planner.covering(goal.cost)
            watch.spend(looks=self.watch.steps - before)
        return AnnealingDescent(self._planner.twin(watch), goal, bracket.best, bracket.low)

    def hear(self, report: Report) -> None:
        self._planner.covers, self._heard = self._planner.covers + report.covers - self._heard, report.covers

    def refute(self, test: Test, bracket: Bracket, patience: int) -> bool:
        return self._refutes(self._covering(test, bracket), test, bracket, patience)

    def _covering(self, test: Test, bracket: Bracket, is_exact: bool = False) -> Covering:
        wanted = 0.0 if is_exact else TUNING.grain * (bracket.high - bracket.low)
        return self._planner.covering(test.cost, self._planner.grain(bracket.goal, test.cost, wanted))

    def _refutes(self, covering: Covering, test: Test, bracket: Bracket, patience: int) -> bool:
        if not self._is_plain(covering, test):
            return self._relaxed(covering, test, bracket, patience).bound > test.missed and covering.is_whole
        missed = covering.missed(np.arange(min(covering.runs.columns, test.k)))
        return missed > test.missed * SUMMING and _proves(covering, test, bracket)

    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        covering = self._covering(test, bracket, is_exact=effort > 0)
        if self._refutes(covering, test, bracket, 1 + min(effort, 8)):
            return not covering.grain
        if self._is_plain(covering, test):
            return self._offer(covering, np.arange(min(covering.runs.columns, test.k)), test, bracket)
        lagrangian = self._lagrangian
        assert lagrangian is not None
        favoured = np.resize(lagrangian.pool[np.argsort(-lagrangian.use, kind="stable")], test.k).astype(np.int32)
        memetic = Memetic(covering, start_for(covering, bracket.best, test.k), 0.0, self.watch)
        for _ in memetic.round(min(TUNING.sweeps * (1 + 4 * effort), TUNING.most_sweeps), favoured, TUNING.hot):
            pass
        if self._offer(covering, np.unique(memetic.incumbent.best), test, bracket):
            return True
        useful = np.flatnonzero(lagrangian.reduced_costs <= test.missed - lagrangian.bound)
        entries = covering.runs.sums(np.ones(len(covering.weight)))[useful].sum()
        if not len(useful) or entries > min(TUNING.tiny + TUNING.entries * effort, TUNING.most_entries):
            return False
        runs, allowed = covering.runs.take(useful), test.missed * SUMMING
        found = cover_by_mip(runs, covering.weight, test.k, allowed, TUNING.nodes, max(effort, 1), self.watch)
        if not isinstance(found, Verdict):
            return self._offer(covering, useful[found], test, bracket)
        return found is Verdict.IMPOSSIBLE and _proves(covering, test, bracket) and not covering.grain

    def next_cost(self, cost: float) -> float:
        return self._planner.ground.next_cost(cost)

    @property
    def stats(self) -> Stats:
        return {**self._planner.ground.stats, "set_covers": self._planner.covers}

    @staticmethod
    def _is_plain(covering: Covering, test: Test) -> bool:
        """There is nothing to choose."""
        return not 0 < test.k < covering.runs.columns

    def _offer(self, covering: Covering, chosen: Values, test: Test, bracket: Bracket) -> bool:
        """Whether these columns pass the test. Their plan may be the best yet even if they do not."""
        bracket.offer(self._planner.plan(covering.points.take(chosen), bracket.goal, covering.cost))
        return covering.missed(chosen) <= test.missed * SUMMING

    def _relaxed(self, covering: Covering, test: Test, bracket: Bracket, patience: int) -> Lagrangian:
        """Until the test is refuted, or the relaxation clearly cannot. The multipliers carry over to the next test."""
        lagrangian = self._lagrangian
        if lagrangian is None or lagrangian.covering is not covering or lagrangian.k != test.k:
            start = start_for(covering, bracket.best, test.k)
            lagrangian = self._lagrangian = Lagrangian(
                covering, test.k, self._multiplier[covering.clients], start, self.watch
            )
        for _ in range(TUNING.rounds + TUNING.more_rounds * patience):
            _proves(covering, test._replace(missed=lagrangian.bound), bracket)
            way = test.missed - lagrangian.bound
            if way < 0 or lagrangian.split - lagrangian.bound <= way * (TUNING.settled if patience else 1):
                break
            lagrangian.improve()
        _proves(covering, test._replace(missed=lagrangian.bound), bracket)
        self._multiplier[covering.clients] = lagrangian.multiplier
        return lagrangian


def _proves(covering: Covering, test: Test, bracket: Bracket) -> bool:
    """No columns of the covering pass the test. Returns whether that says anything of the ground."""
    if covering.is_whole:
        bracket.accept(Proof(test._replace(cost=test.cost - covering.grain * ROUNDING)))
    return covering.is_whole
