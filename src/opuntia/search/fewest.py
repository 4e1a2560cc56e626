"""The fewest centers that reach a cost."""

from __future__ import annotations

from opuntia.search.closing import Closing
from opuntia.search.goals import Fewest
from opuntia.search.ground import Plan
from opuntia.search.rows import Rows


def fewest(rows: Rows, cost: float, start: Plan | None = None) -> Closing:
    """A search that is ready to run. `cost` is not below the floor, and `start` reaches it."""
    ground = rows.ground
    demand = ground.demand(cost)
    if start is None:
        start = ground.plan(ground.greedy(demand, ground.size), demand, serves=True)
    low = demand.spent + len(ground.apart(demand, start.count))

    def tell(low: float, high: float) -> None:
        ground.watch.counted(int(low), int(high))

    # The start reaches the cost as nearly as floats allow, and so must what follows it.
    return Closing(rows, Fewest(cost, max(cost, start.cost)), start, low, tell)
