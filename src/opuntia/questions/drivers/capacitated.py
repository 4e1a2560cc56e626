"""The question with capacities, and the best assignment to given centers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from opuntia.base.arrays import Places, places
from opuntia.base.numbers import Number
from opuntia.base.outcome import COVER_MARGIN, Outcome, at_sites
from opuntia.base.watch import OutOfTime, Watch
from opuntia.model.locating import Spots
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.questions.drivers import shortage
from opuntia.questions.drivers.driver import Driver
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.setting import Setting
from opuntia.questions.posing.sites import Sites
from opuntia.solvers.capacitated.descent import padded
from opuntia.solvers.capacitated.problem import Packed
from opuntia.solvers.capacitated.rule import Capacities, NoRoom, packed_of, plan_of
from opuntia.solvers.capacitated.shorten import shorter
from opuntia.solvers.search.closing import Closing
from opuntia.solvers.search.goals import Fewest, LeastCost
from opuntia.solvers.search.rule import Bracket
from opuntia.solvers.search.search import ONE_TRY, CutOff, Search

_KEPT_TIME = 0.1  # of a time limit at most, for the mean trip
_CLIENTS = 10_000  # that take a second of it, for each placement
_NOBODY = Outcome(0.0, 0.0, at_sites(places(0)), {"method": "bisection"}, assigned=places(0))


class CapacityDriver(Driver):
    def __init__(self, setting: Setting, watch: Watch) -> None:
        super().__init__(setting, watch)
        self._sites = Sites(setting.network, setting.built, setting.candidates, setting.options, watch)
        self._problem = self._sites.problem

    @property
    def most_centers(self) -> int:
        return max(len(self._problem.room) - self._problem.built, 1)

    def best_for_each(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        if not len(self._problem.weight):
            yield ks, _NOBODY
            return
        with _ruled(self._sites, ks[0], math.inf, self.watch) as rule:
            yield from Search([rule], self.options.gap).best_for_each(LeastCost(0), ks)

    def fewest_for(self, cost: Number) -> tuple[int, Outcome]:
        if not len(self._problem.weight):
            return 0, _NOBODY
        with _ruled(self._sites, self.most_centers, reached := float(cost) * COVER_MARGIN, self.watch) as rule:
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
        return tuple(self._sites.locations[site] for site in sorted((~outcome.placement.anchor).tolist()))

    def completed(self, solution: Solution, outcome: Outcome) -> Solution:
        sites, center = self._sites.assigned(packed_of(self._problem, outcome))
        kind = "vertices" if solution.sites == "anywhere" else solution.sites
        return replace(solution, sites=kind, capacities=tuple(self._sites.capacity[sites].tolist()), _assigned=center)


def best_assignment(
    network: Network | Matrix, centers: Spots, options: Options, known: Places | None
) -> tuple[tuple[float, ...], Places]:
    """The centers' capacities, and each client's center: of the least cost that a few seconds' steps can find.

    It is no dearer than a `known` one that fits.
    """
    watch = Watch(threads=options.cores)
    sites = Sites(network, centers, Spots(places(0), places(0), []), options, watch)
    problem, bracket = sites.problem, Bracket(LeastCost(0))
    best = Packed(0.0, problem.sites, places(0))
    if len(sites.clients):
        with _ruled(sites, 0, math.inf, watch) as rule:
            if known is not None and problem.fits(best := best._replace(owner=known[sites.clients])):
                table = problem.table(problem.sites, math.inf, watch)
                if len(trips := table.trip[best.owner[table.member] == table.row]) == len(best.owner):
                    bracket.offer(plan_of(problem, best._replace(cost=float(trips.max()))))
            if not bracket.has_plan:
                rule.start(any_cost := Bracket(Fewest.at(rule.ceiling, 0.0)))
                bracket.offer(any_cost.best)
            rule.start(bracket)
            # With equal weights the chains are a maximum flow, and leave nothing to find.
            Closing(rule, bracket).run(ONE_TRY, proves=problem.weight.min() < problem.weight.max())
        if watch.interrupted:
            raise KeyboardInterrupt
        best = next(shorter(problem, packed_of(problem, bracket.best), False, watch))
    return tuple(sites.capacity.tolist()), sites.assigned(best)[1]


@contextmanager
def _ruled(sites: Sites, k: int, cost: float, watch: Watch) -> Iterator[Capacities]:
    """The rule, unless there is plainly too little room. If the search finds that, it is said here too."""
    try:
        with watch.overtime():
            shortage.require_a_site_for_each(sites, cost, watch)
        shortage.require_room(sites, k)
        yield Capacities(sites.problem, watch)
    except CutOff as found:
        raise shortage.too_few(sites, found.k, found.least, found.plan.count) from None
    except NoRoom:
        raise shortage.no_packing(sites, cost) from None
    except OutOfTime:
        raise shortage.out_of_time() from None
