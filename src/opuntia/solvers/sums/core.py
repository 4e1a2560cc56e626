"""The core problem: a few of the sites, and each client's list of them, cheapest first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values
from opuntia.solvers.sums.problem import KINDS, Limits, Marks


class Core(NamedTuple):
    """Row i is `clients[i]`. It costs the `demand[i]`-th cheapest of its open entries, or else its `penalty`.

    `member` counts through `sites`, and `offset` is what the rows that are gone cost.
    Without capacities, `room`, `people` and `trip` are empty. In a *covering* core each entry counts for its `part`.
    """

    sites: Places
    uses: Values
    most: Values
    fixed: Marks
    room: Values
    clients: Places
    demand: Places
    penalty: Values
    people: Values
    start: Indices
    member: Places
    cost: Values
    trip: Values
    offset: float
    part: Values = np.zeros(0)

    @property
    def limits(self) -> Limits:
        return Limits(self.uses.reshape(-1, KINDS), self.most, self.fixed)

    @property
    def has_capacities(self) -> bool:
        return len(self.people) > 0

    @property
    def sizes(self) -> Indices:
        return self.start[1:] - self.start[:-1]

    @property
    def row(self) -> Places:
        return np.repeat(np.arange(len(self.clients), dtype=np.int32), self.sizes)

    @property
    def dearest(self) -> Values:
        """The cost of each row's last entry, or 0."""
        return np.append(self.cost, 0.0)[np.where(self.sizes > 0, self.start[1:] - 1, -1)]

    def marks(self, sites: Values) -> Marks:
        """Which of its own are among these."""
        return np.isin(self.sites, sites)

    def entries(self, is_kept: Marks) -> Core:
        kept = np.flatnonzero(is_kept)
        member, cost, trip, part = (
            each[kept] if len(each) else each for each in (self.member, self.cost, self.trip, self.part)
        )
        return self._replace(start=np.searchsorted(kept, self.start), member=member, cost=cost, trip=trip, part=part)

    def rows(self, is_kept: Marks) -> Core:
        core = self.entries(np.repeat(is_kept, self.sizes))
        return core._replace(
            start=np.append(0, core.start[1:][is_kept]),
            clients=self.clients[is_kept],
            demand=self.demand[is_kept],
            penalty=self.penalty[is_kept],
            people=self.people[is_kept] if self.has_capacities else self.people,
        )

    def columns(self, is_kept: Marks) -> Core:
        core = self if is_kept.all() else self.entries(is_kept[self.member])
        return core._replace(
            sites=self.sites[is_kept],
            uses=self.limits.uses[is_kept].ravel(),
            fixed=self.fixed[is_kept],
            room=self.room[is_kept] if self.has_capacities else self.room,
            member=(np.cumsum(is_kept, dtype=np.int32) - 1)[core.member],
        )

    def spared(self, clients: float) -> Core:
        """With less room, by so many clients of the mean size, though not too little for any one."""
        if not (clients and self.has_capacities):
            return self
        room = self.room - clients * self.people.mean()
        return self._replace(room=np.maximum(room, np.minimum(self.room, self.people.max())))

    def capped(self, penalty: Values) -> Core:
        """With penalties that are no higher."""
        return self._replace(penalty=penalty).entries(self.cost < np.repeat(penalty, self.sizes))

    def opened(self, is_open: Marks) -> Core:
        """With these fixed too. No row need look beyond the fixed sites that meet its demand."""
        core = self._replace(fixed=self.fixed | is_open)
        if self.has_capacities or not len(at := np.flatnonzero(core.fixed[self.member])):
            return core
        row, penalty = np.searchsorted(self.start, at, "right") - 1, self.penalty.copy()
        is_last = np.arange(len(at)) - np.searchsorted(row, row) == self.demand[row] - 1
        penalty[row[is_last]] = self.cost[at[is_last]]
        if self.demand.max() == 1:
            return core.capped(penalty)
        is_free = (self.cost[at] == 0) & (penalty[row] > 0)
        met, is_kept = np.bincount(row[is_free], minlength=len(penalty)), np.ones(len(self.cost), np.bool_)
        is_kept[at[is_free]] = False
        return core._replace(demand=self.demand - met.astype(np.int32)).entries(is_kept).capped(penalty)

    def settled(self) -> Core:
        """Without the rows whose cost is known, given that there are no other sites."""
        if not (is_known := self.sizes < self.demand).any():
            return self
        return self.rows(~is_known)._replace(offset=self.offset + float(self.penalty[is_known].sum()))


def carried(known: Values, values: Values, wanted: Values, default: float | Values = 0.0) -> Values:
    """The `values` of those `wanted` that are among the `known`, which are in order."""
    if not len(known):
        return np.zeros(len(wanted)) + default
    at = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    return np.where(known[at] == wanted, values[at], default)
