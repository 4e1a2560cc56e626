"""Where each center has very many clients: covers of a sample, in turn with alternating location and allocation.

There a cover of the rows fails other clients by much the same share at any aim, and covers are dear. So it aims as low
as the rows allow and keeps the near misses, which come nearer as rows join. Then it evens out the centers' work.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

from opuntia.solvers.pcenter.covers import Covers
from opuntia.solvers.search.rule import Report

NEAR = 0.025  # of the best cost: an aim that is nearer is left to the plain descent
_CLIENTS = 80  # to a center, from which they are a crowd
_STEPS = 30_000  # a client, for the covers of one turn: about what the balancing after them takes
_STRIDE = 0.04  # of the aim, at first
_IDLE = 12  # rounds of balancing without a gain, and a third of all


def is_crowded(covers: Covers, k: int) -> bool:
    """Rows have become many, with far more to come."""
    return len(covers.rows.clients) > max(250, 7 * k) and covers.ground.size > _CLIENTS * k


def among_crowds(covers: Covers, k: int, aim: float) -> Iterator[Report]:
    """For as long as a turn gains."""
    ground, before = covers.ground, math.inf
    while covers.best.cost < before * (1 - NEAR / 2):
        before = covers.best.cost
        aim = yield from _cover_low(covers, k, aim, until=1.3 * ground.watch.steps + _STEPS * ground.size)
        yield from _balance(covers, k)


def _cover_low(covers: Covers, k: int, aim: float, until: float) -> Generator[Report, None, float]:
    """The aim falls while covers are easy beside posing them, and rises when one is not solved. Returns the last."""
    ground, watch, stride = covers.ground, covers.ground.watch, _STRIDE
    covers.add_rows(ground.demand(aim), k)
    while aim < covers.best.cost * (1 - NEAR) and watch.steps < until:
        demand, before = ground.demand(aim), watch.steps
        cover = covers.pose(demand, k - demand.spent) if k > demand.spent else None
        posing = watch.steps - before
        if cover is None or not covers.solve(cover, 2 * posing):
            aim, stride = aim * (1 + max(stride, 0.01)), stride / 2
        else:
            is_easy = watch.steps - before < 1.3 * posing
            if aim / max(covers.add_rows(demand, 2 * k), 1e-9) < covers.best.cost:
                covers.offer(covers.latest, demand, serves=False)
            aim *= 1 - max(stride, 0.005) * is_easy
        yield covers.report()
    return aim


def _balance(covers: Covers, k: int) -> Iterator[Report]:
    """Until the worst center is no nearer to the mean one, or the mean itself gains no more."""
    ground = covers.ground
    demand = ground.demand(covers.best.cost * (1 - NEAR))
    if not (len(covers.latest.edge) and len(demand.waiting) and k > demand.spent):
        return
    least, least_mean, idle = math.inf, math.inf, 0
    for rounds, (points, excess, mean) in enumerate(ground.balanced(covers.latest, demand, k - demand.spent)):
        ground.watch.check()
        idle = 0 if excess < least or mean < least_mean - (least - mean) / 20 else idle + 1
        if excess < least:
            covers.offer(points, demand, serves=False)
        least, least_mean = min(least, excess), min(least_mean, mean)
        yield covers.report()
        if idle > _IDLE + rounds // 3:
            break
    covers.latest = covers.best.points
