"""What the search needs of a core or a matrix."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from opuntia.base.arrays import Places, Values
from opuntia.base.distances import Nearest
from opuntia.base.outcome import Placement
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.sets import Sets


class Points(NamedTuple):
    """Point i is on the core's `edge[i]`, `distance[i]` from its source `vertex[i]`; or, for edge -1, at the vertex.

    With candidate sites it is the site nearest to the vertex, `distance[i]` away. In a matrix the vertex is a site.
    """

    vertex: Places
    edge: Places
    distance: Values

    def take(self, which: Values) -> Points:
        return Points(self.vertex[which], self.edge[which], self.distance[which])


class Demand(NamedTuple):
    """At `cost`, `spent` centers go elsewhere, and each client in `waiting` must have another within its `need`."""

    cost: float
    spent: int
    waiting: Places
    need: Values


class Plan(NamedTuple):
    """A whole `placement` of `count` centers, checked to pay `cost`. `points` are those that the search chose.

    So much weight is `missed` at that cost. `assigned` has each client's center, where that need not be the nearest.
    """

    cost: float
    count: int  # type: ignore[assignment]
    points: Points
    placement: Placement
    missed: float = 0.0
    assigned: Places | None = None


class Balanced(NamedTuple):
    """No client's trip from `points` exceeds its need by more than `excess`. `mean` is the like for a mean center."""

    points: Points
    excess: float
    mean: float


class Ground(Protocol):
    """Clients are numbered below `size`. One thread uses a ground at a time, and `watch` counts its work.

    No number of centers gets below `floor`, and at `ceiling` a center serves all that it can reach. If `factor` is
    not 0, centers beside the clients of `apart` serve all within that many times their need.
    """

    size: int
    fringe: int  # the vertices that each `demand` has to sweep, which come before the clients among the places
    floor: float
    ceiling: float
    factor: int
    watch: Watch
    stats: dict[str, int]

    def twin(self, watch: Watch) -> Ground:
        """The same ground, for another thread."""

    def demand(self, cost: float) -> Demand: ...

    def serving(self, demand: Demand, clients: Places) -> tuple[Points, Sets]:
        """Places such that no other serves more of `clients`, and for each client the places that serve it."""

    def nearest(self, points: Points) -> Nearest:
        """For each client, the trip to the nearest point and which that is."""

    def apart(self, demand: Demand, most: int) -> Places:
        """Waiting clients of whom no place serves two, so that each takes a center. It stops at `most` + 1."""

    def beside(self, clients: Places) -> Points:
        """The place nearest to each client."""

    def greedy(self, demand: Demand, most: int) -> Points:
        """A point beside each client whom the points before it fail. It stops at `most` + 1."""

    def balanced(self, points: Points, demand: Demand, k: int) -> Iterator[Balanced]:
        """Ever more even placements of k centers, from these. It may yield none."""

    def plan(self, points: Points, demand: Demand, serves: bool) -> Plan:
        """What these points cost. If they are known to serve the demand, they may slide to cost less."""

    def next_cost(self, cost: float) -> float:
        """The least that a client can pay, from this cost on; or `cost` itself, where that is not known."""

    def only(self, clients: Places) -> Ground:
        """A ground whose plans heed no other clients. This and what follows is for grounds without a fringe."""

    def trips(self, placement: Placement) -> Values:
        """Each client's trip to a center of the placement or an existing one."""

    def least_trips(self) -> Values:
        """The same with a center at every site."""
