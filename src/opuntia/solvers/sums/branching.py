"""Depth-first branch and bound on a core, with Lagrangian bounds and reduced-cost fixing (Beasley, 1985).

Closing one site means little where its neighbour is as good. So it branches on whether a client's nearest few sites
hold a center at all, where it can.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.lagrangian import Dual, core_dual
from opuntia.solvers.sums.problem import Marks
from opuntia.solvers.sums.relaxation import Point, Relaxation
from opuntia.solvers.sums.transportation import Transportation, prohibitive

Judge = Callable[[Places, Watch], float]  # told of the sites of a plan that seems wanted, it gives the new ceiling
_PERIOD = 40
_PATIENCE = 0.12  # of the way to the ceiling, that two periods must go
_DEEP = 2.0**-40  # the share of a node from which each branch fixes a site, so that it ends
_ADDED_ROWS = 2**30


class Node(NamedTuple):
    """`narrow` makes its core, which is `share` of the whole tree."""

    narrow: Callable[[], Core]
    point: Point
    bound: float
    share: float = 1.0


class Tree:
    """`doubt` is the least that a leaf costs on the core, though the judge did not take it."""

    def __init__(self, nodes: list[Node], is_test: bool) -> None:
        self.nodes, self.doubt, self._is_test, self._ceiling = nodes, math.inf, is_test, math.inf

    @property
    def bound(self) -> float:
        return min([self.doubt, *(node.bound for node in self.nodes)])

    @property
    def share_left(self) -> float:
        return sum(node.share for node in self.nodes)

    def halved(self) -> Tree:
        """A tree that takes every other node."""
        other, self.nodes = Tree(self.nodes[-2::-2][::-1], self._is_test), self.nodes[::-2][::-1]
        return other

    def join(self, other: Tree) -> None:
        self.nodes = sorted(other.nodes + self.nodes, key=lambda node: -node.share)
        self.doubt = min(self.doubt, other.doubt)

    def grow(self, steps: float, ceiling: float, judge: Judge, watch: Watch) -> None:
        until, self._ceiling = watch.steps + steps, ceiling
        while self.nodes and watch.steps < until and self._ceiling >= 0:
            node = self.nodes[-1]
            self.nodes[-1:] = self._children(node, judge, watch) if node.bound <= self._ceiling else []

    def _children(self, node: Node, judge: Judge, watch: Watch) -> list[Node]:
        core, point, bounds, relaxation = node.narrow(), node.point, [-math.inf] * 2, None
        likely: Marks | None = None
        while True:
            if relaxation is None:
                watch.check()
                watch.spend(reads=3 * len(core.cost), calls=40)
                if (forced := _forced(core)) is None or forced.offset > self._ceiling:
                    return []
                if (core := forced).fixed.all():
                    if (cost := self._try(core, core.fixed, judge, watch)) <= self._ceiling:
                        self.doubt = min(self.doubt, cost)
                    return []
                likely = _likely(core, point, watch)
                relaxation = Relaxation(core if likely is None else core.columns(likely), point, self._is_test)
            relaxation.run(_PERIOD, watch)
            point = relaxation.point
            found = core_dual(core, point.multiplier, point.by_limit, watch)
            bounds.append(max(bounds[-1], found.bound))
            if bounds[-1] > self._ceiling:
                return []
            is_stuck = not bounds[-1] - bounds[-3] > _PATIENCE * (self._ceiling - bounds[-1])
            is_known = np.abs(found.reduced) > self._ceiling - found.bound
            if is_stuck or likely is not None or (is_known & ~core.fixed).sum() > 0.25 * (~core.fixed).sum():
                core, relaxation = fixed_by(core, found, self._ceiling), None
            if is_stuck and not core.fixed.all():
                break
        openness = point.openness_of(core.sites)
        if core.limits.allow(np.flatnonzero(core.fixed)):
            self._try(core, core.marks(core.sites[core.limits.filled(np.argsort(-openness))]), judge, watch)
        bound = max(node.bound, bounds[-1])
        return [Node(narrow, point, bound, node.share / 2) for narrow in _branches(core, openness, node.share > _DEEP)]

    def _try(self, core: Core, is_open: Marks, judge: Judge, watch: Watch) -> float:
        if (cost := cost_of(core, is_open, watch)) <= self._ceiling and cost < math.inf:
            self._ceiling = min(self._ceiling, judge(core.sites[is_open], watch))
        return cost


def cost_of(core: Core, is_open: Marks, watch: Watch) -> float:
    """With clients split, if there are capacities."""
    watch.spend(reads=len(core.cost), calls=20)
    core = core.columns(is_open)
    core = core.opened(np.ones(len(core.sites), np.bool_)).settled()
    if not core.has_capacities or core.offset == math.inf:
        return core.offset
    sent = Transportation(core, core.fixed, prohibitive(core), watch)
    return math.inf if (sent.unplaced > 1e-10 * core.people)[core.penalty == np.inf].any() else core.offset + sent.cost


def fixed_by(core: Core, found: Dual, ceiling: float) -> Core:
    """Without the sites that no wanted plan has, and with those fixed that all have."""
    is_kept = found.reduced <= min(ceiling - found.bound, 1e300)
    return core.columns(is_kept).opened(-found.reduced[is_kept] > ceiling - found.bound)


def _forced(core: Core) -> Core | None:
    """With the sites fixed or gone that leave no choice. None if the limits cannot be kept."""
    while (core.limits.left >= 0).all():
        core = core.settled()
        is_useful = core.fixed | (core.limits.free & (np.bincount(core.member, minlength=len(core.sites)) > 0))
        if not is_useful.all():
            core = core.columns(is_useful)
            continue
        is_needed = np.full(len(core.sites), core.limits.allow(np.arange(len(core.sites))))
        if (is_tight := (core.sizes == core.demand) & (core.penalty == np.inf)).any():
            is_needed[core.member[np.repeat(is_tight, core.sizes)]] = True
        if not (is_needed & ~core.fixed).any():
            return core
        core = core.opened(is_needed)
    return None


def _likely(core: Core, point: Point, watch: Watch) -> Marks | None:
    """The sites that are worth iterating on, if they are few."""
    count = 3 * (core.limits.centers + 10) + int(core.fixed.sum())
    if len(core.sites) < 3 * count or len(core.cost) < 30_000:
        return None
    reduced = core_dual(
        core, np.minimum(point.multiplier_of(core.clients), core.penalty), point.by_limit, watch
    ).reduced
    likely = point.openness_of(core.sites) > 0
    likely[np.argpartition(np.where(likely, np.inf, reduced), count)[:count]] = True
    return likely | core.fixed


def _branches(core: Core, openness: Values, by_balls: bool) -> tuple[Callable[[], Core], Callable[[], Core]]:
    """The one to take first comes last."""
    doubt = np.where(core.fixed, -1, openness * (1 - openness) + 1e-6 * openness)
    doubt *= core.room if core.has_capacities and core.room.all() else 1
    found = _ball(core, openness) if by_balls and not core.has_capacities and core.demand.max(initial=1) == 1 else None
    ball = np.array([doubt.argmax()]) if found is None else found
    is_inside = np.zeros(len(core.sites), np.bool_)
    is_inside[ball] = True
    without, within = (
        lambda: core.columns(~is_inside),
        lambda: _with_row(core, ball) if len(ball) > 1 else core.opened(is_inside),
    )
    return (without, within) if openness[ball].sum() > 0.4 else (within, without)


def _ball(core: Core, openness: Values) -> Values | None:
    """The first few of a row's sites that are about half open together, and far cheaper than its next open one."""
    if not len(used := np.flatnonzero(openness[core.member] > 0.01)):
        return None
    row, mass = np.searchsorted(core.start, used, "right") - 1, np.cumsum(openness[core.member[used]])
    mass -= np.append(0, mass)[np.searchsorted(row, row)]
    is_last = np.append(row[1:] != row[:-1], True)
    cost, following = core.cost[used], np.where(is_last, core.penalty[row], np.roll(core.cost[used], -1))
    following = np.where(following < np.inf, following, cost)
    score = (mass * (1 - mass) - 0.05).clip(min=0) * (following - cost)
    if not score[best := int(score.argmax())] > 0:
        return None
    entries = slice(core.start[row[best]], core.start[row[best] + 1])
    ball = core.member[entries][core.cost[entries] <= cost[best] + 0.5 * (following[best] - cost[best])]
    return None if core.fixed[ball].any() else ball


def _with_row(core: Core, sites: Values) -> Core:
    """One of these must be open."""
    return core._replace(
        clients=np.append(core.clients, np.int32(max(int(core.clients[-1]) + 1, _ADDED_ROWS))),
        demand=np.append(core.demand, np.int32(1)),
        penalty=np.append(core.penalty, np.inf),
        start=np.append(core.start, core.start[-1] + len(sites)),
        member=np.append(core.member, sites),
        cost=np.append(core.cost, np.zeros(len(sites))),
    )
