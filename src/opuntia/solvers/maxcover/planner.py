"""Coverings and plans on a ground whose clients all weigh 1 in the cost, while their own `weight` counts in a share."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.outcome import TOLERANCE, Placement
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.covering import Covering, covering_of
from opuntia.solvers.maxcover.tables import MatrixTables, MeshTables
from opuntia.solvers.search.goals import Goal, LeastCost, MostServed
from opuntia.solvers.search.ground import Ground, Plan, Points

ROUNDING = 1 + 5e-12  # a trip counts as within a cost up to this many times it
SUMMING = 1 + 1e-14  # and a weight as no more than another


class _Tuning(NamedTuple):
    guesses: int = 12  # distances at which a first plan is tried
    narrower: float = 0.7  # each this share of the one before
    dear: float = 2e7  # vertices times those in a ball, from which a covering takes a good part of a second
    sparse: int = 4  # vertices for each client. With more, the searches that are kept make coverings cheaper
    coarsest: float = 0.04  # grain, as a share of the cost


TUNING = _Tuning()


class Planner:
    """One thread uses it at a time."""

    def __init__(self, ground: Ground, weight: Values, tables: MeshTables | MatrixTables) -> None:
        self.ground, self.weight, self._tables = ground, weight, tables
        self._clients = np.flatnonzero(weight).astype(np.int32)
        self.latest: Covering | None = None
        self.covers, self.last_steps = 0, 30 * ground.size * int(math.sqrt(ground.size))

    def twin(self, watch: Watch) -> Planner:
        twin = Planner(self.ground.twin(watch), self.weight, self._tables.twin())
        twin.latest = self.latest
        return twin

    def covering(self, cost: float, grain: float = 0.0) -> Covering:
        if self.latest is None or (self.latest.cost, self.latest.grain) != (cost, grain):
            self.latest, self.covers, reach, watch = None, self.covers + 1, cost * ROUNDING, self.ground.watch
            waiting, before = np.intersect1d(self.ground.demand(reach).waiting, self._clients), watch.steps
            self.latest = covering_of(self._tables, cost, reach, grain, waiting, self.weight, watch)
            self.last_steps = watch.steps - before
        return self.latest

    def grain(self, goal: Goal, cost: float, wanted: float) -> float:
        """Where coverings are dear and the goal takes many, neighbouring places may share a column."""
        pairs = self.ground.size * min(self.ground.size, TUNING.sparse * len(self._clients))
        is_dear = isinstance(goal, LeastCost) and pairs > TUNING.dear * goal.k
        return min(wanted, TUNING.coarsest * cost) if is_dear and isinstance(self._tables, MeshTables) else 0.0

    def cost(self, trips: Values, missed: float) -> float:
        """The least distance beyond which no more than `missed` lies."""
        order = self._clients[np.argsort(-trips[self._clients])]
        self.ground.watch.spend(folds=len(order), calls=2)
        beyond = int(np.searchsorted(np.cumsum(self.weight[order]), missed * SUMMING, side="right"))
        return float(trips[order[beyond]]) if beyond < len(order) else 0.0

    def plan(self, points: Points, goal: Goal, posed_at: float) -> Plan:
        """What `points` cost. If they do within `posed_at`, they slide for the clients whom they serve."""
        demand, clients = self.ground.demand(posed_at), self._clients
        plan, trips = self._scored(self.ground.only(clients[:0]).plan(points, demand, serves=False), goal)
        if plan.cost > posed_at * ROUNDING**2 or (points.edge < 0).all():
            return plan
        tight = self.ground.only(clients[trips[clients] <= plan.cost]).plan(points, demand, serves=True)
        slid = self._scored(tight, goal)[0]
        if max(slid.cost, tight.cost) <= min(slid.cost, tight.cost) * ROUNDING:  # the closed form
            slid = slid._replace(cost=tight.cost)
        return slid if goal.value(slid) <= goal.value(plan) * ROUNDING and slid.cost <= plan.cost * ROUNDING else plan

    def _scored(self, plan: Plan, goal: Goal) -> tuple[Plan, Values]:
        trips = self.ground.trips(plan.placement)
        if isinstance(goal, MostServed):
            cost = float(trips.max(where=(trips <= goal.cost * ROUNDING) & (self.weight > 0), initial=0))
        else:
            cost = self.cost(trips, goal.missed)
        return plan._replace(cost=cost, missed=float(self.weight[trips > cost].sum())), trips

    def mean(self, placement: Placement, missed: float) -> float:
        """The mean trip of those who are served."""
        trips = self.ground.trips(placement)
        served = (trips <= self.cost(trips, missed) * (1 + TOLERANCE)) & (self.weight > 0)
        return float(np.average(trips[served], weights=self.weight[served])) if served.any() else 0.0

    def guess(self, goal: Goal, k: int, floor: float) -> Plan:
        """Of centers that serve everyone at some distance, the k with most weight."""
        best = self.heaviest(goal, self.ground.ceiling, k)
        cost = min(best.cost, self.ground.ceiling)
        for _ in range(TUNING.guesses):
            if best.cost <= floor or cost < best.cost / 4 < math.inf or self.ground.watch.expired:
                break
            cost = max(min(cost, best.cost) * TUNING.narrower, floor)
            best = min(best, self.heaviest(goal, cost, k), key=goal.value)
        return best

    def heaviest(self, goal: Goal, cost: float, k: int | None) -> Plan:
        """Without k, as many as it takes to serve enough at `cost`."""
        ground, demand = self.ground, self.ground.demand(cost)
        servable = demand.waiting[ground.least_trips()[demand.waiting] <= demand.need[demand.waiting]]
        points = ground.greedy(demand._replace(waiting=servable), ground.size)
        load = np.bincount(ground.nearest(points).seed[servable], self.weight[servable], len(points.edge))
        order = np.argsort(-load, kind="stable")
        if k is None:
            lacking = self.weight[demand.waiting].sum() - goal.test(0).missed
            k = int(np.count_nonzero(np.cumsum(load[order]) < lacking)) + (lacking > 0)
        return self.plan(points.take(order[:k]), goal, cost)
