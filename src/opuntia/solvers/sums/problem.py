"""The discrete location problem of which every question is a case: open sites, within limits, at the least sum."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.trips.nearby import Trips

Marks = NDArray[np.bool_]
LIMITS = NEW, ALL, PRICE = range(3)  # how many new centers, how many in all, and what they cost
KINDS = len(LIMITS)
FAR = 1e300  # beyond any trip that exists


class Costs(NamedTuple):
    """A trip up to `reach` costs a client `slope` × trip, and `step` more beyond `within`.

    A longer one, or none, costs the `penalty`. That is infinite for a client who must be served.
    """

    slope: Values
    step: Values
    within: float
    reach: Values
    penalty: Values

    @property
    def needs_order(self) -> bool:
        """Some trips within reach cost more than others."""
        return bool(self.slope.any() or self.step.any())

    def of(self, client: Values | slice, trip: Values) -> Values:
        is_near = trip <= np.minimum(self.reach[client], FAR)
        paid = self.slope[client] * np.where(is_near, trip, 0) + self.step[client] * (trip > self.within)
        return np.where(is_near, paid, self.penalty[client])

    def radius(self, amount: Values) -> Values:
        """For each client, a trip beyond which none costs less than `amount`; or -1."""
        with np.errstate(over="ignore"):
            by_slope = np.divide(amount, self.slope, out=np.full(len(amount), np.inf), where=self.slope > 0)
        radius = np.minimum(self.reach, np.where(amount <= self.step, self.within, by_slope))
        return np.where(amount > 0, radius, -1.0)


class Limits(NamedTuple):
    """The open sites' `uses`, a row of `LIMITS` each, sum to `most` at most. Those that are `fixed` are open."""

    uses: Values
    most: Values
    fixed: Marks

    @property
    def left(self) -> Values:
        return self.most - self.uses[self.fixed].sum(axis=0)

    @property
    def free(self) -> Marks:
        """The sites that may yet be opened."""
        (new, every, price), uses = self.left, self.uses
        return ~self.fixed & (uses[:, NEW] <= new) & (uses[:, ALL] <= every) & (uses[:, PRICE] <= price)

    @property
    def centers(self) -> int:
        """About how many of the free sites a plan has."""
        uses, left = self.uses[self.free], self.left
        if not len(uses):
            return 0
        old, price = int((uses[:, NEW] == 0).sum()), uses[uses[:, NEW] > 0, PRICE]
        affordable = 1.5 * left[PRICE] / price.mean() if price.any() else math.inf
        return max(int(min(left[ALL], len(uses), old + min(left[NEW], affordable))), 1)

    def allow(self, sites: Values) -> bool:
        return bool((self.uses[sites].sum(axis=0) <= self.most).all())

    def filled(self, order: Values) -> Places:
        """The fixed sites, and as many of these as fit, from the first on."""
        order = order[np.sort(np.unique(order, return_index=True)[1])]
        taken, left, order = [np.flatnonzero(self.fixed)], self.left, order[~self.fixed[order]]
        while len(order := order[(self.uses[order] <= left).all(axis=1)]):
            count = int((self.uses[order].cumsum(axis=0) <= left).all(axis=1).sum())
            taken.append(order[:count])
            left, order = left - self.uses[order[:count]].sum(axis=0), order[count:]
        return np.sort(np.concatenate(taken)).astype(np.int32)


class Capacities(NamedTuple):
    """Each site has `room` for so many of the clients' `people`."""

    people: Values
    room: Values
    split: bool


class Plan(NamedTuple):
    """The open `sites`, in order. That `part` of a `client` makes that `trip` to a `site`, which is -1 for none."""

    sites: Places
    client: Places
    site: Places
    part: Values
    trip: Values


class Problem(NamedTuple):
    """A client's trip is that to its `demand`-th nearest center. Only a plan that costs at most `ceiling` is wanted."""

    trips: Trips
    costs: Costs
    limits: Limits
    demand: int
    capacities: Capacities | None
    ceiling: float

    @property
    def is_test(self) -> bool:
        """Any plan that serves everyone will do."""
        return not (self.costs.needs_order or self.costs.penalty[self.costs.penalty < np.inf].any())

    def value(self, plan: Plan) -> float:
        """Infinite if it breaks a limit."""
        if not self.limits.allow(plan.sites):
            return math.inf
        return float((plan.part * self.costs.of(plan.client, plan.trip)).sum())

    def nearest(self, sites: Places, watch: Watch) -> Plan:
        """The plan of these sites, capacities aside."""
        trip, center = self.trips.nearest(sites, watch, self.demand)
        site = np.append(sites, np.int32(-1))[center]
        return Plan(sites, np.arange(len(trip), dtype=np.int32), site, np.ones(len(trip)), trip)
