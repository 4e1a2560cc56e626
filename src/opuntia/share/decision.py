"""The test at one distance: do k places reach enough of the weight?"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.shares import wanted, within
from opuntia.search.ground import Demand, Ground, Plan, Points
from opuntia.search.rows import Posed, posed
from opuntia.setcover.swaps import best_of_groups
from opuntia.setcover.verdict import Verdict
from opuntia.share import covering

_ROUNDING = 1 + 5e-12
_FIRST_ENTRIES, _MOST_ENTRIES = 15_000_000, 60_000_000  # of a covering problem; the most take about 3 GB


class ShareGround(Ground, Protocol):
    """A ground on which every client weighs 1, and no center is spent elsewhere."""

    def only(self, clients: Places) -> Ground:
        """A ground whose plans heed no other clients."""

    def trips(self, plan: Plan) -> Values:
        """Each client's trip to a center of the plan or an existing one."""

    def least_trips(self) -> Values:
        """The same with a center at every site."""

    def merged(self, demand: Demand, entries: int) -> Places | None:
        """None if all clients fit into so many entries. Else each client's leader: from here on, `serving` gives for a
        leader the places that serve any of its group."""


class Decider:
    """Where there are too many clients, neighbours count as one who is served if any of them is.

    That can only flatter a placement, so a failed test is still a proof. Placements are scored on all clients.
    """

    def __init__(self, ground: ShareGround, mass: Values, share: float) -> None:
        self.ground, self.mass, self.share, self.clients = ground, mass, share, np.flatnonzero(mass).astype(np.int32)
        self.wanted, self.covers = wanted(mass[self.clients], share), 0
        self._price, self._entries, self._fits_up_to = np.zeros(ground.size), _FIRST_ENTRIES, -1.0
        self._leader: Places | None = None
        self._posed: tuple[float, Posed] | None = None

    @property
    def is_merged(self) -> bool:
        return self._leader is not None

    def refine(self) -> bool:
        """Merge fewer clients from here on, if there is room."""
        if can := self._entries < _MOST_ENTRIES:
            self._entries, self._fits_up_to, self._posed = 4 * self._entries, -1.0, None
        return can

    def cost(self, trips: Values) -> float:
        return within(trips[self.clients], self.mass[self.clients], self.share)

    def plan(self, points: Points, cost: float) -> Plan:
        """What `points` cost. If they serve the share within `cost`, they slide for the nearest clients in it."""
        demand, clients = self.ground.demand(cost), self.clients
        plan = self.ground.only(clients[:0]).plan(points, demand, serves=False)
        trips = self.ground.trips(plan)
        plan = plan._replace(cost=self.cost(trips))
        if plan.cost > cost * _ROUNDING or (points.edge < 0).all():
            return plan
        slid = self.ground.only(clients[trips[clients] <= plan.cost]).plan(points, demand, serves=True)
        paid = self.cost(self.ground.trips(slid))
        slid = slid._replace(cost=slid.cost if max(paid, slid.cost) <= min(paid, slid.cost) * _ROUNDING else paid)
        return slid if slid.cost <= plan.cost * _ROUNDING else plan

    def decide(self, cost: float, k: int, near: Plan, effort: int) -> tuple[Plan | None, Verdict | None]:
        """The best plan met, and a verdict unless it serves the share. The search begins from the plan `near`."""
        demand = self.ground.demand(cost)
        clients, points, incidence = self._pose(demand)
        chosen: Values
        weight = self.mass[clients]
        if self._leader is not None:
            weight = np.bincount(self._leader[demand.waiting], self.mass[demand.waiting], self.ground.size)[clients]
        allowed = float(self.mass[self.clients].sum()) - self.wanted
        if len(points.edge) <= k or not k:
            chosen = np.arange(min(len(points.edge), k))
            verdict = Verdict.IMPOSSIBLE if weight[(incidence.rows.sizes == 0) | (not k)].sum() > allowed else None
        else:
            start = best_of_groups(incidence, self.ground.nearest(near.points).seed[clients])[:k]
            price, problem = self._price[clients], covering.Covering(incidence.columns, weight, k, allowed)
            chosen, verdict = covering.decide(problem, np.resize(start, k), price, effort, self.ground.watch)
            self._price[clients] = price
        if verdict is Verdict.IMPOSSIBLE and not len(chosen):
            return None, verdict
        plan = self.plan(points.take(np.unique(chosen)), cost)
        return plan, verdict or (None if plan.cost <= cost * _ROUNDING else Verdict.UNDECIDED)

    def _pose(self, demand: Demand) -> Posed:
        if self._posed is None or self._posed[0] != demand.cost:
            if demand.cost > self._fits_up_to or (self.is_merged and demand.cost < 0.7 * self._fits_up_to):
                self._leader, self._fits_up_to = self.ground.merged(demand, self._entries), 1.1 * demand.cost
            self._posed, self.covers = None, self.covers + 1
            rows = demand.waiting if self._leader is None else np.unique(self._leader[demand.waiting])
            self._posed = demand.cost, posed(self.ground, demand, rows)
        return self._posed[1]
