"""The question with capacities."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from opuntia.base.arrays import places
from opuntia.base.numbers import Number
from opuntia.base.outcome import COVER_MARGIN, Outcome, at_sites
from opuntia.base.watch import OutOfTime, Watch
from opuntia.model.location import Location
from opuntia.model.solution import Solution
from opuntia.questions.drivers import shortage
from opuntia.questions.drivers.driver import Driver
from opuntia.questions.posing.setting import Setting
from opuntia.questions.posing.sites import Sites
from opuntia.solvers.capacitated.descent import padded
from opuntia.solvers.capacitated.problem import Instance
from opuntia.solvers.capacitated.rule import Capacities, NoRoom, packed_of
from opuntia.solvers.capacitated.shorten import shorter
from opuntia.solvers.search.goals import LeastCost
from opuntia.solvers.search.search import CutOff, Search

_KEPT_TIME = 0.1  # of a time limit at most, for the mean trip
_CLIENTS = 10_000  # that take a second of it, for each placement
_NOBODY = Outcome(0.0, 0.0, at_sites(places(0)), {"method": "bisection"}, assigned=places(0))


class CapacityDriver(Driver):
    def __init__(self, setting: Setting, watch: Watch) -> None:
        super().__init__(setting, watch)
        self._sites = sites = Sites(setting.network, setting.built, setting.candidates, setting.options)
        self._problem = Instance(sites.trips, sites.people, sites.room(False), sites.built)
        if len(sites.people) and len(sites):
            self._problem, order = self._problem.in_order(watch)
            sites.clients = sites.clients[order]

    @property
    def most_centers(self) -> int:
        return max(len(self._problem.room) - self._problem.built, 1)

    def best_for_each(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        if not len(self._problem.weight):
            yield ks, _NOBODY
            return
        with _ruled(self._sites, self._problem, ks[0], math.inf, self.watch) as rule:
            yield from Search([rule], self.options.gap).best_for_each(LeastCost(0), ks)

    def fewest_for(self, cost: Number) -> tuple[int, Outcome]:
        if not len(self._problem.weight):
            return 0, _NOBODY
        with _ruled(
            self._sites, self._problem, self.most_centers, reached := float(cost) * COVER_MARGIN, self.watch
        ) as rule:
            return Search([rule], self.options.gap).fewest(reached)

    def prepare_polish(self, placements: int) -> None:
        self._own, watch = self.watch.aside(0), self.watch
        if watch.deadline < math.inf:
            watch.deadline -= min(
                _KEPT_TIME * watch.seconds_left, placements * (0.2 + len(self._problem.weight) / _CLIENTS)
            )

    @property
    def polishes(self) -> bool:
        return len(self._problem.weight) > 0

    def polished(self, outcome: Outcome, k: int) -> Outcome:
        problem, options, own = self._problem, self.options, self._own
        best = packed_of(problem, outcome)
        best = padded(problem, best, k, own) if options.use_all else best
        plans = shorter(problem, best, options.polish and not self.watch.interrupted, own)
        try:
            for best in plans:  # noqa: B007
                pass
        except (OutOfTime, KeyboardInterrupt) as stop:
            self.watch.stopped_by(stop)
        best = best if options.use_all else problem.without_idle(best)
        return outcome._replace(placement=at_sites(best.sites[problem.built :]), assigned=best.owner)

    def centers(self, outcome: Outcome, exact: bool) -> tuple[Location, ...]:
        return self._sites.locations(np.sort(~outcome.placement.anchor))

    def completed(self, solution: Solution, outcome: Outcome) -> Solution:
        packed, center = packed_of(self._problem, outcome), np.full(len(solution.network.weight), -1, np.int32)
        order = np.lexsort((packed.sites, packed.sites < self._problem.built))
        sites, center[self._sites.clients] = packed.sites[order], order.argsort()[packed.owner]
        kind = "vertices" if solution.sites == "anywhere" else solution.sites
        return replace(solution, sites=kind, capacities=tuple(self._sites.capacity[sites].tolist()), _assigned=center)


@contextmanager
def _ruled(sites: Sites, problem: Instance, k: int, cost: float, watch: Watch) -> Iterator[Capacities]:
    """The rule, unless there is plainly too little room. If the search finds that, it is said here too."""
    try:
        with watch.overtime():
            shortage.require_a_site_for_each(sites, problem, cost, watch)
        shortage.require_room(sites, problem, k)
        yield Capacities(problem, watch)
    except CutOff as found:
        raise shortage.too_few(sites, found.k, found.least, found.plan.count) from None
    except NoRoom:
        raise shortage.no_packing(sites, cost) from None
    except OutOfTime:
        raise shortage.out_of_time() from None
