"""The capacitated p-center by feasibility tests: local search for plans, column generation and HiGHS for proofs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from opuntia.base.outcome import Outcome, Stats, at_sites
from opuntia.base.watch import OutOfTime, Watch
from opuntia.solvers.capacitated import mip
from opuntia.solvers.capacitated.column_generation import ColumnGeneration
from opuntia.solvers.capacitated.descent import PackingDescent, first_at, first_of
from opuntia.solvers.capacitated.problem import Instance, Packed
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.closing import Closing, Schedule
from opuntia.solvers.search.goals import Fewest, Goal, Proof, Test
from opuntia.solvers.search.ground import Plan, Points
from opuntia.solvers.search.rule import NEVER, Report, Rule
from opuntia.solvers.search.solver import Task
from opuntia.solvers.setcover.verdict import Verdict

_AHEAD = 1.25  # times the cost of a test, up to which trips are measured for the next ones
_HASTE = -0.6  # the patience once time is out


class NoRoom(Exception):
    """Not even centers at all sites take everyone at this cost."""


class Capacities(Rule):
    """A plan's placement lists the problem's sites, and `assigned` is as a `Packed` has it."""

    ceiling = 1e300

    def __init__(self, problem: Instance, watch: Watch) -> None:
        self._problem, self.watch, self._master = problem, watch, ColumnGeneration(problem, watch)
        self.floor = float(problem.trips.nearest(problem.sites, watch).distance.max())

    def start(self, bracket: Bracket) -> None:
        problem, goal = self._problem, bracket.goal
        if isinstance(goal, Fewest):
            bracket.accept(Proof(goal.test(problem.fewest_by_room() - 1)))
        else:
            bracket.accept(Proof(goal.test(math.nextafter(self.floor, 0))))
        if bracket.has_plan:
            return
        if isinstance(goal, Fewest):
            self._pack_at_all(goal, bracket)
        elif found := first_of(problem, goal.k, self.watch):
            bracket.offer(plan_of(problem, found))

    def _pack_at_all(self, goal: Fewest, bracket: Bracket) -> None:
        """The local search and the exact test take turns, with ever more effort."""
        test = goal.test(len(self._problem.room) - self._problem.built)
        for effort in (4**turn for turn in count()):
            if found := first_at(self._problem, goal.cost, self.watch, effort):
                bracket.offer(plan_of(self._problem, found))
            elif self.decide(test, bracket, effort) and not bracket.has_plan:
                raise NoRoom
            if bracket.has_plan:
                return

    def narrow(self, task: Task) -> None:
        problem = self._problem
        # Until the descent has measured the trips, the proofs would measure them too.
        trips = len(problem.known.table.trip) or min(len(problem.room) * len(problem.weight), 1e7)
        Closing(self, task, Schedule(pace=1, head_start=1e7 + 60 * trips, hopeful=1)).run()

    def descent(self, bracket: Bracket, watch: Watch) -> Iterable[Report]:
        self._descent = PackingDescent(self._problem, packed_of(self._problem, bracket.best), watch)
        return self._reports(self._descent, bracket.goal, bracket.best, watch)

    def hear(self, report: Report) -> None:
        """The trips that the descent had measured by then need not be measured again."""
        steps, known = self._descent.known
        if steps <= report.steps and known.limit > self._problem.known.limit:
            self._problem = self._master.problem = self._problem._replace(known=known)

    def _reports(self, descent: PackingDescent, goal: Goal, plan: Plan, watch: Watch) -> Iterator[Report]:
        last = descent.best
        for best in descent.fewer(goal.cost) if isinstance(goal, Fewest) else descent.cheaper(goal.k):
            plan, last = plan if best is last else plan_of(self._problem, best), best
            yield Report(watch.steps, plan, descent.is_stalled)
        yield Report(NEVER, plan, True)

    def refute(self, test: Test, bracket: Bracket, patience: float) -> bool:
        limit = test.cost if isinstance(bracket.goal, Fewest) else max(test.cost, min(bracket.high, _AHEAD * test.cost))
        least = self._master.least_centers(test.cost, test.k, limit, patience)
        if least > test.k:
            bracket.accept(
                Proof(Test(self._master.subproblem.until, int(min(least, test.k + len(self._problem.room) + 1)) - 1))
            )
        return least > test.k

    def decide(self, test: Test, bracket: Bracket, effort: int) -> bool:
        if (is_refuted := self.refute(test, bracket, 2 + effort)) or not effort:
            return is_refuted
        found = mip.decide(self._problem, self._master, test.k, effort, self.watch)
        if found is Verdict.IMPOSSIBLE:
            bracket.accept(Proof(Test(self._master.subproblem.until, test.k)))
        elif isinstance(found, Packed):
            bracket.offer(plan_of(self._problem, found))
        return found is not Verdict.UNDECIDED

    def wind_up(self, bracket: Bracket) -> None:
        """A coarse bound, if there was no time for any."""
        if isinstance(bracket.goal, Fewest) or self.watch.interrupted:
            return
        try:
            with self.watch.overtime():
                for cost in (0.6 * bracket.high, 0.25 * bracket.high):
                    if bracket.low < cost / 2:
                        self.refute(bracket.goal.test(cost), bracket, _HASTE)
        except (OutOfTime, KeyboardInterrupt) as stop:
            self.watch.stopped_by(stop)

    @property
    def stats(self) -> Stats:
        return {}


def plan_of(problem: Instance, packed: Packed) -> Plan:
    packed = problem.without_idle(packed)
    new = packed.sites[problem.built :]
    points = Points(new, np.full(len(new), -1, np.int32), np.zeros(len(new)))
    return Plan(packed.cost, len(new), points, at_sites(new), assigned=packed.owner)


def packed_of(problem: Instance, plan: Plan | Outcome) -> Packed:
    assert plan.assigned is not None
    return Packed(float(plan.cost), np.append(problem.sites[: problem.built], ~plan.placement.anchor), plan.assigned)
