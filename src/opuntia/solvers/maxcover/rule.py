"""Enough of the weight is served: annealing for plans, prices for bounds, and HiGHS on the columns that those leave."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.outcome import TOLERANCE, Stats
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.breeding import Breeding, start_for
from opuntia.solvers.maxcover.covering import Covering
from opuntia.solvers.maxcover.descent import Descent
from opuntia.solvers.maxcover.exhaustion import exhaust
from opuntia.solvers.maxcover.planner import ROUNDING, SUMMING, Planner
from opuntia.solvers.maxcover.prices import Prices
from opuntia.solvers.search.goals import Fewest, LeastCost, Proof, Test
from opuntia.solvers.search.rule import Bracket, Habits, Report, Rule
from opuntia.solvers.setcover.verdict import Verdict


class _Tuning(NamedTuple):
    large: int = 5000  # vertices or rows, from which the bound is worked on from the start
    boldness: float = 0.85  # each test takes a covering of its own, and the bound is seldom far from the best
    ripe: float = 0.02  # the prices of an exact test lead to better placements too
    grain: float = 0.2  # of the bracket, that a proof may give away for a cheaper covering
    rounds: int = 25  # of new prices for one test, and `more_rounds` for each unit of patience
    more_rounds: int = 5
    settled: float = 0.1  # of the way to a refutation: patient prices stop once no more than this is left to gain
    sweeps: int = 60  # of annealing from the columns that the prices favour; four times as many for a unit of effort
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
        self._price, self._heard = planner.weight / 2, 0
        self._prices: Prices | None = None
        head_start = 1e8 * (planner.ground.size < TUNING.large)
        self.habits = Habits(pace=1, head_start=head_start, ripe=TUNING.ripe, boldness=TUNING.boldness)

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

    def descent(self, bracket: Bracket, watch: Watch) -> Iterable[Report]:
        goal, before, self._heard = bracket.goal, self.watch.steps, 0
        if not isinstance(goal, LeastCost):  # both cores have the one covering
            self._planner.covering(goal.cost)
            watch.spend(looks=self.watch.steps - before)
        return Descent(self._planner.twin(watch), goal, bracket.best, bracket.low)

    def hear(self, report: Report) -> None:
        self._planner.covers, self._heard = self._planner.covers + report.covers - self._heard, report.covers

    def refute(self, test: Test, bracket: Bracket, patience: int) -> bool:
        return self._refutes(self._covering(test, bracket), test, bracket, patience)

    def _covering(self, test: Test, bracket: Bracket, is_exact: bool = False) -> Covering:
        wanted = 0.0 if is_exact else TUNING.grain * (bracket.high - bracket.low)
        return self._planner.covering(test.cost, self._planner.grain(bracket.goal, test.cost, wanted))

    def _refutes(self, covering: Covering, test: Test, bracket: Bracket, patience: int) -> bool:
        if not self._is_plain(covering, test):
            return self._priced(covering, test, bracket, patience).bound > test.missed and covering.is_whole
        missed = covering.missed(np.arange(min(covering.runs.columns, test.k)))
        return missed > test.missed * SUMMING and _proves(covering, test, bracket)

    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        covering = self._covering(test, bracket, is_exact=effort > 0)
        if self._refutes(covering, test, bracket, 1 + min(effort, 8)):
            return not covering.grain
        if self._is_plain(covering, test):
            return self._offer(covering, np.arange(min(covering.runs.columns, test.k)), test, bracket)
        prices = self._prices
        assert prices is not None
        favoured = np.resize(prices.pool[np.argsort(-prices.use, kind="stable")], test.k).astype(np.int32)
        breeding = Breeding(covering, start_for(covering, bracket.best, test.k), 0.0, self.watch)
        for _ in breeding.round(min(TUNING.sweeps * (1 + 4 * effort), TUNING.most_sweeps), favoured, TUNING.hot):
            pass
        if self._offer(covering, np.unique(breeding.champion.best), test, bracket):
            return True
        useful = np.flatnonzero(prices.spare <= test.missed - prices.bound)
        entries = covering.runs.sums(np.ones(len(covering.weight)))[useful].sum()
        if not len(useful) or entries > min(TUNING.tiny + TUNING.entries * effort, TUNING.most_entries):
            return False
        runs, allowed = covering.runs.take(useful), test.missed * SUMMING
        found = exhaust(runs, covering.weight, test.k, allowed, TUNING.nodes, max(effort, 1), self.watch)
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

    def _priced(self, covering: Covering, test: Test, bracket: Bracket, patience: int) -> Prices:
        """Until the test is refuted, or it is clear that prices cannot do that. They carry over to the next test."""
        prices = self._prices
        if prices is None or prices.covering is not covering or prices.k != test.k:
            start = start_for(covering, bracket.best, test.k)
            prices = self._prices = Prices(covering, test.k, self._price[covering.clients], start, self.watch)
        for _ in range(TUNING.rounds + TUNING.more_rounds * patience):
            _proves(covering, test._replace(missed=prices.bound), bracket)
            way = test.missed - prices.bound
            if way < 0 or prices.split - prices.bound <= way * (TUNING.settled if patience else 1):
                break
            prices.improve()
        _proves(covering, test._replace(missed=prices.bound), bracket)
        self._price[covering.clients] = prices.price
        return prices


def _proves(covering: Covering, test: Test, bracket: Bracket) -> bool:
    """No columns of the covering pass the test. Returns whether that says anything of the ground."""
    if covering.is_whole:
        bracket.accept(Proof(test._replace(cost=test.cost - covering.grain * ROUNDING)))
    return covering.is_whole
