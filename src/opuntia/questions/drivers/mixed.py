"""Every goal with every limit, by the solver for sums."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from opuntia.base.arrays import Places, places
from opuntia.base.outcome import COVER_MARGIN
from opuntia.base.watch import OutOfTime, Watch, now
from opuntia.errors import InputError, OpuntiaError
from opuntia.model.assignment import Assignment, Flows
from opuntia.model.locating import Listed, Spots
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import Question
from opuntia.model.solution import Solution
from opuntia.questions.drivers import obstacles
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.sites import Sites
from opuntia.questions.posing.sums import Sums, reaching
from opuntia.solvers.sums.finish import finished
from opuntia.solvers.sums.least import least
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.problem import Plan
from opuntia.solvers.sums.standing import Standing
from opuntia.solvers.trips.nearby import Nearby

_KEPT_TIME = 0.05  # of what is left, to finish a plan
_REMEDY_SECONDS = 5.0  # for each limit that might be eased


class Mixed:
    """Its questions may differ from the options in `k`, `budget`, `longest` and the goal. Each starts from the last."""

    def __init__(
        self, network: Network | Matrix, built: Spots, listed: Spots | None, options: Options, watch: Watch
    ) -> None:
        self.options, self.watch, self.start = options, watch, places(0)
        self.sites = sites = Sites(network, built, listed, options)
        self._listed = None if listed is None else Listed(network, listed)
        self._sums, self._nearby, self._known = Sums(sites, options, watch), Nearby(sites.trips), list[Plan]()
        price, capacity = (
            sites.as_asked(options.price, sites.price, sites.built),
            sites.as_asked(options.capacity, sites.capacity),
        )
        self.asked = replace(Question(**options.arguments), price=price, capacity=capacity)
        if options.close > sites.built:
            raise InputError(
                f"close is {options.close}, and there are {sites.built} existing centers. Give the centers that stand "
                "today (existing= in Python), and close no more than those."
            )

    def know(self, assignment: Assignment, split: bool) -> None:
        """One to the existing centers, which fits."""
        every, clients = assignment._journeys, self.sites.clients
        if every.part is None or split:
            client, part = np.searchsorted(clients, every.client).astype(np.int32), every.of(np.ones(len(assignment)))
            self._known.append(
                Plan(np.arange(self.sites.built, dtype=np.int32), client, every.center, part, every.trip)
            )

    def best(self, asked: Question, part: float = 1.0) -> Solution:
        """In that `part` of the time that is left."""
        obstacles.require_sites(self._sums, asked)
        standing = self._sums.standing(asked, self.options.gap)
        standing.tell = lambda each: self._tell(asked, each)
        with self._for(part):
            with self._for(1 - _KEPT_TIME):
                if standing.is_sum:
                    self._begin(standing, asked)
                self._require_plan(standing if standing.plan is not None else self._search(standing), asked)
            assert standing.plan is not None
            with self._stoppable():
                for plan in finished(
                    standing, self._pool, self.sites.people, self.options.use_all, self.options.polish, self.watch
                ):
                    self._known.append(plan)
        plan = self._known[-1]
        return self._solution(asked, plan, standing)

    def _begin(self, standing: Standing, asked: Question) -> None:
        """A sum needs a plan to start from. Sampled sites may be none, and with capacities seldom make a good one."""
        is_crowded = asked.aim == "mean" and asked.capacity is not None and not (self._known or self.watch.expired)
        if (is_crowded or self._search(standing).plan is None) and not self.watch.expired:
            if asked.aim == "mean" and asked.longest is None:  # short trips are tried first, since all may be too many
                self._require_plan(self._search(self._sums.standing(reaching(asked), math.inf)), asked)
            else:
                self._require_plan(self._search(self._sums.feasibility(asked), top=0.0), asked)

    def least_longest(self, asked: Question, part: float) -> float:
        """That was found in that `part` of the time that is left."""
        obstacles.require_sites(self._sums, asked)
        with self._for(part):
            self._require_plan(standing := self._search(self._sums.standing(reaching(asked), self.options.gap)), asked)
        return standing.value

    def fewest(self, target: float) -> Solution:
        """With prices, the cheapest."""
        asked, by_price = self.asked, self.options.price is not None
        if asked.within is not None:
            raise obstacles.no_cover_within()
        if by_price and asked.close:
            raise InputError("close needs a k, and the cheapest plan has none. Leave out close or the prices.")
        measure = target * COVER_MARGIN * (self.sites.people.sum() if asked.goal == "mean" else 1)
        obstacles.require_sites(self._sums, asked, target, measure)
        with self._for(0.7):
            standing = self._least_limit(asked, measure, by_price)
        if standing.plan is None:
            raise obstacles.unreachable(asked, target) if standing.bound == math.inf else self._stopped()
        self._known.append(standing.plan)
        best = self.best(replace(asked, budget=standing.value) if by_price else replace(asked, k=int(standing.value)))
        stats = {"spent_bound": standing.bound} if by_price else {"fewest_bound": int(standing.bound)}
        return replace(
            best,
            question="cover",
            target=target,
            asked=replace(best.asked, budget=asked.budget),
            optimal=standing.bound == standing.value,
            stats={**best.stats, **stats},
        )

    def _least_limit(self, asked: Question, measure: float | None, by_price: bool) -> Standing:
        """The least budget or k for a plan of that measure, or for any."""
        sums, sites = self._sums, self.sites
        problem = sums.feasibility(asked).at(0.0) if measure is None else sums.problem(asked, measure)
        standing = sums.fewest(asked, problem, by_price, self.options.gap)
        top = float(sites.price.sum()) if by_price else len(sites) - sites.built + asked.close
        if by_price and measure is not None and asked.budget is not None:
            top = min(top, asked.budget)
        return self._search(standing, min(float(sites.price.max(initial=0)) if by_price else 1.0, top), top)

    def _search(self, standing: Standing, guess: float | None = None, top: float = math.inf) -> Standing:
        for plan in self._known:
            standing.offer(plan)
        start = np.append(self.start, self._known[-1].sites if self._known else places(0))
        self._pool = Pool(self.sites.trips)
        with self._stoppable():
            least(standing, self._nearby, self._pool, start, guess, top, self.watch)
        self._known += [standing.plan] if standing.plan is not None else []
        del self._known[:-3]
        return standing

    def _require_plan(self, standing: Standing, asked: Question) -> None:
        if standing.plan is None and standing.bound < math.inf:
            raise self._stopped()
        if standing.plan is None:
            raise obstacles.impossible(self._sums, asked, dict(self._eased(asked)))

    def _eased(self, asked: Question) -> Iterator[tuple[str, Standing]]:
        """For each limit, the least that would do if the others stay."""
        for limit in ("longest", "budget", "k"):
            if getattr(asked, limit) is not None and not self.watch.interrupted:
                with self.watch.until(min(self.watch.deadline + 0.5, now() + _REMEDY_SECONDS)):
                    if limit == "longest":
                        standing = self._search(self._sums.standing(reaching(asked), 0.0))
                    else:
                        standing = self._least_limit(asked, None, limit == "budget")
                yield limit, standing

    def _stopped(self) -> BaseException:
        if self.watch.interrupted:
            return KeyboardInterrupt()
        return OpuntiaError(
            "Time ran out before any plan was found that keeps the limits, and none is ruled out. Allow more time, or "
            "ease a limit."
        )

    @contextmanager
    def _for(self, part: float) -> Iterator[None]:
        with self.watch.until(now() + part * self.watch.seconds_left):
            yield

    @contextmanager
    def _stoppable(self) -> Iterator[None]:
        try:
            yield
        except (OutOfTime, KeyboardInterrupt) as stop:
            self.watch.stopped_by(stop)

    def _figures(self, asked: Question, standing: Standing) -> tuple[float, float]:
        """The plan's value and the bound, in the user's terms."""
        if asked.within is not None:
            return standing.origin - standing.value, standing.origin - standing.bound
        people = float(self.sites.people.sum()) or 1.0 if asked.goal == "mean" else 1.0
        return standing.value / people, standing.bound / people

    def _tell(self, asked: Question, standing: Standing) -> None:
        value, bound = self._figures(asked, standing)
        what = {"mean": "the best mean trip", "within": "the most served"}.get(asked.aim, "the best cost")
        self.watch.stands(what, min(bound, value), max(bound, value), value, asked.k or 0)

    def _solution(self, asked: Question, plan: Plan, standing: Standing) -> Solution:
        sites, options, (value, bound) = self.sites, self.options, self._figures(asked, standing)
        new, kept = plan.sites[plan.sites >= sites.built], plan.sites[plan.sites < sites.built]
        stats = {"arithmetic": "float", "method": "lagrangian", "feasibility_tests": self.watch.tests}
        return Solution(
            cost=float(plan.trip[plan.trip < math.inf].max(initial=0)) if standing.is_sum else value,
            lower_bound=0.0 if standing.is_sum else bound,
            optimal=standing.bound == standing.value,
            centers=sites.locations(new),
            k=len(new) if asked.k is None else asked.k,
            network=sites.network,
            existing=sites.locations(kept),
            sites="vertices" if self._listed is None else "candidates",
            stats=stats | ({"use_all": True} if options.use_all else {}),
            travel=options.direction,
            share=asked.share,
            within=asked.within,
            served=math.nan if asked.within is None else value,
            served_bound=math.nan if asked.within is None else bound,
            capacities=None if asked.capacity is None else tuple(sites.capacity[np.append(new, kept)].tolist()),
            asked=asked,
            mean_bound=bound if asked.goal == "mean" else None,
            closed=sites.locations(np.setdiff1d(np.arange(sites.built), kept)),
            prices=None if asked.price is None else tuple(sites.price[new].tolist()),
            _assigned=None if asked.capacity is None else self._assigned(plan, np.append(new, kept), asked.split),
            _sites=self._listed,
        )

    def _assigned(self, plan: Plan, order: Places, split: bool) -> Places | Flows:
        sites, center = self.sites, np.full(len(self.sites) + 1, -1, np.int32)
        center[order] = np.arange(len(order))
        if split:
            client, site, part = (values[plan.site >= 0] for values in (plan.client, plan.site, plan.part))
            people = part * sites.people[client]
            # Whole people, but for the rounding of their parts.
            is_whole = np.abs(people - people.round()) <= 1e-15 * people
            return Flows(sites.clients[client], center[site], np.where(is_whole, people.round(), people))
        assigned = np.full(len(sites.network.weight), -1, np.int32)
        assigned[sites.clients[plan.client]] = center[plan.site]
        return assigned
