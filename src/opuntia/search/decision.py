"""The feasibility test: a set cover on few clients, joined by those that its answer fails."""

from __future__ import annotations

from opuntia.search.ground import Demand, Plan, Points
from opuntia.search.rows import Rows
from opuntia.setcover.solver import set_cover
from opuntia.setcover.verdict import Verdict


def decide(rows: Rows, cost: float, k: int, effort: int) -> Plan | Verdict:
    """At most k centers that reach `cost`."""
    demand = rows.ground.demand(cost)
    found = serve(rows, demand, k - demand.spent, effort)
    return found if isinstance(found, Verdict) else rows.ground.plan(found, demand, serves=True)


def serve(rows: Rows, demand: Demand, k: int, effort: int) -> Points | Verdict:
    """At most k points that serve all who wait. Each round admits a client, so the rounds end."""
    ground = rows.ground
    if k < 0 or len(apart := ground.apart(demand, k)) > k:
        return Verdict.IMPOSSIBLE
    if not rows.weight[demand.waiting].any():
        rows.admit(apart)
    while True:
        clients, points, incidence = rows.pose(demand)
        chosen = set_cover(incidence, k, rows.group[clients], effort, ground.watch)
        if isinstance(chosen, Verdict):
            return chosen
        if rows.attend(points.take(chosen), demand, k) == 1:
            return points.take(chosen)
