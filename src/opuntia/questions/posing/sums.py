"""Each goal and limit, as costs and limits of the one solver for sums."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.numbers import common_unit
from opuntia.base.shares import REACHED, absent_weight, wanted, within
from opuntia.base.watch import Watch
from opuntia.model.question import Question
from opuntia.questions.posing.sites import FITS, Sites
from opuntia.solvers.sums.problem import NEW, PRICE, Capacities, Costs, Limits, Plan, Problem
from opuntia.solvers.sums.standing import Standing
from opuntia.solvers.trips.matrix import MatrixTrips

_ROUNDING = 1 + 1e-12  # between a trip that is summed from one end and from the other


def reaching(asked: Question) -> Question:
    """The least longest trip that its other limits allow."""
    return replace(asked, goal="worst", share=1.0, within=None, longest=None)


class Sums:
    """A goal's *measure* is made least: the cost, the people's trips in all, or the weight that is not served."""

    def __init__(self, sites: Sites, asked: Question, watch: Watch) -> None:
        self.sites, self._watch, self._backup = sites, watch, asked.backup
        self.weight = sites.network.weight[sites.clients].astype(float)
        self._capacities = None
        if asked.capacity is not None:
            self._capacities = Capacities(sites.people, sites.room(asked.split), asked.split)
        is_new = np.arange(len(sites)) >= sites.built
        self._uses = np.stack([is_new, np.ones(len(sites)), sites.price], axis=1)

    @cached_property
    def least_trips(self) -> Values:
        """With every site open. Among very many, the backup is as good as beside the nearest, and is not sought."""
        return self._trips_from(len(self.sites), self._backup if len(self.sites) < 20_000 else 0)

    @cached_property
    def _today(self) -> Values:
        return self._trips_from(self.sites.built, self._backup)

    def _trips_from(self, count: int, backup: int) -> Values:
        return self.sites.trips.nearest(np.arange(count, dtype=np.int32), self._watch, backup + 1).distance

    def limits(self, asked: Question) -> Limits:
        k, budget = (math.inf if most is None else most for most in (asked.k, asked.budget))
        most = np.array([k, self.sites.built - asked.close + k if asked.close else math.inf, budget * FITS])
        return Limits(self._uses, most, (self._uses[:, NEW] == 0) & (not asked.close))

    def problem(self, asked: Question, measure: float) -> Problem:
        """Its wanted plans are those of at most that measure."""
        none, weight, ceiling = np.zeros(len(self.weight)), self.weight, measure
        longest = math.inf if asked.longest is None else asked.longest * REACHED
        costs = Costs(none, none, math.inf, none + longest, none + math.inf)
        if asked.aim == "mean":
            costs = costs._replace(slope=self.sites.people)
        elif not asked.leaves_out:
            with np.errstate(over="ignore"):
                reach = measure * _ROUNDING / (none + 1 if asked.counts_people else weight)
            costs, ceiling = costs._replace(reach=np.minimum(reach, longest)), 0.0
        else:
            near = measure * _ROUNDING if asked.within is None else asked.within * REACHED
            if asked.longest is None:
                costs = costs._replace(reach=none + near, penalty=weight)
            elif near < longest:
                costs = costs._replace(step=weight, within=near)
            if asked.share is not None:
                ceiling = float(weight.sum()) - wanted(weight, asked.share, absent_weight(self.sites.network))
                if unit := self._unit_of_weight:
                    ceiling = min(ceiling, (ceiling // unit + 1e-6) * unit)
        if self.sites.built and not asked.close and self._capacities is None:
            penalty = costs.of(slice(None), self._today)
            # A threshold's reach must not shrink as it rises, since lists are held for the highest.
            reach = costs.radius(penalty) if asked.aim in ("mean", "within") else np.minimum(costs.reach, self._today)
            costs = costs._replace(reach=reach, penalty=penalty)
        return Problem(self.sites.trips, costs, self.limits(asked), asked.backup + 1, self._capacities, ceiling)

    def standing(self, asked: Question, gap: float) -> Standing:
        """With the bound that every site's being open gives, or for `within` the largest sites' being full."""
        loose, m = self.problem(asked, math.inf), len(self.weight)
        every = np.arange(m, dtype=np.int32)
        ideal = Plan(every[:0], every, every, np.ones(m), self.least_trips)
        if asked.aim in ("mean", "within"):
            unit = self._unit_of_trips * self._unit(self.sites.people) if asked.goal == "mean" else self._unit_of_weight
            origin = 0.0 if asked.goal == "mean" else float(self.weight.sum())
            bound, given = loose.value(ideal), self._capacities
            if asked.within is not None and given is not None and np.array_equal(given.people, self.weight):
                largest = self.limits(replace(asked, budget=None)).filled(np.argsort(-given.room))
                bound = max(bound, origin - float(given.room[largest].sum()) * _ROUNDING)
            return Standing(lambda x: loose._replace(ceiling=x), loose.value, True, unit, origin, gap, bound)

        def measure(plan: Plan) -> float:
            if not loose.value(plan) <= loose.ceiling:
                return math.inf
            if asked.leaves_out and asked.share is not None:
                weight = self.weight[plan.client] * plan.part
                return within(plan.trip, weight, asked.share, absent_weight(self.sites.network))
            return float((plan.trip * (1 if asked.counts_people else self.weight[plan.client])).max(initial=0))

        unit = self._unit_of_trips * (1 if asked.counts_people else _whole_unit(self.weight))
        return Standing(lambda x: self.problem(asked, x), measure, False, unit, 0.0, gap, measure(ideal))

    def feasibility(self, asked: Question) -> Standing:
        """Any plan that keeps the limits measures 0."""
        problem = self.problem(
            asked if asked.aim == "share" else replace(reaching(asked), longest=asked.longest), math.inf
        )
        if asked.within is not None and asked.longest is None:
            problem = self.problem(asked, float(self.weight.sum()) * 2)
        return Standing(
            lambda _: problem, lambda plan: 0.0 if problem.value(plan) <= problem.ceiling else math.inf, False
        )

    def fewest(self, asked: Question, problem: Problem, by_price: bool, gap: float) -> Standing:
        """The least `k` or budget with which `problem` has a wanted plan."""

        def at(most: float) -> Problem:
            most = max(most, 0.0)
            if by_price:
                return problem._replace(limits=self.limits(replace(asked, budget=None if most == math.inf else most)))
            return problem._replace(limits=self.limits(replace(asked, k=int(min(most, len(self.sites) + asked.close)))))

        def measure(plan: Plan) -> float:
            if not at(math.inf).value(plan) <= min(problem.ceiling, 1e300):
                return math.inf
            if by_price:
                return float(self._uses[plan.sites, PRICE].sum())
            return float(max((plan.sites >= self.sites.built).sum(), len(plan.sites) - self.sites.built + asked.close))

        price = self.sites.price
        return Standing(
            at, measure, False, common_unit(price[price > 0]) if by_price and price.any() else 1.0, 0.0, gap
        )

    @cached_property
    def _unit_of_weight(self) -> float:
        return self._unit(self.weight)

    def _unit(self, weight: Values) -> float:
        """Of what a plan can serve. Flows are whole where people and places are."""
        if (given := self._capacities) is None or not given.split:
            return _whole_unit(weight)
        return _whole_unit(np.append(weight, given.room)) if np.array_equal(weight, given.people) else 0.0

    @cached_property
    def _unit_of_trips(self) -> float:
        trips = self.sites.trips
        parts = (
            np.array_split(trips.costs, trips.costs.size // 2**16 + 1)
            if isinstance(trips, MatrixTrips)
            else [trips.length]
        )
        return float(all((np.floor(part) == part).all() for part in parts))


def _whole_unit(values: Values) -> float:
    return float(np.gcd.reduce(values.astype(np.int64))) if values.sum() < 2**51 and not (values % 1).any() else 0.0
