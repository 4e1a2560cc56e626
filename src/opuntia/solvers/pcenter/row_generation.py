"""Row generation (Chen and Chen): a set cover is posed on a few clients, joined by those whom its answer fails."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.solvers.search.ground import Demand, Ground, Points
from opuntia.solvers.setcover.dominance import Reduced, largest_columns
from opuntia.solvers.setcover.sets import Incidence, kept, transposed
from opuntia.solvers.setcover.solver import set_cover
from opuntia.solvers.setcover.verdict import Verdict

if TYPE_CHECKING:
    from opuntia.solvers.setcover.relaxation import Relaxation


class _Tuning(NamedTuple):
    overhead: int = 300_000  # the steps for posing even the smallest cover
    small: int = 1000  # clients. Among more, the worst-served are all neighbours, and as rows say the same


TUNING = _Tuning()


class Posed(NamedTuple):
    """A set cover with a row for each of `clients` and a column for each of `points`."""

    clients: Places
    points: Points
    incidence: Incidence


def _posed(ground: Ground, demand: Demand, clients: Places) -> Posed:
    """Less the places that another outdoes."""
    points, served = ground.serving(demand, clients)
    ground.watch.spend(looks=30 * len(served.member) + TUNING.overhead)
    ground.watch.check()
    columns = transposed(served, len(points.edge))
    useful = largest_columns(Incidence(served, columns))
    ground.watch.check()
    del served
    columns = kept(columns, useful, np.ones(len(clients), np.bool_))
    return Posed(clients, points.take(useful), Incidence(transposed(columns, len(clients)), columns))


class RowGeneration:
    """A client with a `weight` is a row. Clients of one `group` shared a center in the last placement tried."""

    def __init__(self, ground: Ground) -> None:
        self.ground, self.weight, self.group = ground, np.zeros(ground.size, np.int64), places(ground.size)
        self.covers = self._cheap = 0  # so many more rows cost no more than one more cover
        self._posed: tuple[Values, Posed] | None = None
        self.relaxation: Relaxation | None = None

    @property
    def clients(self) -> Places:
        return np.flatnonzero(self.weight).astype(np.int32)

    def admit(self, clients: Places) -> None:
        fresh, known = clients[self.weight[clients] == 0], self.weight[self.weight > 0]
        self.weight[fresh] = known.mean() if len(known) else 1

    def pose(self, demand: Demand) -> Posed:
        clients = demand.waiting[self.weight[demand.waiting] > 0]
        need = demand.need[clients]
        if self._posed and np.array_equal(self._posed[0], need) and np.array_equal(self._posed[1].clients, clients):
            return self._posed[1]
        self._posed, self.covers, before = None, self.covers + 1, self.ground.watch.steps
        self._posed = need, _posed(self.ground, demand, clients)
        if self.ground.size <= TUNING.small:
            self._cheap = TUNING.overhead * len(clients) // max(self.ground.watch.steps - before - TUNING.overhead, 1)
        return self._posed[1]

    def relaxed(self, posed: Posed, part: Reduced) -> Relaxation:
        """Of a part of a cover. It keeps its multipliers and its cuts from one to the next."""
        from opuntia.solvers.setcover.relaxation import Relaxation  # it loads SciPy, which small questions do without

        self.relaxation = self.relaxation or Relaxation(self.ground.size, self.ground.watch)
        names = np.where(posed.points.edge < 0, posed.points.vertex, -1 - posed.points.edge).astype(np.int64)
        self.relaxation.pose(posed.incidence, part, posed.clients, names)
        return self.relaxation

    def serve(self, demand: Demand, k: int, effort: int) -> Points | Verdict:
        """At most k points that serve all who wait. Each round admits a client, so the rounds end."""
        if k < 0 or len(apart := self.ground.apart(demand, k)) > k:
            return Verdict.IMPOSSIBLE
        if not self.weight[demand.waiting].any():
            self.admit(apart)
        while True:
            clients, points, incidence = posed = self.pose(demand)
            chosen = set_cover(
                incidence, k, self.group[clients], partial(self.relaxed, posed), effort, self.ground.watch
            )
            if isinstance(chosen, Verdict):
                return chosen
            if self.attend(points.take(chosen), demand, k) == 1:
                return points.take(chosen)

    def attend(self, points: Points, demand: Demand, most: int) -> float:
        """Admit clients whom `points` fail: the worst of all and of each center, and up to `most` that lie apart.

        Returns the least share of its trip that such a client could bear: 1 if there is none.
        """
        distance, self.group = self.ground.nearest(points)
        waiting = demand.waiting
        failed = waiting[(distance[waiting] > demand.need[waiting]) & (self.weight[waiting] == 0)]
        if not len(failed):
            return 1.0
        share = demand.need[failed] / distance[failed]
        worst_first = failed[np.argsort(share, kind="stable")]
        self.admit(worst_first[: self._cheap])
        one_each = worst_first[np.unique(self.group[worst_first], return_index=True)[1]]
        if len(failed) > self._cheap:
            self.admit(np.union1d(one_each, self.ground.apart(demand._replace(waiting=failed), max(most, 4))))
        return min(float(share.min()), 1 - 1e-16)
