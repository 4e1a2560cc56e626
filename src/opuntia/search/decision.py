"""The feasibility test: a set cover on few clients, joined by those that its answer fails."""

from __future__ import annotations

from opuntia.search.ground import Plan
from opuntia.search.rows import Rows
from opuntia.setcover.solver import set_cover
from opuntia.setcover.verdict import Verdict


def decide(rows: Rows, cost: float, k: int, effort: int) -> Plan | Verdict:
    """At most k centers that reach `cost`. Each round admits a client, so the rounds end."""
    ground = rows.ground
    demand = ground.demand(cost)
    k -= demand.spent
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
            return ground.plan(points.take(chosen), demand, serves=True)
